// What a round asks, pays and may reveal, in plain words.
import type { Round, RoundStatus } from "tpdm";
import { SERVICES } from "../service/all";
import { count, counted, moment } from "../ui/format";
import { bullets, card, disclosure, facts, technical } from "../ui/parts";

function budget({ budget }: Round, used: number): string {
  return `${counted(budget.total, "query", "queries")} in all, and ${count(budget.perConsumer)} for each buyer. Used so far: ${count(used)}.`;
}

export function termsCard(round: Round, status: RoundStatus): HTMLElement {
  const isOpen = status.phase === "open";
  return card(
    "The terms",
    facts([
      ["Buyers learn", SERVICES[round.service].buyersLearn(round)],
      ...(round.budget.total > 0 ? [["Query budget", budget(round, status.queries)] as const] : []),
      ["Reward", `${counted(round.reward, "credit")} for each contribution, once the round is sealed.`],
      [
        "Contributors",
        isOpen
          ? `At least ${count(round.leastContributors)}, or nothing is decrypted.`
          : count(status.contributors),
      ],
      ...(isOpen ? [["Closes", moment(round.closesAt)] as const] : []),
      ["Keys erased", moment(round.erasesAt)],
    ]),
    technical({ Round: round.id }),
  );
}

export function privacyCard(round: Round): HTMLElement {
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
        "Whoever serves this page could change it, and read what you type.",
        "Like any server, the provider sees the network address that you send from.",
        "A proof shows that a value is in range, not that it is true.",
      ]),
    ),
  );
}
