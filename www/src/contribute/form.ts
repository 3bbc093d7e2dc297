// From typed values to a verified receipt. Once something is signed, only those bytes are ever sent.
import { type CallOptions, type Round, type RoundStatus, type Submission, TpdmError } from "tpdm";
import { Values } from "../round/values";
import { SERVICES } from "../service/all";
import type { Entries } from "../service/view";
import type { Member, Site } from "../site/page";
import { Activity } from "../ui/activity";
import { fill, h, moveFocus } from "../ui/dom";
import { actions, button, card, form, hint, notice, paragraph, submitButton } from "../ui/parts";
import { receiptCard } from "./receipt";

/** A contributor in one round. */
export interface Entry {
  site: Site;
  member: Member;
  round: Round;
  status: RoundStatus;
}

const draftKey = (round: Round): string => `values/${round.id}`;

/** Sends a stored submission at once, and gives way to its receipt. */
export function delivery({ site, member, round, status }: Entry, submission: Submission): HTMLElement {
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
      fill(element, receiptCard(site, round, status, receipt, true));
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

export function contributionForm(entry: Entry): HTMLElement {
  const { site, member, round } = entry;
  const own = SERVICES[round.service].entries?.(site.market, round);
  const values: Entries = own ?? new Values(site.market, round);
  const [noun, activity, element] = [
    own ? "answers" : "values",
    new Activity(),
    h("div", { class: "stack" }),
  ];
  values.typed = (site.drafts.get(draftKey(round)) as unknown[] | undefined) ?? [];
  values.element.addEventListener("input", () => site.drafts.set(draftKey(round), values.typed));

  const sign = async (options: CallOptions): Promise<void> => {
    const who = { token: member.token, round };
    const earlier = await site.market.submission(who);
    const submission = earlier ?? (await site.market.sign({ ...who, ...options, ...values.given }));
    const unused = paragraph(
      `You contributed to this round in another tab. That contribution stands, and the ${noun} from this tab were not used.`,
    );
    const sending = delivery(entry, submission);
    fill(element, earlier && notice("warning", "Already signed", unused), sending);
    moveFocus(sending);
  };
  const submit = async (): Promise<void> => {
    if (await values.check()) await activity.run({ label: "Preparing…", controls: [controls] }, sign);
  };
  const makeUp = (): void => {
    values.makeUp();
  };
  const controls = h(
    "fieldset",
    { class: "stack" },
    values.element,
    hint("You can contribute once, and cannot change or withdraw it afterwards."),
    actions(
      submitButton("Encrypt and contribute"),
      site.isDemo && button(`Make up ${noun}`, makeUp, "quiet"),
    ),
  );
  fill(element, card(`Your ${noun}`, form(submit, controls), activity.element));
  return element;
}
