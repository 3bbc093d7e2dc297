// A round file's keys, as the form holds them. Only the center says whether they are valid.
import type { Service } from "tpdm";

export type Keys = Record<string, unknown>;

export interface Plan extends Keys {
  service: Service;
  /** A survey's, or any other round's attributes. */
  questions?: Keys[];
  results?: Keys[] | null;
  attributes?: Keys[];
}

const OWN_KEYS: Record<string, string[]> = {
  number: ["unit", "min", "max", "step", "bins"],
  choice: ["options", "scores"],
  multiple: ["options", "most"],
};
const OF_MATCHING = ["disclosure", "budget_total", "budget_per_consumer"];
const OF_WITHHOLDING = ["least_group", "allow_overlap"];

export const isGiven = (value: unknown): boolean =>
  (value ?? "") !== "" && !(Array.isArray(value) && value.length === 0);

function kept(keys: Keys, isKept: (key: string) => boolean): Keys {
  return Object.fromEntries(Object.entries(keys).filter(([key, value]) => isKept(key) && isGiven(value)));
}

export function newQuestion(): Keys {
  return { name: "", kind: "choice", options: [] };
}

export function newPlan(): Plan {
  return {
    service: "survey",
    closes: "14d",
    least_contributors: 10,
    buyers: "vouchers",
    disclosure: "blind",
    questions: [newQuestion()],
  };
}

/** A file's keys as the form has them: its attributes are questions that take a number. */
export function fromFile(plan: Plan): Plan {
  const questions = plan.questions ?? plan.attributes?.map((attribute) => ({ ...attribute, kind: "number" }));
  return { ...plan, questions: questions ?? [] };
}

/** The form keeps what was typed for another kind of round or question. This leaves that out. */
export function toFile(plan: Plan): Keys {
  const [isSurvey, hasNoise, questions] = [
    plan.service === "survey",
    isGiven(plan.epsilon),
    plan.questions ?? [],
  ];
  const foreign = [
    ...["attributes", "questions", "results"],
    ...(plan.service === "matching" ? [] : OF_MATCHING),
    ...(isSurvey ? [] : ["epsilon"]),
    ...(isSurvey && !hasNoise ? [] : OF_WITHHOLDING),
    ...(plan.buyers === "vouchers" ? [] : ["buyers", "price"]),
  ];
  const asked = (question: Keys, own: string[]): Keys => ({
    name: "",
    ...kept(question, (key) => ["name", ...own].includes(key)),
  });
  const results = plan.results?.map((result) => ({ ...kept(result, (key) => key !== "weight" || hasNoise) }));
  const asks = isSurvey
    ? {
        questions: questions.map((one) =>
          asked(one, ["kind", "text", "optional", ...(OWN_KEYS[String(one.kind)] ?? [])]),
        ),
        ...(isGiven(results) && { results }),
      }
    : {
        attributes: questions.map((one) => ({
          min: "",
          max: "",
          ...asked(one, ["unit", "min", "max", "step"]),
        })),
      };
  return { title: "", ...kept(plan, (key) => !foreign.includes(key)), ...asks };
}
