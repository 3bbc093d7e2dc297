// The buyer's side of an introduction: one message to a row that matched, and its reply.
import type { Introduction, Market, Purchase, Round } from "tpdm";
import { Activity, later } from "../ui/activity";
import { type Child, fill, h, moveFocus } from "../ui/dom";
import { count } from "../ui/format";
import {
  actions,
  badge,
  button,
  card,
  field,
  form,
  hint,
  options,
  quotation,
  submitButton,
} from "../ui/parts";

function thread({ row, message, reply, declined }: Introduction): HTMLElement {
  const answer =
    reply === null
      ? h("p", {}, badge("neutral", declined ? "Declined" : "No reply yet"))
      : quotation(`Row ${count(row)} replied`, reply);
  return h("li", { class: "stack" }, quotation(`You wrote to row ${count(row)}`, message), answer);
}

export function introductionsCard(
  market: Market,
  purchase: Purchase,
  { matches, round }: { matches: number[]; round: Round },
): HTMLElement {
  const [activity, threads, recipient] = [
    new Activity(),
    h("div", { class: "stack" }),
    h("select", { class: "short" }),
  ];
  const [message, send] = [
    h("textarea", { rows: 2, required: true, maxlength: 1000 }),
    submitButton("Send through the center"),
  ];

  const exchange = (label: string, call: () => Promise<Introduction[]>): Promise<void> =>
    activity.run({ label, controls: [send] }, async () => {
      fill(threads, show(await call()));
      moveFocus(threads);
    });
  const write = async (): Promise<Introduction[]> => {
    const sent = await market.introduce(purchase, Number(recipient.value), message.value);
    message.value = "";
    return sent;
  };
  const letter = form(
    () => exchange("Sending…", write),
    field("To", recipient),
    field("Message", message),
    actions(send),
  );

  function show(sent: Introduction[]): Child {
    const written = new Set(sent.map(({ row }) => row));
    fill(
      recipient,
      options(matches.filter((row) => !written.has(row)).map((row) => [String(row), `Row ${count(row)}`])),
    );
    letter.hidden = recipient.length === 0;
    const check = button(
      "Check for replies",
      () => exchange("Looking for replies…", () => market.introductions(purchase)),
      "small",
    );
    return sent.length > 0 && [h("ul", { class: "threads" }, sent.map(thread)), actions(check)];
  }

  letter.hidden = true;
  fill(
    threads,
    later("Looking for replies…", async () => show(await market.introductions(purchase))),
  );
  return card(
    "Write to a match",
    hint(
      "You can write once to each match. The center relays it and can read it. The contributor may reply or decline, and stays unnamed.",
      round.disclosure === "blind" &&
        " Writing shows the center that this row matched, and the provider whom you chose.",
    ),
    letter,
    activity.element,
    threads,
  );
}
