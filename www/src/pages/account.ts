import { contributionsSection } from "../account/contributions";
import { inboxSection, repliesSection } from "../account/inbox";
import { spendingCard } from "../account/spending";
import { markSeen } from "../site/news";
import { type Member, type Site, runPage } from "../site/page";
import { revokedNotice, signInCard } from "../site/sign-in";
import { h } from "../ui/dom";
import { count } from "../ui/format";
import { button, facts } from "../ui/parts";

async function signOut(site: Site, { token }: Member): Promise<void> {
  // The token leaves this device even if the center cannot be told.
  site.kept.set("token", undefined);
  site.drafts.clear();
  await site.market.signOut(token).catch(() => undefined);
  await site.refresh();
}

runPage(async (site) => {
  const [member, rounds] = await Promise.all([site.member(), site.market.rounds()]);
  if (!member) return signInCard(site, "Sign in");
  const { token, account } = member;
  markSeen(site.kept, account);
  const summary = facts([
    ["Signed in as", h("bdi", {}, account.name)],
    ["Credits", count(account.credits)],
    ["Paid out", count(account.paid)],
    ["Contributions", count(account.contributions.length)],
  ]);
  summary.classList.add("figures");
  return [
    account.revoked && revokedNotice(),
    h(
      "div",
      { class: "card asked-for" },
      summary,
      button("Sign out", () => signOut(site, member)),
    ),
    await spendingCard(site.market, account, rounds),
    h(
      "div",
      { class: "pair" },
      contributionsSection(site, member, rounds),
      h(
        "div",
        { class: "stack" },
        inboxSection(site.market, token, account.introductions, rounds),
        repliesSection(account.replies, rounds),
      ),
    ),
  ];
});
