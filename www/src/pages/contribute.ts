import type { Round, RoundStatus } from "tpdm";
import { type Entry, pendingReplacement, standing } from "../contribute/entry";
import { afterwards, contributionForm, delivery } from "../contribute/form";
import { withdrawalNotice } from "../contribute/withdrawal";
import { openRound, roundList } from "../round/list";
import { allowsWithdrawal, termsInBrief } from "../round/terms";
import { type Site, chosenRound, runPage } from "../site/page";
import { revokedNotice, signInCard } from "../site/sign-in";
import { later } from "../ui/activity";
import { type Child, h } from "../ui/dom";
import { badge, section } from "../ui/parts";
import { foreseen } from "../ui/problem";

async function listing(site: Site): Promise<Child> {
  const [rounds, member] = await Promise.all([site.market.rounds(), site.member()]);
  const mark = ({ id }: RoundStatus): Child =>
    member?.account.contributions.some(({ round }) => round === id) && badge("good", "You have contributed");
  const open = rounds.filter(({ phase }) => phase === "open");
  return section(
    "Open rounds",
    roundList("contribute", open, "No round is open at the moment. Come back later.", mark),
  );
}

function obstacle(round: Round, status: RoundStatus): Child {
  if (status.phase !== "open")
    return foreseen("round_closed", "It takes no more contributions. Choose an open round instead.");
  return (
    status.contributors >= round.mostContributors &&
    foreseen("round_full", "It has all the contributors that it takes.")
  );
}

/** The center lists this contribution. It could hide a withdrawal, so the provider is asked as well. */
async function listedContribution(
  entry: Entry,
  listed: { round: string; digest: string },
  signedHere: boolean,
): Promise<Child> {
  const { site, round } = entry;
  const withdrawal = allowsWithdrawal(round) && (await site.market.withdrawal(listed));
  return withdrawal
    ? withdrawalNotice(site, withdrawal)
    : afterwards(entry, await site.market.receipt(listed), signedHere);
}

/** Whatever the visitor's next step in this round is. */
async function nextStep(site: Site, round: Round, status: RoundStatus): Promise<Child> {
  const member = await site.member();
  if (!member) return obstacle(round, status) || signInCard(site, "Sign in to contribute");
  const entry = { site, member, round, status };
  const [listed, signed] = [standing(entry), await site.market.submission({ token: member.token, round })];
  const signedHere = listed?.digest === signed?.digest;
  // One that the center had owned up to would be forgotten by now.
  const hidden =
    signed &&
    !signedHere &&
    allowsWithdrawal(round) &&
    (await site.market.withdrawal(signed).catch(() => undefined));
  if (hidden) return withdrawalNotice(site, hidden);
  const isPending = status.phase === "open" && signed?.digest === site.kept.get(pendingReplacement(round));
  if (signed && (!listed || (signedHere ? !allowsWithdrawal(round) : isPending)))
    return delivery(entry, signed);
  const latest = member.account.withdrawals.find((withdrawal) => withdrawal.round === round.id);
  if (listed) return later("Checking the receipt…", () => listedContribution(entry, listed, signedHere));
  return [
    latest && withdrawalNotice(site, latest),
    member.account.revoked ? revokedNotice() : obstacle(round, status) || contributionForm(entry),
  ];
}

runPage(async (site) => {
  const id = chosenRound();
  if (id === null) return listing(site);
  const [round, status] = await openRound(site.market, id, true);
  return h(
    "div",
    { class: "with-side" },
    h("div", { class: "side" }, termsInBrief(round, status)),
    h("div", { class: "stack" }, await nextStep(site, round, status)),
  );
});
