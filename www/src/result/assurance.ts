// What an audit established, what it can have missed, and who did what if it failed.
import type { Audited, Failure } from "tpdm";
import { SERVICES } from "../service/all";
import type { QuickAudit, Verified } from "../service/view";
import { checklist, plainly } from "../ui/checklist";
import { type Child, h } from "../ui/dom";
import { counted, sentence } from "../ui/format";
import { card, facts, hint, notice, paragraph } from "../ui/parts";

const PARTIES: Record<Failure["party"], string> = {
  center: "The center",
  provider: "The provider",
  both: "The provider and the center",
  consumer: "The buyer who made the query",
  sender: "Whoever supplied this evidence",
};

const isRecord = (result: Verified): boolean => "pinned" in result;

const quick = (result: Verified): QuickAudit => SERVICES[result.service].quickAudit(result, isRecord(result));

function coverage(result: Verified): string {
  const all = counted(result.contributors, "contribution");
  if (result.full)
    return `The full audit checked all ${all}. It would have caught a wrong result even if the provider and the center had cheated together. It cannot tell whether the center admitted only real people, or whether they told the truth.`;
  return `The quick audit checked ${quick(result).checked}.`;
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
      ...(claim ? [["The claim that did not hold", plainly(claim)] as const] : []),
    ]),
  );
}

/** Nothing, after a full audit. */
export function limits(result: Verified): Child {
  return (
    !result.full &&
    paragraph(h("strong", {}, "What a quick audit can miss. "), quick(result).odds, quick(result).trusts)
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
