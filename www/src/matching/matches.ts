import type { Matches, Round } from "tpdm";
import { type Child, h } from "../ui/dom";
import { count, counted, figure } from "../ui/format";
import { paged } from "../ui/pager";
import { card, empty, hint } from "../ui/parts";

const ROWS_PER_PAGE = 60;

/** The rows that match. `ownRow` is the viewer's own contribution to the round, if she has one. */
export function matchesCard(
  { matches, distances, contributors, round }: Matches & { contributors: number; round: Round },
  ownRow?: number,
): HTMLElement {
  const chip = (row: number): Child => {
    const distance = distances?.[row - 1];
    return h(
      "li",
      { class: row === ownRow && "own" },
      `Row ${count(row)}`,
      row === ownRow && " (you)",
      distance !== undefined &&
        h("span", { class: "hint" }, ` at ${figure(distance, Number(round.attributes[0]?.step) / 1000)}`),
    );
  };
  const you =
    ownRow !== undefined &&
    (matches.includes(ownRow)
      ? `You are among them, as row ${count(ownRow)}. `
      : `Your own row, ${count(ownRow)}, is not among them. `);
  return card(
    `${counted(matches.length, "match", "matches")} among ${counted(contributors, "contributor")}`,
    matches.length === 0
      ? empty("Nobody is that near to the profile. A larger threshold finds more people.")
      : [
          paged(
            matches,
            (page) => h("ul", { class: "chips", "aria-label": "Matches" }, page.map(chip)),
            ROWS_PER_PAGE,
          ),
          hint(
            you && h("strong", {}, you),
            "A row is one contributor's place in the round. It does not say who that is.",
          ),
        ],
  );
}
