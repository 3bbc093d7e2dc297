// A contributor in one round, and what her browser remembers of its own doings there.
import type { Round, RoundStatus } from "tpdm";
import type { Shown } from "../service/view";
import type { Member, Site } from "../site/page";
import { h } from "../ui/dom";
import { facts } from "../ui/parts";

export interface Entry {
  site: Site;
  member: Member;
  round: Round;
  status: RoundStatus;
}

export function standing({ member, round }: Entry): Member["account"]["contributions"][number] | undefined {
  return member.account.contributions.find((contribution) => contribution.round === round.id);
}

/** Only the browser's own note counts here: the center could call any withdrawal hers. */
export const ownWithdrawal = (digest: string): string => `withdrew/${digest}`;

/** The digest of a submission that is to replace hers, and may not have arrived. */
export const pendingReplacement = (round: Round): string => `replacing/${round.id}`;

export function answerList(shown: Shown): HTMLElement {
  const element = facts(shown.map(([asked, answer]) => [asked, h("strong", { dir: "auto" }, answer)]));
  element.classList.add("answers");
  return element;
}
