import type { Round, RoundStatus } from "tpdm";
import { contributionForm, delivery } from "../contribute/form";
import { receiptCard } from "../contribute/receipt";
import { openRound, roundList } from "../round/list";
import { privacyCard, termsCard } from "../round/terms";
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

/** Whatever the visitor's next step in this round is. */
async function nextStep(site: Site, round: Round, status: RoundStatus): Promise<Child> {
  const member = await site.member();
  if (!member) return obstacle(round, status) || signInCard(site, "Sign in to contribute");
  const listed = member.account.contributions.find((contribution) => contribution.round === round.id);
  const signed = await site.market.submission({ token: member.token, round });
  if (listed && listed.digest !== signed?.digest) {
    return later("Checking the receipt…", async () =>
      receiptCard(site, round, status, await site.market.receipt(listed), false),
    );
  }
  if (signed) return delivery({ site, member, round, status }, signed);
  return member.account.revoked
    ? revokedNotice()
    : obstacle(round, status) || contributionForm({ site, member, round, status });
}

runPage(async (site) => {
  const id = chosenRound();
  if (id === null) return listing(site);
  const [round, status] = await openRound(site.market, id);
  return h(
    "div",
    { class: "with-side" },
    h("div", { class: "side stack" }, termsCard(round, status), privacyCard(round)),
    h("div", { class: "stack" }, await nextStep(site, round, status)),
  );
});
