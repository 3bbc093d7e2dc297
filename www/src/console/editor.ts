// Writing a round, with a preview that follows every change.
import { TpdmError } from "tpdm";
import { type Child, fill, h } from "../ui/dom";
import { readText, save } from "../ui/files";
import { actions, button, card, confirming, field, paragraph } from "../ui/parts";
import { problem } from "../ui/problem";
import type { Desk, Reviewed } from "./desk";
import { inputsFor, select } from "./inputs";
import { Outcome } from "./parts";
import { type Plan, fromFile, isGiven, newPlan, toFile } from "./plan";
import { preview } from "./preview";
import { questionsEditor, resultsEditor } from "./questions";

const PAUSE = 300;
const SERVICES = [
  ["survey", "A survey"],
  ["matching", "A matching of profiles"],
  ["fitting", "Averages and correlations"],
  ["means", "Averages of numbers"],
] as const;
const DISCLOSURES = [
  ["blind", "Who matches (blind)"],
  ["matches", "Who matches"],
  ["distances", "Everyone's distance"],
] as const;

/** `redraw` is for a choice on which other fields depend. */
function fields(plan: Plan, redraw: () => void): Child {
  const [input, isSurvey, hasNoise] = [inputsFor(plan), plan.service === "survey", isGiven(plan.epsilon)];
  const choose = (key: string, label: string, all: readonly (readonly [string, string])[]): HTMLElement =>
    select(label, plan[key], [...all], (value) => {
      plan[key] = value;
      redraw();
    });
  const protect = (value: string): void => {
    plan.epsilon = value === "noise" ? 1 : null;
    redraw();
  };
  const [questions, results] = [questionsEditor(plan), h("div", { class: "stack" }, resultsEditor(plan))];
  questions.addEventListener("input", () => {
    fill(results, resultsEditor(plan));
  });
  return [
    card(
      "What it is",
      input.text("title", "Title"),
      input.prose("description", "Description"),
      choose("service", "Kind", SERVICES),
    ),
    card("Questions", questions),
    isSurvey && [
      card("Results", results),
      card(
        "Protection",
        select(
          "How answers are guarded",
          hasNoise ? "noise" : "",
          [
            ["", "Withhold small groups"],
            ["noise", "Add noise (large rounds)"],
          ],
          protect,
        ),
        hasNoise
          ? input.number("epsilon", "ε", "Less is safer and noisier. From 0.5 to 2 is usual.")
          : [
              input.count("least_group", "The smallest group that is shown", "5, unless you say otherwise."),
              h(
                "div",
                { class: "choices" },
                input.tick("allow_overlap", "Allow results that overlap, which members are told"),
              ),
            ],
      ),
    ],
    plan.service === "matching" &&
      card(
        "Queries",
        choose("disclosure", "A buyer learns", DISCLOSURES),
        h(
          "div",
          { class: "pair" },
          input.count("budget_total", "Queries in all"),
          input.count("budget_per_consumer", "Queries for each buyer"),
        ),
      ),
    card(
      "Time, people and money",
      h(
        "div",
        { class: "pair" },
        input.text("closes", "Closes after", "Such as 14d, or at 2030-01-31T18:00Z"),
        input.text("retention", "Keys are then kept for", "90d, unless you say otherwise."),
        input.count("least_contributors", "Answers needed", "With fewer, all are erased unread."),
        input.count("most_contributors", "The most answers"),
        input.count("reward", "Credits for an answer", "1, unless you say otherwise."),
        input.text("repeat_every", "Repeats every", "Such as 30d. Empty, for once."),
      ),
      choose("buyers", "Who may buy", [
        ["anyone", "Any account, for nothing"],
        ["vouchers", "Whoever has a voucher"],
      ]),
      plan.buyers === "vouchers" && input.text("price", "Price", "In words, with where to get a voucher."),
    ),
  ];
}

export function editorView(desk: Desk): Child {
  let plan = (desk.shelf.get("plan") as Plan | undefined) ?? newPlan();
  let [timer, latest] = [0, 0];
  const [editor, shown, outcome, filing] = [
    h("div", { class: "stack" }),
    h("div", { class: "stack" }),
    new Outcome(),
    new Outcome(),
  ];
  const [expected, file] = [
    h("input", { type: "number", class: "short", min: 1 }),
    h("input", { type: "file", accept: ".toml" }),
  ];
  const review = (): Promise<Reviewed> =>
    desk.ask("drafts", { plan: toFile(plan), expect: expected.valueAsNumber || undefined });

  async function update(): Promise<void> {
    const own = ++latest;
    const content = await review().then(
      (reviewed) => preview(reviewed, expected.valueAsNumber || (reviewed.terms?.leastContributors ?? 0)),
      problem,
    );
    if (own === latest) fill(shown, content);
  }
  function changed(): void {
    desk.shelf.set("plan", plan);
    clearTimeout(timer);
    timer = setTimeout(() => void update(), PAUSE);
  }
  function redraw(): void {
    const controls = (): HTMLElement[] => [...editor.querySelectorAll("select")];
    const label = (document.activeElement as Partial<HTMLSelectElement> | null)?.labels?.[0]?.textContent;
    fill(editor, fields(plan, redraw));
    controls()
      .find((control) => control.previousSibling?.textContent === label)
      ?.focus();
    changed();
  }
  const load = async (): Promise<Child> => {
    const [chosen] = file.files ?? [];
    if (!chosen) return null;
    const text = await readText(chosen);
    file.value = "";
    plan = fromFile((await desk.ask<Reviewed>("drafts", { file: text })).plan);
    redraw();
    return paragraph(`Loaded ${chosen.name}.`);
  };
  const download = async (): Promise<Child> => {
    save("round.toml", new Blob([(await review()).file], { type: "application/toml" }));
    return null;
  };
  const open = async (): Promise<Child> => {
    // Opening is not tried again by itself: a reply that was lost would make two rounds of one.
    await desk.ask("rounds", toFile(plan)).catch((thrown: unknown) => {
      throw thrown instanceof TpdmError && thrown.transient
        ? new TpdmError("conflict", `${thrown.message}. Look under Rounds before you try again`)
        : thrown;
    });
    desk.shelf.set("plan", undefined);
    location.assign("?view=rounds");
    return null;
  };

  for (const element of [editor, expected]) element.addEventListener("input", changed);
  file.addEventListener("change", () => void filing.run("Loading…", load));
  redraw();
  const final = paragraph(
    "Its questions and terms cannot be changed afterwards. Only its closing time can move.",
  );
  return h(
    "div",
    { class: "with-side" },
    h(
      "div",
      { class: "stack" },
      card(
        "Round file",
        field("Load a round file", file),
        actions(button("Save as a file", () => filing.run("Saving…", download))),
        filing.element,
      ),
      editor,
    ),
    h(
      "div",
      { class: "side stack" },
      shown,
      card(
        "When it is ready",
        field("Answers that you expect", expected, "For the forecast of any noise."),
        actions(confirming("Open the round", final, () => outcome.run("Opening…", open), "primary")),
        outcome.element,
      ),
    ),
  );
}
