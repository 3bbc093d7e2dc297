// A regression of the buyer's choice, worked out on her device from the verified moments.
import { type Fit, type Regression, regress } from "tpdm";
import type { Verified } from "../service/view";
import { Activity } from "../ui/activity";
import { type Child, fill, h } from "../ui/dom";
import { type Cell, csv, json, save } from "../ui/files";
import { significant } from "../ui/format";
import { loadModule } from "../ui/module";
import {
  actions,
  button,
  card,
  choice,
  choices,
  field,
  form,
  hint,
  options,
  paragraph,
  submitButton,
  table,
} from "../ui/parts";
import { blur, blurCells, blurNote } from "./noise";

/** The names that one result sells together: its variables, and the questions that they stand for. */
interface Family {
  variables: string[];
  questions: string[];
}

function families({ results, round }: Verified & Fit): Family[] {
  return results.flatMap((result, at) => {
    if (result.kind !== "moments" || !result.covariance || result.names.length < 2) return [];
    return [{ variables: result.names, questions: round.results?.[at]?.questions ?? result.names }];
  });
}

function findings(formula: string, line: Regression): Child {
  const hasNoise = line.coefficients_interval !== undefined;
  const terms = line.names.map((name, at) => ({
    name,
    coefficient: line.coefficients[at] ?? 0,
    error: line.standard_errors[at] ?? 0,
    noise: blur(line.coefficients_interval?.[at], line.coefficients_mostly_noise?.[at]),
  }));
  const sheet: Cell[][] = [
    [
      "formula",
      "term",
      "coefficient",
      "standard error",
      "r squared",
      ...(hasNoise ? ["low (95%)", "high (95%)", "note"] : []),
    ],
    ...terms.map(({ name, coefficient, error, noise }) => [
      ...[formula, name, coefficient, error, line.r_squared],
      ...(noise ? [...blurCells(noise), noise.isMostlyNoise ? "mostly noise" : ""] : []),
    ]),
  ];
  const shown = (value: number): string => significant(value, hasNoise ? 3 : 4);
  const explained = blurNote(blur(line.r_squared_interval), (value) => value.toFixed(2));
  return [
    table(
      `Regression: ${formula}`,
      ["Term", "Coefficient", "Standard error"],
      terms.map(({ name, coefficient, error, noise }) => [
        h("bdi", {}, name),
        [shown(coefficient), blurNote(noise, shown)],
        shown(error),
      ]),
    ),
    paragraph(
      `It explains ${significant(100 * line.r_squared, hasNoise ? 2 : 3)}% of the variance: R² = ${line.r_squared.toFixed(hasNoise ? 2 : 3)}`,
      explained,
      ".",
    ),
    hint(
      "A coefficient is the change that goes with one unit more of its term, the others being equal. An option is compared with its question's first one.",
      hasNoise && " The standard error is about who took part, and the brackets are about the noise.",
    ),
    actions(
      button(
        "Regression as CSV",
        () => {
          save("regression.csv", csv(sheet));
        },
        "small",
      ),
      button(
        "Regression as JSON",
        () => {
          save("regression.json", json({ formula, ...line }));
        },
        "small",
      ),
    ),
  ];
}

/** Nothing, where no result has two variables. */
export function regressionCard(result: Verified & Fit): Child {
  const all = families(result);
  const responses = all.flatMap((family) => family.variables.map((name) => ({ name, family })));
  if (responses.length === 0) return null;
  const label = ({ name, family }: (typeof responses)[number]): string =>
    all.length > 1 ? `${name} (with ${family.questions.join(", ")})` : name;
  const response = h("select", {}, options(responses.map((one) => [one.name, label(one)])));
  const [predictors, shown, activity] = [h("div"), h("div", { class: "stack" }), new Activity()];
  let boxes: HTMLInputElement[] = [];
  const offer = (): void => {
    const { name = "", family } = responses[response.selectedIndex] ?? {};
    const isOwn = (question: string): boolean =>
      name === question || (!family?.variables.includes(question) && name.startsWith(`${question}=`));
    const others = family?.questions.filter((question) => !isOwn(question)) ?? [];
    boxes = others.map((value, at) => h("input", { type: "checkbox", value, checked: at < 3 }));
    fill(
      predictors,
      choices(
        "By",
        boxes.map((box) => choice(box, box.value)),
      ),
    );
    fill(shown);
  };
  response.addEventListener("change", offer);
  offer();

  const submit = submitButton("Fit the regression");
  const fit = (): Promise<void> =>
    activity.run({ label: "Fitting…", controls: [submit] }, async ({ signal }) => {
      const chosen = boxes.filter((box) => box.checked).map((box) => box.value);
      const formula = `${response.value} ~ ${chosen.join(" + ")}`;
      fill(shown, chosen.length === 0 && hint("Tick at least one thing to explain it by."));
      if (chosen.length > 0)
        fill(shown, findings(formula, await regress(result, formula, { signal, wasm: await loadModule() })));
    });
  return card(
    "Regression",
    form(fit, field("Explain", response), predictors, actions(submit)),
    activity.element,
    shown,
  );
}
