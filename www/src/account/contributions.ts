// An account's contributions. The center lists them; this browser checks each one.
import type { Account, Market, RoundStatus } from "tpdm";
import { notSignedHere, receiptDetails } from "../contribute/receipt";
import { roundLink } from "../site/page";
import { later } from "../ui/activity";
import { checklist } from "../ui/checklist";
import { type Child, h } from "../ui/dom";
import { count, counted } from "../ui/format";
import { paged } from "../ui/pager";
import { badge, empty, hint, section } from "../ui/parts";

type Contribution = Account["contributions"][number];

const PER_PAGE = 8;

async function evidence(
  market: Market,
  token: string,
  contribution: Contribution,
  phase: RoundStatus["phase"] | undefined,
): Promise<Child> {
  const receipt = await market.receipt(contribution);
  const signedHere =
    (await market.submission({ token, round: contribution.round }))?.digest === receipt.digest;
  const isSealed = phase === "sealed";
  if (isSealed) await market.verifySealed(receipt);
  const unsealed =
    phase === "aborted"
      ? "Never sealed: too few people contributed, so nothing was decrypted"
      : "Not sealed yet: the reward comes when the round closes";
  const listed = `Receipt verified: row ${count(receipt.row)} on the board${receipt.appealed ? ", admitted on appeal" : ""}`;
  return [
    checklist(
      [
        { check: "receipt", claim: listed, status: "passed" },
        {
          check: "seal",
          claim: isSealed ? "Verified under the round's seal" : unsealed,
          status: isSealed ? "passed" : "unfinished",
        },
      ],
      "Note",
    ),
    !signedHere && notSignedHere(),
    receiptDetails(receipt),
  ];
}

export function contributionsSection(
  market: Market,
  token: string,
  account: Account,
  rounds: RoundStatus[],
): HTMLElement {
  const item = (contribution: Contribution): HTMLElement => {
    const status = rounds.find(({ id }) => id === contribution.round);
    const title = h(
      "h3",
      {},
      h("a", { href: roundLink("board", contribution.round), dir: "auto" }, status?.title ?? "A round"),
    );
    return h(
      "li",
      { class: "card stack" },
      h(
        "div",
        { class: "asked-for" },
        title,
        contribution.credits > 0 && badge("good", counted(contribution.credits, "credit")),
      ),
      later("Checking the receipt…", () => evidence(market, token, contribution, status?.phase)),
    );
  };
  return section(
    "Your contributions",
    account.contributions.length === 0
      ? [
          empty("You have not contributed yet."),
          hint(h("a", { href: "contribute.html" }, "See the open rounds")),
        ]
      : paged(account.contributions, (page) => h("ul", { class: "stack" }, page.map(item)), PER_PAGE),
  );
}
