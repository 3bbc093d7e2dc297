// A buyer's purchases in one round, kept so that a reload or a later visit finds them again.
import type { Purchase, Round, RoundStatus } from "tpdm";
import type { Member, Site } from "../site/page";

/** A buyer in one round. */
export interface Visit {
  site: Site;
  member: Member;
  round: Round;
  status: RoundStatus;
}

export interface Question {
  profile: string[];
  threshold: string;
}

export interface Order {
  purchase: Purchase;
  /** None for a fit. */
  question?: Question;
}

/** What finds a buyer's orders in a round. */
type Buyer = Pick<Visit, "site" | "member"> & { round: { id: string } };

function keyOf({ member, round }: Buyer): string {
  return `orders/${round.id}/${member.account.name}`;
}

/** Whether no quick audit of a purchase may be trusted any more. */
export function needsFullAudit(site: Site, { ticket }: Purchase): boolean {
  return site.kept.get(`failed/${ticket}`) === true;
}

export function demandFullAudit(site: Site, { ticket }: Purchase): void {
  site.kept.set(`failed/${ticket}`, true);
}

export function ordersOf(visit: Buyer): Order[] {
  return (visit.site.kept.get(keyOf(visit)) as Order[] | undefined) ?? [];
}

/** The order that the address names. */
export function chosenOrder(visit: Visit): Order | undefined {
  return ordersOf(visit)[Number(new URLSearchParams(location.search).get("order")) - 1];
}

export function orderLink(round: { id: string }, number: number): string {
  return `?round=${round.id}&order=${String(number)}`;
}

/** Lists an order unless it is listed, and makes the address name it. */
function choose(visit: Buyer, order: Order): void {
  const orders = ordersOf(visit);
  const known = orders.findIndex(({ purchase }) => purchase.ticket === order.purchase.ticket);
  if (known < 0) visit.site.kept.set(keyOf(visit), [...orders, order]);
  history.pushState(null, "", orderLink(visit.round, (known < 0 ? orders.length : known) + 1));
}

/** Shows an order, which starts its audit. */
export async function place(visit: Buyer, order: Order): Promise<void> {
  choose(visit, order);
  await visit.site.refresh();
}

export function describe({ profile, threshold }: Question): string {
  return `Profile ${profile.join(" · ")}, with a threshold of ${threshold}`;
}
