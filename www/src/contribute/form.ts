// From typed values to a verified receipt. Once something is signed, only those bytes are ever sent.
import { type CallOptions, type Receipt, type Round, type Submission, TpdmError } from "tpdm";
import { allowsWithdrawal } from "../round/terms";
import { Values } from "../round/values";
import { SERVICES } from "../service/all";
import type { Entries, Shown } from "../service/view";
import { closeRoundCard } from "../site/demo";
import { Activity } from "../ui/activity";
import { fill, h, moveFocus } from "../ui/dom";
import { actions, button, card, form, hint, notice, paragraph, submitButton } from "../ui/parts";
import { type Entry, answerList, ownWithdrawal, pendingReplacement } from "./entry";
import { receiptCard } from "./receipt";
import { changeCard } from "./withdrawal";

const draftKey = (round: Round): string => `values/${round.id}`;

/** A receipt, with what can still be done about it. */
export function afterwards(
  entry: Entry,
  receipt: Receipt,
  signedHere: boolean,
  answers?: Shown,
): HTMLElement {
  const [{ site, round, status }, element] = [entry, h("div", { class: "stack" })];
  const answerAgain = (): void => {
    fill(element, contributionForm(entry, receipt.digest));
    moveFocus(element);
  };
  const isOpen = status.phase === "open";
  fill(
    element,
    receiptCard(entry, receipt, signedHere, answers),
    isOpen && allowsWithdrawal(round) && changeCard(entry, receipt.digest, answerAgain),
    isOpen && site.isDemo && closeRoundCard(site, round.id),
  );
  return element;
}

/** Sends a stored submission at once, and gives way to its receipt. */
export function delivery(entry: Entry, submission: Submission, answers?: Shown): HTMLElement {
  const { site, member, round } = entry;
  const [activity, afresh, title] = [
    new Activity(),
    h("div"),
    h("span", {}, "Your contribution is on its way"),
  ];
  const explanation = paragraph(
    "It is encrypted, signed and stored on this device. If you reload or lose the connection, the very same message is sent again.",
  );
  const element = h("div", { class: "stack" }, card(title, explanation, activity.element, afresh));

  const send = async (options: CallOptions): Promise<void> => {
    try {
      const receipt = await site.market.deliver(submission, options);
      const hadFocus = element.contains(document.activeElement);
      // A demo visitor goes on to look for herself, and should not have to remember what she entered.
      if (site.isDemo && site.drafts.get(draftKey(round)))
        site.drafts.set(`profile/${round.id}`, site.drafts.get(draftKey(round)));
      site.drafts.set(draftKey(round), undefined);
      fill(element, afterwards(entry, receipt, true, answers));
      if (hadFocus) moveFocus(element);
    } catch (thrown) {
      if (thrown instanceof TpdmError && !thrown.transient) {
        // The package forgets a submission that can never be admitted, and only then signs another.
        const isVoid = !(await site.market.submission({ token: member.token, round }));
        fill(title, "Your contribution has no receipt");
        explanation.hidden = isVoid;
        fill(afresh, isVoid && actions(button("Back to your values", site.refresh)));
      }
      throw thrown;
    }
  };
  void activity.run({ label: "Sending it to the provider…" }, send);
  return element;
}

/** With the digest of a contribution, what is entered takes its place. */
export function contributionForm(entry: Entry, replaced?: string): HTMLElement {
  const { site, member, round } = entry;
  const own = SERVICES[round.service].entries?.(site.market, round);
  const values: Entries = own ?? new Values(site.market, round);
  const [noun, element, lastLook] = [own ? "answers" : "values", h("div", { class: "stack" }), h("div")];
  values.typed = (site.drafts.get(draftKey(round)) as unknown[] | undefined) ?? [];
  values.element.addEventListener("input", () => site.drafts.set(draftKey(round), values.typed));

  const sign = async (answers: Shown, options: CallOptions): Promise<void> => {
    const who = { token: member.token, round, replace: replaced !== undefined };
    const submission = await site.market.sign({ ...who, ...options, ...values.given });
    if (replaced) {
      site.kept.set(ownWithdrawal(replaced), true);
      site.kept.set(pendingReplacement(round), submission.digest);
    }
    const unused = paragraph(
      `You contributed to this round in another tab. That contribution stands, and the ${noun} from this tab were not used.`,
    );
    const sending = delivery(entry, submission, submission.signedEarlier ? undefined : answers);
    fill(element, submission.signedEarlier && notice("warning", "Already signed", unused), sending);
    moveFocus(sending);
  };
  const goBack = (): void => {
    fill(lastLook);
    asking.hidden = false;
    moveFocus(asking);
  };
  const look = async (): Promise<void> => {
    if (!(await values.check())) return;
    const [answers, activity] = [await values.shown(), new Activity()];
    const send = (): Promise<void> =>
      activity.run({ label: "Preparing…", controls: [yes, no] }, (options) => sign(answers, options));
    const [yes, no] = [button("Encrypt and contribute", send, "primary"), button("Change them", goBack)];
    const later = allowsWithdrawal(round)
      ? "You can replace or withdraw them until the round closes."
      : "You can contribute once, and cannot change or withdraw it afterwards.";
    fill(lastLook, card("A last look", answerList(answers), hint(later), actions(yes, no), activity.element));
    asking.hidden = true;
    moveFocus(lastLook);
  };
  const makeUp = (): void => {
    values.makeUp();
  };
  const asking = card(
    `Your ${replaced ? "new " : ""}${noun}`,
    replaced && hint("Your earlier answer counts until this one is in."),
    form(
      look,
      values.element,
      actions(
        submitButton("Continue"),
        replaced && button("Keep my earlier answer", site.refresh, "quiet"),
        site.isDemo && button(`Make up ${noun}`, makeUp, "quiet"),
      ),
    ),
  );
  fill(element, asking, lastLook);
  return element;
}
