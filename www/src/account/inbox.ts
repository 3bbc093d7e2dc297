// The contributor's side of an introduction: she replies once, or declines.
import type { Introduction, Market, RoundStatus } from "tpdm";
import { Activity } from "../ui/activity";
import { type Child, fill, h, moveFocus } from "../ui/dom";
import { paged } from "../ui/pager";
import {
  actions,
  badge,
  button,
  empty,
  field,
  form,
  paragraph,
  quotation,
  section,
  submitButton,
} from "../ui/parts";

const PER_PAGE = 8;

function isAnswered({ reply, declined }: Introduction): boolean {
  return declined || reply !== null;
}

function answerGiven({ reply }: Introduction): HTMLElement {
  return reply === null ? paragraph(badge("neutral", "You declined")) : quotation("You replied", reply);
}

function answerForm(market: Market, token: string, introduction: Introduction, place: HTMLElement): Child {
  const [activity, text] = [new Activity(), h("textarea", { rows: 2, required: true, maxlength: 1000 })];
  const answer = (reply: string | null): Promise<void> =>
    activity.run({ label: "Sending…", controls: [controls] }, async () => {
      await market.reply(token, introduction, reply);
      fill(place, answerGiven(Object.assign(introduction, { reply, declined: reply === null })));
      moveFocus(place);
    });
  const controls = h(
    "fieldset",
    { class: "stack" },
    field(
      "Your reply",
      text,
      "You can answer once. The buyer learns who you are only if you say so. The center can read it.",
    ),
    actions(
      submitButton("Send reply"),
      button("Decline", () => answer(null)),
    ),
  );
  return [form(() => answer(text.value), controls), activity.element];
}

export function inboxSection(
  market: Market,
  token: string,
  introductions: Introduction[],
  rounds: RoundStatus[],
): HTMLElement {
  const item = (introduction: Introduction): HTMLElement => {
    const title = rounds.find(({ id }) => id === introduction.round)?.title ?? "a round";
    const place = h("div", { class: "stack" });
    fill(
      place,
      isAnswered(introduction) ? answerGiven(introduction) : answerForm(market, token, introduction, place),
    );
    return h(
      "li",
      { class: "card stack" },
      quotation(`A buyer whom you matched in “${title}” wrote`, introduction.message),
      place,
    );
  };
  const waitingFirst = introductions.toSorted((a, b) => Number(isAnswered(a)) - Number(isAnswered(b)));
  return section(
    "Introductions",
    introductions.length === 0
      ? empty(
          "No messages. A buyer whose query you match can write to you here, without learning who you are.",
        )
      : paged(waitingFirst, (page) => h("ul", { class: "stack" }, page.map(item)), PER_PAGE),
  );
}

/** Nothing, for someone who has had no answer to a message of her own. */
export function repliesSection(replies: Introduction[], rounds: RoundStatus[]): Child {
  const item = ({ round, row, message, reply }: Introduction): HTMLElement =>
    h(
      "li",
      { class: "card stack" },
      quotation(
        `You wrote to row ${String(row)} of “${rounds.find(({ id }) => id === round)?.title ?? "a round"}”`,
        message,
      ),
      reply === null ? paragraph(badge("neutral", "Declined")) : quotation("They replied", reply),
    );
  return (
    replies.length > 0 &&
    section(
      "Replies to you",
      paged(replies, (page) => h("ul", { class: "stack" }, page.map(item)), PER_PAGE),
    )
  );
}
