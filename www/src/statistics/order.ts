// Placing an order: one button.
import type { CallOptions } from "tpdm";
import { type Visit, place } from "../buy/purchases";
import { Activity } from "../ui/activity";
import { type Child, h } from "../ui/dom";
import { counted } from "../ui/format";
import { actions, button, card, hint, paragraph } from "../ui/parts";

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
  const activity = new Activity();
  const order = async (options: CallOptions): Promise<void> => {
    await place(visit, { purchase: await site.market.orderFit({ token: member.token, round, ...options }) });
  };
  const buy = button(
    "Get the statistics",
    () => activity.run({ label: "Preparing…", controls: [buy] }, order),
    "primary",
  );
  return card(
    "What you get",
    onSale,
    actions(buy),
    activity.element,
    hint("A quick audit runs at once. You can follow it with a full one."),
  );
}
