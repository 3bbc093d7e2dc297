// What an audit established, what it can have missed, and who did what if it failed.
import type { Audited, Failure } from "tpdm";
import { checklist } from "../ui/checklist";
import { type Child, h } from "../ui/dom";
import { count, counted, percent, sentence } from "../ui/format";
import { card, facts, hint, notice, paragraph } from "../ui/parts";

export type Verified = Extract<Audited, { verified: true }>;

const PARTIES: Record<Failure["party"], string> = {
  center: "The center",
  provider: "The provider",
  both: "The provider and the center",
  consumer: "The buyer who made the query",
  sender: "Whoever supplied this evidence",
};

/** The share of rows for which the chance of a catch is quoted. */
const SMALL_SHARE = 0.01;

const isRecord = (result: Verified): boolean => "pinned" in result;

function whatASampleMisses(result: Verified): string {
  const certain = result.service === "matching" ? result.matches.length : 0;
  const [drawn, others] = [result.rowsChecked - certain, result.contributors - certain];
  if (drawn >= others) return "";
  if (isRecord(result))
    return "Whoever made this record chose its sample, so it says nothing of the other rows. ";
  const chance = Math.min(0.999, 1 - (1 - SMALL_SHARE) ** drawn);
  const single = result.service === "matching" ? "a single hidden match" : "a single false row";
  return `The sample catches a cheat on 1% of the rows with a chance of ${percent(chance)} or more, but ${single} with only ${percent(drawn / others)}. `;
}

function coverage(result: Verified): string {
  const all = counted(result.contributors, "contribution");
  if (result.full)
    return `The full audit checked all ${all}. It would have caught a wrong result even if the provider and the center had cheated together. It cannot tell whether the center admitted only real people, or whether they told the truth.`;
  if (result.service !== "matching")
    return `The quick audit checked the decryption of the sums that the provider and the center signed, and ${count(result.rowsChecked)} of the ${all}.`;
  return `The quick audit checked every match, and ${counted(result.rowsChecked - result.matches.length, "other row")}${isRecord(result) ? "" : " drawn at random"}, of ${all}.`;
}

/** The verdict, in a few words. */
export function verdict(result: Audited): HTMLElement {
  if (result.verified)
    return notice(
      "good",
      result.full ? "Verified in full" : "Verified by a quick audit",
      paragraph(coverage(result)),
    );
  const { check, party, detail } = result.failure;
  const claim = result.checks.find((line) => line.check === check)?.claim;
  return notice(
    "bad",
    "Not verified: do not rely on this result",
    facts([
      ["At fault", PARTIES[party]],
      ["What was found", sentence(detail)],
      ...(claim ? [["The claim that did not hold", claim] as const] : []),
    ]),
  );
}

/** Nothing, after a full audit. */
export function limits(result: Verified): Child {
  const trusted =
    result.service === "matching"
      ? "It trusts that the provider or the center checked that all values are in range, and sealed everyone who was admitted."
      : "It does not add the contributions up again, so it needs the provider or the center to be honest. Together they could leave someone out, or change a sum.";
  return (
    !result.full &&
    paragraph(h("strong", {}, "What a quick audit can miss. "), whatASampleMisses(result), trusted)
  );
}

export function checksCard(result: Audited): Child {
  const stopped = result.checks.some(({ status }) => status === "unfinished");
  return (
    result.checks.length > 0 &&
    card(
      "What your browser checked",
      checklist(result.checks, "Not finished"),
      stopped &&
        hint("The audit stops at the first failure, so the checks with an empty circle were not finished."),
    )
  );
}
