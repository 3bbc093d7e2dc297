// An account's contributions. The center lists them; this browser checks each one.
import type { Account, RoundStatus, Withdrawal } from "tpdm";
import { notSignedHere, receiptDetails } from "../contribute/receipt";
import { withdrawalNotice } from "../contribute/withdrawal";
import { allowsWithdrawal } from "../round/terms";
import { type Member, type Site, roundLink } from "../site/page";
import { later } from "../ui/activity";
import { checklist } from "../ui/checklist";
import { type Child, h } from "../ui/dom";
import { count, counted } from "../ui/format";
import { paged } from "../ui/pager";
import { badge, empty, hint, section } from "../ui/parts";

type Contribution = Account["contributions"][number];

const PER_PAGE = 8;

async function evidence(
  site: Site,
  token: string,
  contribution: Contribution,
  phase: RoundStatus["phase"] | undefined,
): Promise<Child> {
  const { market } = site;
  const isChangeable = allowsWithdrawal(await market.round(contribution.round));
  const withdrawal = isChangeable && (await market.withdrawal(contribution));
  if (withdrawal) return withdrawalNotice(site, withdrawal);
  const receipt = await market.receipt(contribution);
  const signedHere =
    (await market.submission({ token, round: contribution.round }))?.digest === receipt.digest;
  const isSealed = phase === "sealed";
  if (isSealed) await market.verifySealed(receipt);
  const unsealed =
    phase === "aborted"
      ? "Never counted: too few people contributed, so nothing was decrypted"
      : "Not counted yet: the reward comes when the round closes";
  const listed = `Receipt verified: row ${count(receipt.row)} on the board${receipt.appealed ? ", admitted on appeal" : ""}`;
  return [
    checklist(
      [
        { check: "receipt", claim: listed, status: "passed" },
        {
          check: "seal",
          claim: isSealed ? "Verified on the round's final list" : unsealed,
          status: isSealed ? "passed" : "unfinished",
        },
      ],
      "Note",
    ),
    !signedHere && notSignedHere(site),
    isChangeable &&
      phase === "open" &&
      hint(h("a", { href: roundLink("contribute", contribution.round) }, "Replace or withdraw it")),
    receiptDetails(receipt),
  ];
}

export function contributionsSection(
  site: Site,
  { token, account }: Member,
  rounds: RoundStatus[],
): HTMLElement {
  const all = [...account.contributions, ...account.withdrawals];
  const item = (contribution: Contribution | Withdrawal): HTMLElement => {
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
        "credits" in contribution &&
          contribution.credits > 0 &&
          badge("good", counted(contribution.credits, "credit")),
      ),
      "cause" in contribution
        ? withdrawalNotice(site, contribution)
        : later("Checking the receipt…", () => evidence(site, token, contribution, status?.phase)),
    );
  };
  return section(
    "Your contributions",
    all.length === 0
      ? [
          empty("You have not contributed yet."),
          hint(h("a", { href: "contribute.html" }, "See the open rounds")),
        ]
      : paged(all, (page) => h("ul", { class: "stack" }, page.map(item)), PER_PAGE),
  );
}
