// Placing an order: one button.
import type { CallOptions } from "tpdm";
import { type Visit, place } from "../buy/purchases";
import { voucherField } from "../buy/voucher";
import { Activity } from "../ui/activity";
import { type Child, h } from "../ui/dom";
import { counted } from "../ui/format";
import { actions, card, form, hint, paragraph, submitButton } from "../ui/parts";

export function attributesOnSale({ round, status }: Visit): Child {
  return [
    paragraph(
      `The ${round.service === "means" ? "average" : "average, spread and correlations"} of these values, over ${counted(status.contributors, "contributor")}:`,
    ),
    h(
      "ul",
      { class: "chips" },
      round.attributes.map(({ name, unit }) => h("li", {}, unit ? `${name} (${unit})` : name)),
    ),
  ];
}

export function fitOrderCard(visit: Visit, onSale: Child): HTMLElement {
  const { site, member, round } = visit;
  const [activity, voucher, buy] = [new Activity(), voucherField(round), submitButton("Get the statistics")];
  const order = async (options: CallOptions): Promise<void> => {
    await place(visit, {
      purchase: await site.market.orderFit({
        token: member.token,
        round,
        voucher: voucher.code(),
        ...options,
      }),
    });
  };
  return card(
    "What you get",
    onSale,
    form(() => activity.run({ label: "Preparing…", controls: [buy] }, order), voucher.element, actions(buy)),
    activity.element,
    hint("A quick audit runs at once. You can follow it with a full one."),
  );
}
