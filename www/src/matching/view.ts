// Matching, as the pages show it.
import type { Matches } from "tpdm";
import { blockOdds, rowOdds } from "../service/odds";
import type { ServiceView, Verified } from "../service/view";
import { count, counted } from "../ui/format";
import { queryLists } from "./board";
import { introductionsCard } from "./introductions";
import { matchesCard } from "./matches";
import { queryCards } from "./order";

export const matching: ServiceView<Verified & Matches> = {
  label: "Matches",
  orderForm: queryCards,
  boardLists: queryLists,

  inBrief: ({ disclosure }) =>
    disclosure === "distances" ? "Buyers learn how near you are." : "Buyers learn only who matches.",
  buyersLearn: ({ disclosure }) =>
    disclosure === "distances"
      ? "Each contributor's exact distance from a profile that they choose."
      : "Whether each contributor is near a profile that they choose: yes or no.",

  reveals(round) {
    const allowed = `This round allows ${count(round.budget.total)} in all.`;
    const enough = count(round.attributes.length + 1);
    return [
      round.disclosure === "distances"
        ? `${enough} well-chosen queries reveal your values exactly. ${allowed}`
        : `Each query tells a buyer one yes or no about you. A few dozen well-chosen ones recover a profile of ten values. ${allowed}`,
      ...(round.disclosure === "blind"
        ? [
            "The center sees the distances from each query only after the provider has shuffled them, so not which is yours. If a buyer writes to you, the center knows that you matched.",
            `A center that bought many queries itself could link them: two dozen can name most profiles of ten values. ${round.buyers ? "Each takes one of the provider's vouchers" : "It is trusted not to"}, and every query is on the board.`,
            "The provider learns which pseudonyms matched.",
          ]
        : [
            `The center sees your distance from every query. By adding made-up members it could work out the queries, and from ${enough} of them your values. It is trusted not to.`,
            "The provider can tell roughly which pseudonyms matched.",
          ]),
    ];
  },

  findings(result, bought) {
    if (!bought) return matchesCard(result);
    const { site, member, round } = bought.visit;
    const ownRow = member.account.contributions.find((contribution) => contribution.round === round.id)?.row;
    return [
      matchesCard(result, ownRow),
      result.matches.length > 0 && introductionsCard(site.market, bought.order.purchase, result),
    ];
  },

  table({ matches, distances }) {
    if (!distances) return [["row"], ...matches.map((row) => [row])];
    const matched = new Set(matches);
    return [
      ["row", "match", "distance"],
      ...distances.map((distance, at) => [at + 1, matched.has(at + 1) ? "yes" : "no", distance]),
    ];
  },

  quickAudit({ matches, rowsChecked, contributors, blocks }, isRecord) {
    const [drawn, atRandom] = [rowsChecked - matches.length, isRecord ? "" : " drawn at random"];
    const trusts =
      "It trusts that the provider or the center checked that all values are in range, and counted everyone who was admitted.";
    if (blocks)
      return {
        checked: `that every match is an admitted contribution behind one of the center's marks, and every proof in ${count(blocks.audited)} of ${counted(blocks.total, "block")}${blocks.audited < blocks.total ? atRandom : ""}`,
        odds: blockOdds(blocks, isRecord),
        trusts,
      };
    return {
      checked: `every match, and ${counted(drawn, "other row")}${atRandom}, of ${counted(contributors, "contribution")}`,
      odds: rowOdds(drawn, contributors - matches.length, "a single hidden match", isRecord),
      trusts,
    };
  },
};
