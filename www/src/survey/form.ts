// A survey's questions, as a form.
import type { Answer, Question, Round } from "tpdm";
import { ValueInput, madeUp } from "../round/values";
import type { Entries, Previewer, Shown } from "../service/view";
import { fill, h, newId } from "../ui/dom";
import { listed } from "../ui/format";
import { choice, choices } from "../ui/parts";

const [BLANK, NONE] = ["Prefer not to say", "None of these"];

/** Undefined while nothing is entered. */
type State = Answer | undefined;

interface Control {
  element: HTMLElement;
  get(): State;
  set(state: State): void;
  /** Shows what is wrong, if anything is, and returns where to mend it. */
  check(): Promise<HTMLElement | undefined>;
  madeUp(): Answer;
  shown(): Promise<string>;
}

const asked = ({ name, text, optional }: Question): string =>
  (text || name) + (optional ? " (optional)" : "");

function numberControl(
  question: Question & { kind: "number" },
  preview: (typed: string) => Promise<string>,
): Control {
  const [value, blank] = [
    new ValueInput(question, preview, asked(question)),
    h("input", { type: "checkbox" }),
  ];
  value.input.ariaRequired = String(!question.optional);
  value.input.addEventListener("input", () => (blank.checked &&= value.input.value === ""));
  blank.addEventListener("input", () => {
    if (blank.checked) value.set("");
  });
  const isBlank = (): boolean => question.optional && value.input.value.trim() === "";
  const group = { class: "question", role: "group", "aria-label": question.name };
  return {
    element: h(
      "div",
      group,
      value.element,
      question.optional && h("div", { class: "choices" }, choice(blank, BLANK)),
    ),
    get: () => (blank.checked ? null : value.input.value.trim() || undefined),
    set(state) {
      blank.checked = state === null;
      value.set(typeof state === "string" ? state : "");
    },
    check: async () => (isBlank() || (await value.check(true)) ? undefined : value.input),
    madeUp: () => madeUp(question),
    shown: async () => (isBlank() ? BLANK : value.shown()),
  };
}

/** Radio buttons for a choice, and tick boxes for a multiple. */
function optionsControl(question: Exclude<Question, { kind: "number" }>): Control {
  const [name, most] = [newId(), question.kind === "multiple" ? question.most : 1];
  const input = (): HTMLInputElement =>
    h("input", { type: question.kind === "choice" ? "radio" : "checkbox", name });
  const [boxes, none, blank] = [question.options.map(input), input(), input()];
  const all = [...boxes, none, blank];
  const ticked = (): string[] => question.options.filter((_, at) => boxes[at]?.checked);
  const feedback = h("p", { class: "feedback", id: newId(), "aria-live": "polite" });
  const limit = most < boxes.length ? `Tick up to ${String(most)}.` : "Tick any that apply.";
  const element = choices(
    [asked(question), question.kind === "multiple" && h("span", { class: "hint" }, ` ${limit}`)],
    [
      question.options.map((label, at) => boxes[at] && choice(boxes[at], label)),
      question.kind === "multiple" && choice(none, NONE),
      question.optional && choice(blank, BLANK),
    ],
    feedback,
  );
  element.setAttribute("aria-describedby", feedback.id);

  const get = (): State => {
    if (blank.checked) return null;
    if (question.kind === "choice") return ticked()[0];
    return none.checked || ticked().length > 0 ? ticked() : undefined;
  };
  const complain = (isFinal: boolean): boolean => {
    const missing = question.kind === "choice" ? "Choose one." : "Tick at least one, or “None of these”.";
    const isMissing = isFinal && !question.optional && get() === undefined;
    const message =
      ticked().length > most ? `That is more than ${String(most)}: untick some.` : isMissing && missing;
    fill(feedback, message);
    element.classList.toggle("invalid", message !== false);
    return message !== false;
  };
  for (const box of all)
    box.addEventListener("input", () => {
      // "None of these" and "Prefer not to say" each stand alone.
      for (const other of boxes.includes(box) ? [none, blank] : all)
        other.checked &&= other === box || !box.checked;
      complain(false);
    });
  return {
    element,
    get,
    set(state) {
      const labels: unknown[] = [state].flat();
      boxes.forEach((box, at) => (box.checked = labels.includes(question.options[at])));
      [none.checked, blank.checked] = [labels.length === 0, state === null];
      complain(false);
    },
    check: () => Promise.resolve(complain(true) ? boxes[0] : undefined),
    shown: () => Promise.resolve(listed(ticked()) || (none.checked ? NONE : BLANK)),
    madeUp() {
      const label = question.options[Math.floor(Math.random() * boxes.length)] ?? "";
      return question.kind === "choice" ? label : [label];
    },
  };
}

export function questionnaire(market: Previewer, round: Round): Entries {
  const questions = round.questions ?? [];
  const controls = questions.map((question, at) =>
    question.kind === "number"
      ? numberControl(question, (typed) => market.preview(round, at, typed))
      : optionsControl(question),
  );
  const element = h(
    "div",
    { class: "questions" },
    controls.map((control) => control.element),
  );
  return {
    element,
    // A draft is JSON, in which a list cannot tell undefined from null.
    get typed() {
      return controls.map((control) => ({ state: control.get() }));
    },
    set typed(draft) {
      controls.forEach((control, at) => {
        control.set((Object(draft[at]) as { state?: Answer }).state);
      });
    },
    get given() {
      return {
        answers: Object.fromEntries(questions.map(({ name }, at) => [name, controls[at]?.get() ?? null])),
      };
    },
    shown: () =>
      Promise.all(
        questions.map(async ({ name, text }, at): Promise<Shown[number]> => [
          text || name,
          (await controls[at]?.shown()) ?? "",
        ]),
      ),
    async check() {
      const faulty = (await Promise.all(controls.map((control) => control.check()))).find(Boolean);
      faulty?.focus();
      return !faulty;
    },
    makeUp() {
      for (const control of controls) control.set(control.madeUp());
      element.dispatchEvent(new Event("input"));
    },
  };
}
