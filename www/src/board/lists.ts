// One round's lists.
import type { Market, Round } from "tpdm";
import { allowsWithdrawal } from "../round/terms";
import { SERVICES } from "../service/all";
import { resubmissions } from "../site/holders";
import { later } from "../ui/activity";
import { type Child, h } from "../ui/dom";
import { count, counted, moment } from "../ui/format";
import { badge, shortCode } from "../ui/parts";
import type { RoundHistory } from "./history";
import { contents, fold, list } from "./list";

const CAUSES = {
  asked: "Its owner asked",
  replaced: "Its owner replaced it",
  operator: "The center's operator",
};

const pseudonymOf = ({ pseudonym }: { pseudonym: string }): string => pseudonym;

function resubmitList(market: Market, round: Round): HTMLElement {
  const title = "Resubmit list";
  const about =
    "Submissions that arrived in a batch with bad ones, and that their senders' browsers send again. This list is the provider's own word: it is not on the board, so it cannot be verified.";
  const load = async (): Promise<Child> =>
    contents({
      title,
      about,
      items: await resubmissions(market, round.id),
      headings: ["Submission"],
      cells: (hash) => [shortCode(hash)],
      code: (hash) => hash,
    });
  return fold(title, undefined, later("Asking the provider…", load));
}

export function roundLists(market: Market, round: Round, history: RoundHistory): Child {
  return [
    list({
      title: "Admitted",
      about: "The contributions that were verified and admitted.",
      items: history.whitelist,
      headings: ["Row", "Pseudonym", "How"],
      cells: ({ row, pseudonym, appealed }) => [
        count(row),
        shortCode(pseudonym),
        appealed ? "On appeal" : "Through the provider",
      ],
      code: pseudonymOf,
    }),
    allowsWithdrawal(round) &&
      list({
        title: "Withdrawn",
        about: "Admitted contributions that count no longer. The cause is the center's word.",
        items: history.withdrawals,
        headings: ["Row", "Cause"],
        cells: ({ row, cause }) => [count(row), CAUSES[cause]],
        code: ({ row }) => String(row),
      }),
    history.extensions.length > 0 &&
      list({
        title: "Extensions",
        about: "Each time that the center moved the closing time.",
        items: history.extensions,
        headings: ["From", "To"],
        cells: ({ from, to }) => [moment(from), moment(to)],
        code: () => "",
      }),
    list({
      title: "Blacklist",
      about:
        "Submissions that failed their checks. Only one with a valid signature says anything about the pseudonym's owner.",
      items: history.blacklist,
      headings: ["Pseudonym", "What failed"],
      cells: ({ pseudonym, attributable }) => [
        shortCode(pseudonym),
        attributable
          ? "A bad proof, signed by the pseudonym's owner"
          : "A bad signature: anyone could have sent it",
      ],
      code: pseudonymOf,
    }),
    resubmitList(market, round),
    list({
      title: "Reward list",
      about: "The pseudonyms on the final list. Nobody is on it until the round has closed.",
      items: history.rewarded,
      headings: ["Row", "Pseudonym", "Reward"],
      cells: ({ row, pseudonym }) => [count(row), shortCode(pseudonym), counted(round.reward, "credit")],
      code: pseudonymOf,
    }),
    SERVICES[round.service].boardLists?.(round, history),
    list({
      title: "Openings",
      about:
        "Each time the center's operator looked up who is behind a blacklisted pseudonym. The board says why, never who.",
      items: history.openings,
      headings: ["Pseudonym", "Reason", "Account"],
      cells: ({ pseudonym, reason, revoked }) => [
        shortCode(pseudonym),
        h("bdi", {}, reason),
        revoked ? badge("bad", "Revoked") : "Not revoked",
      ],
      code: pseudonymOf,
    }),
  ];
}
