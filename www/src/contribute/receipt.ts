import type { Receipt, Round, RoundStatus } from "tpdm";
import { closeRoundCard } from "../site/demo";
import type { Site } from "../site/page";
import type { Child } from "../ui/dom";
import { count, counted } from "../ui/format";
import { actions, card, facts, linkButton, notice, paragraph, technical } from "../ui/parts";

export function notSignedHere(): HTMLElement {
  return notice(
    "warning",
    "This browser did not sign this contribution",
    paragraph(
      "That is expected if you contributed from another device, or cleared this site's data. If not, someone has your password or the center has signed in your place: tell its operator.",
    ),
  );
}

export function receiptDetails({ pseudonym, digest, bytes }: Receipt): HTMLElement {
  return technical({ Pseudonym: pseudonym, Digest: digest, Receipt: bytes });
}

/** Shown only for a receipt that the package has verified. */
export function receiptCard(
  site: Site,
  round: Round,
  status: RoundStatus,
  receipt: Receipt,
  signedHere: boolean,
): Child {
  const proof = paragraph(
    "Your browser has verified the receipt: the provider and the center both signed a board that lists your contribution.",
  );
  const reward =
    status.phase === "aborted"
      ? "None: too few people contributed, so nothing was decrypted."
      : counted(round.reward, "credit") + (status.phase === "sealed" ? "" : ", once the round is sealed");
  return [
    card(
      "Your receipt",
      signedHere ? notice("good", "Done. Your contribution is in.", proof) : notSignedHere(),
      facts([
        ["Place in the round", `Row ${count(receipt.row)}`],
        [
          "Admitted",
          receipt.appealed
            ? "By the center, on appeal: the provider refused it or did not answer."
            : "Through the provider",
        ],
        ["Reward", reward],
      ]),
      receiptDetails(receipt),
      actions(linkButton("See your account", "account.html")),
    ),
    site.isDemo && status.phase === "open" && closeRoundCard(site, round.id),
  ];
}
