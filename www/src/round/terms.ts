// What a round asks, pays and may reveal, in plain words.
import type { Round, RoundStatus } from "tpdm";
import { SERVICES } from "../service/all";
import { h } from "../ui/dom";
import { count, counted, day, moment } from "../ui/format";
import { bullets, card, disclosure, facts, technical } from "../ui/parts";
import { hasLongDescription } from "./list";

function budget({ budget }: Round, used: number): string {
  return `${counted(budget.total, "query", "queries")} in all, and ${count(budget.perConsumer)} for each buyer. Used so far: ${count(used)}.`;
}

/** Whether its contributions can be withdrawn or replaced until it closes. */
export function allowsWithdrawal({ service, disclosure }: Round): boolean {
  return service === "survey" || disclosure === "blind";
}

function closing(round: Round, { closesAt }: RoundStatus): string {
  return moment(closesAt) + (closesAt === round.closesAt ? "" : ` (extended from ${moment(round.closesAt)})`);
}

/** Three lines, which unfold to all the terms. Where there is room beside the form, they start unfolded. */
export function termsInBrief(round: Round, status: RoundStatus): HTMLElement {
  const isOpen = status.phase === "open";
  const closes = `${status.closesAt === round.closesAt ? "Closes" : "Extended to"} ${day(status.closesAt)}`;
  const lines = [
    "Your answers are encrypted here.",
    SERVICES[round.service].inBrief(round),
    `${isOpen ? closes : "Closed"} · ${counted(round.reward, "credit")}`,
  ];
  const element = disclosure(
    lines.map((line) => h("span", {}, line)),
    hasLongDescription(round) && h("p", { class: "as-written", dir: "auto" }, round.description),
    termsCard(round, status),
    privacyCard(round),
  );
  element.classList.add("brief");
  element.open = matchMedia("(min-width: 56rem)").matches;
  return element;
}

export function termsCard(round: Round, status: RoundStatus): HTMLElement {
  const isOpen = status.phase === "open";
  return card(
    "The terms",
    facts([
      ["Buyers learn", SERVICES[round.service].buyersLearn(round)],
      ...(round.budget.total > 0 ? [["Query budget", budget(round, status.queries)] as const] : []),
      ["Reward", `${counted(round.reward, "credit")} for each contribution, once the round has closed.`],
      ...(round.buyers
        ? [["Price", h("bdi", {}, round.price ? round.price : "One voucher from the provider.")] as const]
        : []),
      [
        "Contributors",
        isOpen
          ? `At least ${count(round.leastContributors)}, or nothing is decrypted.`
          : count(status.contributors),
      ],
      ...(isOpen ? [["Closes", closing(round, status)] as const] : []),
      ["Keys erased", moment(round.erasesAt)],
    ]),
    technical({ Round: round.id }),
  );
}

function privacyCard(round: Round): HTMLElement {
  return card(
    "What can be learned about you",
    bullets([
      "Neither the provider nor the center can decrypt your values alone. Together they can.",
      "The center knows which pseudonym is yours. The provider and buyers are not told.",
      ...SERVICES[round.service].reveals(round),
    ]),
    disclosure(
      "What else you are trusting",
      bullets([
        "The provider cannot alter your contribution, or drop it once you have a receipt, without the center or an audit noticing.",
        "The center could invent contributors, or sign in your place. Your account page shows any contribution in your name that this browser did not sign.",
        ...(allowsWithdrawal(round)
          ? [
              "The center could withdraw your answer without being asked. This page and your account page would show that.",
            ]
          : []),
        "Whoever serves this page could change it, and read what you type.",
        "Like any server, the provider sees the network address that you send from.",
        "A proof shows that a value is in range, not that it is true.",
      ]),
    ),
  );
}
