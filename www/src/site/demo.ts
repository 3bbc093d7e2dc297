// What a visitor may do in the demo alone: close a round, and have the holders cheat.
import { Activity } from "../ui/activity";
import { type Child, fill, h } from "../ui/dom";
import { actions, button, card, field, form, options, paragraph, submitButton } from "../ui/parts";
import { closeDemoRound, rigDemoRound } from "./holders";
import { type Site, roundLink } from "./page";

const ONLY_IN_FULL =
  "The quick audit trusts one of the two to be honest, so it takes the full audit to catch this.";

const SHARED_CHEATS = [
  ["fake-contributor", "Invent a contributor", "A row with no credential is added."],
  ["altered-submission", "Alter a contribution", "Someone's values are replaced with others."],
] as const;

const SUM_CHEATS = [
  ...SHARED_CHEATS,
  ["dropped-row", "Leave someone out", `One row is missing from the sums. ${ONLY_IN_FULL}`],
  ["wrong-sum", "Change a sum", `A sum is raised before it is decrypted. ${ONLY_IN_FULL}`],
] as const;

const CHEATS = {
  matching: [
    ...SHARED_CHEATS,
    ["skipped-rows", "Skip part of the work", "A fifth of the results are made up."],
    ["invented-result", "Invent the result", "All the results are made up."],
    ["hidden-match", "Hide a match", "One match is left out. Your query needs at least one match for that."],
    [
      "false-match",
      "Report a false match",
      "One row is wrongly called a match. Your query must leave at least one row out for that.",
    ],
  ],
  fitting: SUM_CHEATS,
  survey: SUM_CHEATS,
} as const;

function demoCard(title: string, ...children: Child[]): HTMLElement {
  const element = card(title, children);
  element.classList.add("demo");
  return element;
}

export function closeRoundCard(site: Site, round: string): HTMLElement {
  const activity = new Activity();
  const close = button("Close the round and query it", () =>
    activity.run({ label: "Closing the round…", controls: [close] }, async () => {
      await closeDemoRound(site.market, round);
      location.assign(roundLink("buy", round));
    }),
  );
  return demoCard(
    "Demo: skip the wait",
    paragraph(
      "A real round closes at its set time. Here you can close it now, and see it from a buyer's side.",
    ),
    actions(close),
    activity.element,
  );
}

export function cheatCard(site: Site): HTMLElement {
  const service = h(
    "select",
    {},
    options([
      ["matching", "Matches"],
      ["fitting", "Statistics"],
      ["survey", "A survey"],
    ]),
  );
  const [cheat, explanation, activity] = [h("select"), h("span"), new Activity()];
  const chosenService = (): keyof typeof CHEATS => service.value as keyof typeof CHEATS;
  const explain = (): void => {
    fill(explanation, CHEATS[chosenService()][cheat.selectedIndex]?.[2]);
  };
  const offer = (): void => {
    fill(cheat, options(CHEATS[chosenService()].map(([kind, label]) => [kind, label])));
    explain();
  };
  service.addEventListener("change", offer);
  cheat.addEventListener("change", explain);
  offer();

  const submit = submitButton("Make a rigged round");
  const rig = (): Promise<void> =>
    activity.run({ label: "Filling and closing a rigged round…", controls: [submit] }, async () => {
      location.assign(roundLink("buy", (await rigDemoRound(site.market, chosenService(), cheat.value)).id));
    });
  return demoCard(
    "Demo: catch a cheat",
    paragraph(
      "Have the provider really cheat in a new round, with a center that goes along. Then buy its result. Your browser's audit is told nothing, and has to find out by itself.",
    ),
    form(
      rig,
      h(
        "div",
        { class: "pair" },
        field("What the round sells", service),
        field("How they cheat", cheat, explanation),
      ),
      actions(submit),
    ),
    activity.element,
  );
}
