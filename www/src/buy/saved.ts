// A purchase as a file, since a browser may drop what a site has stored: Safari does after seven idle days.
import { type Purchase, TpdmError } from "tpdm";
import type { Member, Site } from "../site/page";
import { Activity } from "../ui/activity";
import { h } from "../ui/dom";
import { json, save } from "../ui/files";
import { actions, button, card, field, hint } from "../ui/parts";
import { type Order, type Question, demandFullAudit, needsFullAudit, place } from "./purchases";

interface Saved extends Order {
  format: typeof FORMAT;
  /** The center's key. */
  market: string;
  needsFullAudit: boolean;
}

const FORMAT = "tpdm-purchase-1";
/** Far above the purchase of the widest round. */
const MOST_BYTES = 4 << 20;

export function saveCard(site: Site, order: Order): HTMLElement {
  const saveIt = (): void => {
    const saved: Saved = {
      format: FORMAT,
      market: site.market.file.center.key,
      ...order,
      needsFullAudit: needsFullAudit(site, order.purchase),
    };
    const { round, query } = order.purchase;
    save(`purchase-${(query?.id ?? round).slice(0, 8)}.json`, json(saved));
  };
  return card(
    "Keep your purchase",
    hint(
      "This browser may forget it: Safari does after a week without a visit. The file opens it again, free, in any browser. Whoever has the file can read your query and its result.",
    ),
    actions(button("Save the purchase", saveIt)),
  );
}

function isQuestion(value: unknown): value is Question {
  const { profile, threshold } = Object(value) as Partial<Record<keyof Question, unknown>>;
  return (
    Array.isArray(profile) && [threshold, ...(profile as unknown[])].every((one) => typeof one === "string")
  );
}

function isPurchase(value: unknown): value is Purchase {
  const { round, query, ticket, secret, verdict = "00" } = Object(value) as Partial<Purchase>;
  const parts: unknown[] = [
    round,
    ticket,
    secret,
    verdict,
    ...(query ? [query.id, query.bytes, query.profile ?? "00"] : []),
  ];
  return parts.every((part) => typeof part === "string" && /^[0-9a-f]+$/.test(part));
}

async function read(site: Site, file: File): Promise<Saved> {
  const refusal = (why: string): TpdmError => new TpdmError("invalid_argument", `“${file.name}” ${why}`);
  const parsed: unknown = await new Response(file.size <= MOST_BYTES ? file : "")
    .json()
    .catch(() => undefined);
  const saved = Object(parsed) as Partial<Saved>;
  if (saved.format !== FORMAT) throw refusal("is not a saved purchase");
  if (saved.market !== site.market.file.center.key) throw refusal("is a purchase from another market");
  const whole =
    isPurchase(saved.purchase) && (saved.purchase.query ? isQuestion(saved.question) : !saved.question);
  if (!whole) throw refusal("is damaged");
  return saved as Saved;
}

export function reopenCard(site: Site, member: Member): HTMLElement {
  const [chooser, activity] = [h("input", { type: "file", accept: ".json" }), new Activity()];
  const reopen = async (file: File): Promise<void> => {
    const { purchase, question, needsFullAudit } = await read(site, file);
    // Without its verdict, holders who have seen its sample could since have answered around it.
    if (needsFullAudit || purchase.verdict === undefined) demandFullAudit(site, purchase);
    await place({ site, member, round: { id: purchase.round } }, { purchase, ...(question && { question }) });
  };
  chooser.addEventListener("change", () => {
    const file = chooser.files?.[0];
    if (file) void activity.run({ label: "Opening…", controls: [chooser] }, () => reopen(file));
  });
  return card(
    "Bought before?",
    field("Open a saved purchase", chooser, "It is not charged again."),
    activity.element,
  );
}
