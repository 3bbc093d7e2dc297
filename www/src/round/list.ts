// Rounds to choose from.
import { type Market, type Round, type RoundStatus, TpdmError } from "tpdm";
import { SERVICES } from "../service/all";
import { headWith, roundLink } from "../site/page";
import { type Child, h } from "../ui/dom";
import { counted, moment } from "../ui/format";
import { paged } from "../ui/pager";
import { type Tone, badge, empty, hint } from "../ui/parts";

const PHASES: Record<RoundStatus["phase"], [Tone, string]> = {
  open: ["good", "Open"],
  closed: ["neutral", "Closing"],
  sealed: ["neutral", "Closed"],
  aborted: ["warning", "Too few contributors"],
};

export function phaseBadge(phase: RoundStatus["phase"]): HTMLElement {
  return badge(...PHASES[phase]);
}

export function tile(href: string, title: Child, badges: Child, summary: string): HTMLElement {
  return h(
    "li",
    { class: "card tile" },
    h("h3", {}, h("a", { href, dir: "auto" }, title)),
    hint(summary),
    h("p", { class: "badges" }, badges),
  );
}

export function tiles<T>(
  items: readonly T[],
  render: (item: T) => HTMLElement,
  ifNone: string,
  perPage = 60,
): HTMLElement {
  return items.length === 0
    ? empty(ifNone)
    : paged(items, (page) => h("ul", { class: "tiles" }, page.map(render)), perPage);
}

export function roundList(
  page: "contribute" | "buy",
  rounds: RoundStatus[],
  ifNone: string,
  mark?: (round: RoundStatus) => Child,
): HTMLElement {
  const render = (round: RoundStatus): HTMLElement =>
    tile(
      roundLink(page, round.id),
      round.title,
      [
        phaseBadge(round.phase),
        badge("neutral", SERVICES[round.service].label),
        round.erased && badge("neutral", "Keys erased"),
        mark?.(round),
      ],
      counted(round.contributors, "contributor") +
        (round.phase === "open" ? ` so far · closes ${moment(round.closesAt)}` : ""),
    );
  return tiles(rounds, render, ifNone);
}

/** Whether it would push the first question off a phone's first screen. */
export function hasLongDescription({ description }: Round): boolean {
  return description.length > 70;
}

/** A round's verified terms, which then head the page, and what the center says of its state. */
export async function openRound(market: Market, id: string, isBrief = false): Promise<[Round, RoundStatus]> {
  const status = (await market.rounds()).find((round) => round.id === id);
  if (!status) throw new TpdmError("not_found", "this market has no such round: choose one from the list");
  const round = await market.round(id);
  headWith(isBrief && hasLongDescription(round) ? { ...round, description: "" } : round);
  return [round, status];
}
