// The form's questions and results.
import { type Child, fill, h } from "../ui/dom";
import { actions, button, choice, choices, hint } from "../ui/parts";
import { inputsFor, select } from "./inputs";
import { type Keys, type Plan, isGiven, newQuestion } from "./plan";

const KINDS = [
  ["choice", "One of some options"],
  ["multiple", "Several of some options"],
  ["number", "A number"],
] as const;
const STATISTICS = [
  ["counts", "How many gave each answer"],
  ["mean", "An average"],
  ["moments", "How several go together"],
] as const;
const NAMING_KEYS = [...STATISTICS.map(([key]) => key), "by"];

const namesOf = (result: Keys, key: string): unknown[] => [result[key] ?? []].flat();

/** Boxes that can be added, moved up and removed. Each change counts as input. */
function editable(noun: string, items: Keys[], make: () => Keys, render: (item: Keys) => Child): HTMLElement {
  const element = h("div", { class: "stack" });
  const change = (alter: () => unknown, focused: number) => (): void => {
    alter();
    draw();
    element.dispatchEvent(new Event("input", { bubbles: true }));
    (
      element.children[Math.min(focused, items.length)]?.querySelector(
        "input, select, button",
      ) as HTMLElement | null
    )?.focus();
  };
  function draw(): void {
    const box = (item: Keys, at: number): HTMLElement =>
      h(
        "fieldset",
        { class: "part stack" },
        h("legend", {}, `${noun} ${String(at + 1)}`),
        render(item),
        actions(
          at > 0 &&
            button(
              "Move up",
              change(() => items.splice(at - 1, 0, ...items.splice(at, 1)), at - 1),
              "small",
            ),
          button(
            "Remove",
            change(() => items.splice(at, 1), at),
            "small",
          ),
        ),
      );
    fill(
      element,
      items.map(box),
      actions(
        button(
          `Add a ${noun.toLowerCase()}`,
          change(() => items.push(make()), items.length),
        ),
      ),
    );
  }
  draw();
  return element;
}

function questionFields(plan: Plan, question: Keys): Child {
  const [input, own, isSurvey] = [
    inputsFor(question),
    h("div", { class: "stack" }),
    plan.service === "survey",
  ];
  const range = (): Child =>
    h(
      "div",
      { class: "fields" },
      input.number("min", "From"),
      input.number("max", "To"),
      input.number("step", "In steps of"),
      input.text("unit", "Unit"),
    );
  const draw = (): void => {
    fill(
      own,
      question.kind === "number"
        ? [
            range(),
            input.numbers(
              "bins",
              "Bands",
              "To count or group by it: where each new band starts, such as 40000; 60000",
            ),
          ]
        : [
            input.lines("options", "Options", "One on each line."),
            question.kind === "choice"
              ? input.numbers("scores", "Scores", "To average it: one for each option, such as 1; 2; 3")
              : input.count("most", "The most that may be ticked"),
          ],
    );
  };
  const name = input.text("name", "Short name", "What results and tables call it.");
  let known = question.name;
  name.addEventListener("input", () => {
    for (const result of plan.results ?? [])
      for (const key of NAMING_KEYS.filter((one) => isGiven(result[one])))
        result[key] = namesOf(result, key).map((one) => (one === known ? question.name : one));
    known = question.name;
  });
  if (!isSurvey) return [name, range()];
  draw();
  const kind = select("The answer is", question.kind, [...KINDS], (chosen) => {
    question.kind = chosen;
    draw();
  });
  return [
    input.text("text", "Question"),
    h("div", { class: "pair" }, name, kind),
    own,
    h("div", { class: "choices" }, input.tick("optional", "It may be left blank")),
  ];
}

export function questionsEditor(plan: Plan): HTMLElement {
  return editable("Question", (plan.questions ??= []), newQuestion, (question) =>
    questionFields(plan, question),
  );
}

function resultFields(plan: Plan, result: Keys): Child {
  const own = h("div", { class: "stack" });
  const kindOf = (): string =>
    STATISTICS.find(([key]) => Array.isArray(result[key]) || isGiven(result[key]))?.[0] ?? "counts";
  const picker = (key: string, legend: string, type: string): HTMLElement => {
    const group = `${key}-${String(plan.results?.indexOf(result))}`;
    const box = ({ name }: Keys): HTMLElement => {
      const input = h("input", { type, name: group, checked: namesOf(result, key).includes(name) });
      input.addEventListener("input", () => {
        const others =
          type === "radio"
            ? []
            : namesOf(result, key).filter(
                (one) => one !== name && plan.questions?.some((asked) => asked.name === one),
              );
        result[key] = input.checked ? [...others, name] : others;
      });
      return choice(input, String(name));
    };
    return choices(legend, plan.questions?.filter(({ name }) => isGiven(name)).map(box));
  };
  const draw = (): void => {
    const kind = kindOf();
    fill(
      own,
      picker(kind, "Of", kind === "moments" ? "checkbox" : "radio"),
      kind !== "moments" && picker("by", "For each", "checkbox"),
      isGiven(plan.epsilon) &&
        inputsFor(result).number(
          "weight",
          "Weight",
          "Its share of ε. More means less noise here, and more elsewhere.",
        ),
    );
  };
  draw();
  const kind = select("It gives", kindOf(), [...STATISTICS], (chosen) => {
    Object.assign(
      result,
      { counts: null, mean: null, moments: null, [chosen]: [] },
      chosen === "moments" && { by: null },
    );
    draw();
  });
  return [kind, own];
}

export function resultsEditor(plan: Plan): Child {
  return [
    hint("Only these are ever decrypted. Without any, each question is counted or averaged over everyone."),
    editable(
      "Result",
      (plan.results ??= []),
      () => ({ counts: [] }),
      (result) => resultFields(plan, result),
    ),
  ];
}
