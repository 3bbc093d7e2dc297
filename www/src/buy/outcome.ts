// Audits a purchase, and shows the result only as far as the audit vouches for it.
import type { Audited } from "tpdm";
import { checksCard, limits, verdict } from "../result/assurance";
import { downloadsCard } from "../result/downloads";
import { SERVICES } from "../service/all";
import { roundLink } from "../site/page";
import { Activity } from "../ui/activity";
import { type Child, fill, h, moveFocus } from "../ui/dom";
import { counted } from "../ui/format";
import { actions, button, card, linkButton, paragraph } from "../ui/parts";
import { type Order, type Visit, demandFullAudit, describe, needsFullAudit } from "./purchases";
import { saveCard } from "./saved";

/** Up to here a sample would cover nearly every row anyway. */
const MOST_ROWS_IN_FULL_AT_ONCE = 500;
/** Beyond this, a full audit keeps its evidence only on request, so that its memory stays bounded. */
const MOST_ROWS_RECORDED = 5000;

class Outcome {
  readonly element = h("div", { class: "stack" });

  constructor(
    readonly visit: Visit,
    readonly order: Order,
  ) {
    const activity = new Activity();
    const isSmall = order.question !== undefined && visit.status.contributors <= MOST_ROWS_IN_FULL_AT_ONCE;
    // Once an audit has failed, a reload must not bring back a quick one that passes.
    const full = isSmall || needsFullAudit(visit.site, order.purchase);
    const record = !full || visit.status.contributors <= MOST_ROWS_RECORDED;
    fill(this.element, card("Getting and auditing the result", activity.element));
    const work = {
      label: "Asking the provider…",
      ifCancelled: "Your purchase is kept, and is not charged again.",
    };
    void activity.run(work, async (options) => {
      this.#show(await visit.site.market.audit(order.purchase, { ...options, full, record }));
    });
  }

  #fullAuditCard(missed: Child): HTMLElement {
    const { site, status } = this.visit;
    const [activity, keep] = [
      new Activity(),
      h("input", { type: "checkbox", checked: status.contributors <= MOST_ROWS_RECORDED }),
    ];
    const audit = (): Promise<void> =>
      activity.run(
        {
          label: "Starting the full audit…",
          controls: [start, keep],
          ifCancelled: "The quick audit's result still stands.",
        },
        async (options) => {
          this.#show(
            await site.market.audit(this.order.purchase, { ...options, full: true, record: keep.checked }),
          );
        },
      );
    const start = button("Run the full audit", audit, "primary");
    return card(
      "Make sure",
      missed,
      paragraph(
        `The full audit downloads and checks all ${counted(status.contributors, "contribution")}. It costs nothing but time.`,
      ),
      !keep.checked &&
        h("label", {}, keep, " Keep the evidence for a record, which takes a few kilobytes for each row"),
      actions(start),
      activity.element,
    );
  }

  #show(result: Audited): void {
    if (!result.verified) demandFullAudit(this.visit.site, this.order.purchase);
    const [headline, missed] = [verdict(result), result.verified && limits(result)];
    const main = [
      result.verified && SERVICES[result.service].findings(result, this),
      (result.verified || result.record) && downloadsCard(result, this.visit.round.id),
    ];
    fill(
      this.element,
      headline,
      h(
        "div",
        { class: "with-side" },
        missed && h("div", { class: "side" }, this.#fullAuditCard(missed)),
        h("div", { class: "stack" }, main),
        h("div", { class: "side" }, checksCard(result)),
      ),
    );
    moveFocus(headline);
  }
}

export function outcome(visit: Visit, order: Order): Child {
  const { question } = order;
  return [
    question &&
      h(
        "div",
        { class: "asked-for" },
        paragraph(h("strong", {}, "Your query: "), describe(question)),
        linkButton("Ask another", roundLink("buy", visit.round.id), "small"),
      ),
    new Outcome(visit, order).element,
    saveCard(visit.site, order),
  ];
}
