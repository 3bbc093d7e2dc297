// The ε that an account has spent, from terms that this browser has verified.
import type { Account, Market, RoundStatus } from "tpdm";
import { meaningOfEpsilon } from "../statistics/noise";
import type { Child } from "../ui/dom";
import { counted, figure } from "../ui/format";
import { card, hint, paragraph } from "../ui/parts";

/** Nothing, for someone who has answered no round with noise. An aborted round has told nobody anything. */
export async function spendingCard(
  market: Market,
  { contributions }: Account,
  rounds: RoundStatus[],
): Promise<Child> {
  const own = rounds.filter(
    ({ id, phase }) => phase !== "aborted" && contributions.some(({ round }) => round === id),
  );
  const surveys = await Promise.all(
    own.filter(({ service }) => service === "survey").map(({ id }) => market.round(id)),
  );
  const spent = surveys.flatMap(({ epsilon }) => epsilon ?? []);
  if (spent.length === 0) return null;
  const [total, others] = [spent.reduce((sum, epsilon) => sum + epsilon), own.length - spent.length];
  return card(
    "Privacy spent",
    paragraph(
      `ε = ${figure(total, 0.001)} in all, over ${counted(spent.length, "round")} with noise. From all of their results together, ${meaningOfEpsilon(total)}.`,
    ),
    others > 0 && hint(`This does not cover your ${counted(others, "round")} without noise.`),
  );
}
