// What the center makes of a draft: its problem or its warnings, its forecast, and what members would see.
import type { RoundStatus } from "tpdm";
import { hasLongDescription } from "../round/list";
import { termsInBrief } from "../round/terms";
import { Values } from "../round/values";
import { SERVICES } from "../service/all";
import type { Previewer } from "../service/view";
import { type Child, h } from "../ui/dom";
import { count, sentence } from "../ui/format";
import { badge, bullets, card, facts, notice, paragraph, section } from "../ui/parts";
import type { Reviewed } from "./desk";

/** Nothing is submitted from here. */
const AS_TYPED: Previewer = { preview: (_round, _position, typed) => Promise.resolve(String(typed)) };

export function preview({ terms, problem, warnings, forecast }: Reviewed, expected: number): Child {
  if (!terms) return notice("neutral", "Not ready yet", paragraph(sentence(problem ?? "")));
  const round = { ...terms, id: "" };
  const status: RoundStatus = { ...round, phase: "open", contributors: 0, queries: 0, erased: false };
  const entries = SERVICES[round.service].entries?.(AS_TYPED, round) ?? new Values(AS_TYPED, round);
  return [
    warnings.length > 0 && notice("warning", "Before you open it", bullets(warnings)),
    forecast.length > 0 &&
      card(
        `The noise, with ${count(expected)} answers`,
        facts(
          forecast.map(({ title, margins, useless }) => [
            title,
            [sentence(margins), useless && [" ", badge("warning", "useless")]],
          ]),
        ),
      ),
    section(
      "What members will see",
      h(
        "div",
        { class: "phone stack" },
        h("h3", { dir: "auto" }, round.title),
        !hasLongDescription(round) &&
          round.description &&
          h("p", { class: "lead", dir: "auto" }, round.description),
        Object.assign(termsInBrief(round, status), { open: false }),
        entries.element,
      ),
    ),
  ];
}
