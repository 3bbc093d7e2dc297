import type { Round, RoundStatus } from "tpdm";
import { outcome } from "../buy/outcome";
import { type Visit, chosenOrder } from "../buy/purchases";
import { reopenCard } from "../buy/saved";
import { openRound, roundList } from "../round/list";
import { termsCard } from "../round/terms";
import { SERVICES } from "../service/all";
import { cheatCard, closeRoundCard } from "../site/demo";
import { type Site, chosenRound, runPage } from "../site/page";
import { revokedNotice, signInCard } from "../site/sign-in";
import { type Child, h } from "../ui/dom";
import { count, moment } from "../ui/format";
import { actions, button, section } from "../ui/parts";
import { foreseen } from "../ui/problem";

async function listing(site: Site): Promise<Child> {
  const [rounds, member] = await Promise.all([site.market.rounds(), site.member()]);
  const onSale = ({ phase, erased }: RoundStatus): boolean => phase === "sealed" && !erased;
  const largestFirst = rounds.filter(onSale).sort((a, b) => b.contributors - a.contributors);
  const others = rounds.filter((round) => !onSale(round));
  return [
    section(
      "Ready to query",
      roundList("buy", largestFirst, "No round has closed yet. Results go on sale when a round closes."),
    ),
    others.length > 0 && section("Other rounds", roundList("buy", others, "")),
    member && reopenCard(site, member),
    site.isDemo && cheatCard(site),
  ];
}

/** Why nothing can be bought, if so. */
function obstacle(site: Site, round: Round, status: RoundStatus): Child {
  if (status.phase === "aborted") {
    const numbers = `The round closed with ${count(status.contributors)} of the ${count(round.leastContributors)} contributors that it needs.`;
    return foreseen("too_few_contributors", `${numbers} Its keys were erased, and nothing was decrypted.`);
  }
  if (status.erased)
    return foreseen(
      "retention_ended",
      "Nothing more can be bought or audited. Saved records can still be verified.",
    );
  if (status.phase === "sealed") return null;
  const isOpen = status.phase === "open";
  return [
    foreseen(
      "not_sealed",
      isOpen
        ? `The round is open until ${moment(status.closesAt)}. Nothing is decrypted before it has closed.`
        : "The round has closed, and its list is being signed.",
    ),
    actions(button("Check again", site.refresh)),
    site.isDemo && isOpen && closeRoundCard(site, round.id),
  ];
}

function orderForm(visit: Visit): Child {
  const { site, member, round } = visit;
  if (member.account.revoked) return [revokedNotice(), reopenCard(site, member)];
  return [SERVICES[round.service].orderForm(visit), reopenCard(site, member)];
}

runPage(async (site) => {
  const id = chosenRound();
  if (id === null) return listing(site);
  const [[round, status], member] = await Promise.all([openRound(site.market, id), site.member()]);
  const [visit, blocked] = [member && { site, member, round, status }, obstacle(site, round, status)];
  const order = visit && chosenOrder(visit);
  if (order && !blocked) return outcome(visit, order);
  const step = blocked ?? (visit ? orderForm(visit) : signInCard(site, "Sign in to buy"));
  return h(
    "div",
    { class: "with-side" },
    h("div", { class: "stack" }, step),
    h("div", { class: "side" }, termsCard(round, status)),
  );
});

// Placing an order adds to the history, so that Back returns to the form. A link within the page does not count.
addEventListener("popstate", () => {
  if (location.hash === "") location.reload();
});
