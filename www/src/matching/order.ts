// Placing an order: a profile and a threshold.
import type { CallOptions, Round } from "tpdm";
import { Values, valueAt } from "../round/values";
import { Activity } from "../ui/activity";
import { type Child, fill, h } from "../ui/dom";
import { counted, figure } from "../ui/format";
import { actions, card, field, form, hint, submitButton } from "../ui/parts";
import { foreseen } from "../ui/problem";
import { voucherField } from "../buy/voucher";
import { type Visit, describe, orderLink, ordersOf, place } from "../buy/purchases";

/** A first threshold, as a share of the largest possible distance. */
const FIRST_REACH = 0.22;

function firstThreshold({ attributes }: Round): string {
  const largest = Math.hypot(...attributes.map(({ min, max }) => Number(max) - Number(min)));
  return String(Number((largest * FIRST_REACH).toPrecision(2)));
}

function explainThreshold(typed: string, { attributes }: Round): string {
  const each = Number(typed.replace(",", ".")) / Math.sqrt(attributes.length);
  const example =
    each > 0 && Number.isFinite(each)
      ? ` That is like being ${figure(each, each / 10)} away on every value.`
      : "";
  return `Someone matches when their straight-line distance from the profile is below this.${example}`;
}

function earlierQueries(visit: Visit): Child {
  const links = ordersOf(visit).map(
    ({ question }, at) =>
      question && h("li", {}, h("a", { href: orderLink(visit.round, at + 1) }, describe(question))),
  );
  return (
    links.length > 0 &&
    card(
      "Your queries",
      h("ol", { class: "bullets" }, links),
      hint("Opening one again is free. They are kept in this browser alone, unless you save them."),
    )
  );
}

/** What is left of both budgets. */
function queriesLeft({ member, round, status }: Visit): [own: number, all: number] {
  const own = member.account.spending.find((spent) => spent.round === round.id)?.queries ?? 0;
  return [round.budget.perConsumer - own, round.budget.total - status.queries];
}

export function queryCards(visit: Visit): Child {
  const { site, member, round } = visit;
  const [[own, all], voucher] = [queriesLeft(visit), voucherField(round)];
  if (own <= 0 || all <= 0) {
    const [who, budget] =
      all <= 0
        ? ["This round has answered", round.budget.total]
        : ["You have asked", round.budget.perConsumer];
    const detail = `${who} the ${counted(budget, "query", "queries")} that its terms allow. The limit protects contributors. Results that you have stay available.`;
    return [foreseen("budget_spent", detail), earlierQueries(visit)];
  }
  const [values, activity, explanation] = [new Values(site.market, round), new Activity(), h("span")];
  const threshold = h("input", { class: "short", inputmode: "decimal", autocomplete: "off", required: true });
  const [profileKey, thresholdKey] = [`profile/${round.id}`, `threshold/${round.id}`];
  values.typed =
    (site.drafts.get(profileKey) as string[] | undefined) ??
    round.attributes.map((attribute) => valueAt(attribute, 0.5));
  threshold.value = (site.drafts.get(thresholdKey) as string | undefined) ?? firstThreshold(round);

  const order = async (options: CallOptions): Promise<void> => {
    const question = { profile: values.typed, threshold: threshold.value };
    await place(visit, {
      question,
      purchase: await site.market.orderMatches({
        token: member.token,
        round,
        ...question,
        voucher: voucher.code(),
        ...options,
      }),
    });
  };
  const submit = async (): Promise<void> => {
    if (await values.check()) await activity.run({ label: "Preparing…", controls: [controls] }, order);
  };
  const controls = h(
    "fieldset",
    { class: "stack" },
    values.element,
    field("Threshold", threshold, explanation),
    voucher.element,
    actions(submitButton("Find matches")),
    hint(
      `The profile is encrypted on this device. You have ${counted(Math.min(own, all), "query", "queries")} left in this round.`,
      round.disclosure === "blind"
        ? " Both operators see the threshold. The provider learns which rows match, and made-up members of its own would show it roughly your profile."
        : " Both operators see the threshold, and made-up members would show the center your profile.",
    ),
  );
  const changed = (): void => {
    site.drafts.set(profileKey, values.typed);
    site.drafts.set(thresholdKey, threshold.value);
    fill(explanation, explainThreshold(threshold.value, round));
  };
  controls.addEventListener("input", changed);
  changed();
  return [card("The profile to look for", form(submit, controls), activity.element), earlierQueries(visit)];
}
