import type { Receipt } from "tpdm";
import type { Shown } from "../service/view";
import { whoRunsIt } from "../site/contact";
import type { Site } from "../site/page";
import type { Child } from "../ui/dom";
import { count, counted } from "../ui/format";
import { actions, card, facts, hint, linkButton, notice, paragraph, technical } from "../ui/parts";
import { type Entry, answerList } from "./entry";

export function notSignedHere({ market }: Site): HTMLElement {
  return notice(
    "neutral",
    "You have already answered, on another device",
    paragraph(
      "Or in this browser, before its data was cleared. If it was not you, tell ",
      whoRunsIt(market.file),
      ".",
    ),
  );
}

export function receiptDetails({ pseudonym, digest, bytes }: Receipt): HTMLElement {
  return technical({ Pseudonym: pseudonym, Digest: digest, Receipt: bytes });
}

/** Shown only for a receipt that the package has verified. The answers are known only to the page that signed them. */
export function receiptCard(
  { site, round, status }: Entry,
  receipt: Receipt,
  signedHere: boolean,
  answers?: Shown,
): Child {
  const proof = paragraph(
    "Your browser has verified the receipt: the provider and the center both signed a board that lists your contribution.",
  );
  const reward =
    status.phase === "aborted"
      ? "None: too few people contributed, so nothing was decrypted."
      : counted(round.reward, "credit") + (status.phase === "sealed" ? "" : ", once the round has closed");
  return card(
    "Your receipt",
    signedHere ? notice("good", "Done. Your contribution is in.", proof) : notSignedHere(site),
    answers && [
      answerList(answers),
      hint("These are shown only while this page is open. They are stored nowhere unencrypted."),
    ],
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
  );
}
