// Withdrawing an answer, and being told of a withdrawal.
import type { Withdrawal } from "tpdm";
import { whoRunsIt } from "../site/contact";
import type { Site } from "../site/page";
import { Activity } from "../ui/activity";
import type { Child } from "../ui/dom";
import { actions, button, card, confirming, notice, paragraph } from "../ui/parts";
import { type Entry, ownWithdrawal } from "./entry";

export function withdrawalNotice({ kept, market }: Site, { digest, cause }: Withdrawal): HTMLElement {
  const fate = "It is in no result, and earns nothing.";
  if (cause === "operator")
    return notice(
      "warning",
      "The center withdrew your answer",
      paragraph(fate, " To learn why, ask ", whoRunsIt(market.file), "."),
    );
  const done = cause === "replaced" ? "replaced" : "withdrawn";
  if (kept.get(ownWithdrawal(digest)))
    return notice("neutral", `You have ${done} your answer`, paragraph(fate));
  return notice(
    "warning",
    `Your answer was ${done}, and not from this browser`,
    paragraph(fate, " If you did not do that on another device, tell ", whoRunsIt(market.file), "."),
  );
}

export function changeCard({ site, member, round }: Entry, digest: string, answerAgain: () => void): Child {
  const activity = new Activity();
  const withdraw = (): Promise<void> =>
    activity.run({ label: "Withdrawing…" }, async (options) => {
      site.kept.set(ownWithdrawal(digest), true);
      await site.market.withdraw({ token: member.token, round, ...options });
      await site.refresh();
    });
  return card(
    "Made a mistake?",
    paragraph("Until the round closes you can replace or withdraw your answer, from any device."),
    actions(
      button("Replace my answer", answerAgain),
      confirming(
        "Withdraw it",
        paragraph("It will be in no result, and earn nothing. You can answer again while the round is open."),
        withdraw,
      ),
    ),
    activity.element,
  );
}
