// Buying matches or a fit, and writing to those who matched.
import { demand } from "./arguments.js";
import { type Bytes, fromHex, toHex } from "./bytes.js";
import { type Context, type Indexed, type Verified, numbered, report } from "./context.js";
import { hasCode, toError } from "./errors.js";
import { Backoff } from "./link.js";
import type { CallOptions, Introduction, Purchase } from "./types.js";

export interface Order {
  profile: string[];
  threshold: string;
}

interface QueryStatus {
  stage: "received" | "evaluating" | "checking" | "decrypting" | "answered" | "failed";
  done: number;
  total: number;
  error: unknown;
}

/** The same for every way of typing the same order. */
async function nameOf({ engine }: Context, round: Verified, order: Order | undefined): Promise<string> {
  const sellsMatches = round.terms.service === "matching";
  demand(
    sellsMatches === (order !== undefined),
    sellsMatches
      ? "this round sells matches, and has no fit"
      : "this round sells statistics, and takes no queries",
  );
  if (!order) return "fit";
  await engine.call("checkValues", round, order.profile);
  const values = await Promise.all(
    order.profile.map((typed, at) => engine.call("preview", round, at, typed)),
  );
  return `${values.join(",")}/${String(await engine.call("bound", round, order.threshold))}`;
}

export function pinKey({ ticket }: Purchase): string {
  return `verdict/${ticket}`;
}

/** The purchase, with the verdict that this storage has pinned for it if there is one. */
export async function withPin(context: Context, purchase: Purchase): Promise<Purchase> {
  const verdict = await context.recall(pinKey(purchase));
  return verdict === undefined ? purchase : { ...purchase, verdict };
}

/** Gets a ticket and encrypts the query. It is stored first, so that the same order is never charged twice. */
export async function order(
  context: Context,
  token: string,
  id: string,
  wanted: Order | undefined,
  options: CallOptions,
): Promise<Purchase> {
  const [{ signal }, { engine }] = [options, context];
  const round = await context.round(id, signal);
  const name = await nameOf(context, round, wanted);
  const [seal, account] = await Promise.all([context.seal(round, signal), context.account(token, signal)]);
  const key = `purchase/${id}/${name}/${account.name}`;
  return context.exclusively(key, async () => {
    const kept = await context.recall(key);
    if (kept !== undefined) return withPin(context, JSON.parse(kept) as Purchase);
    report(options, "ticket");
    const secret = crypto.getRandomValues(new Uint8Array(32));
    const ticket = await context.center.bytes(`/v1/rounds/${id}/tickets`, {
      body: await engine.call("publicKey", secret),
      token,
      signal,
    });
    const purchase: Purchase = { round: id, query: null, ticket: toHex(ticket), secret: toHex(secret) };
    if (wanted) {
      report(options, "encrypting");
      purchase.query = await engine.call("query", round, seal, purchase, wanted.profile, wanted.threshold);
    }
    await context.remember(key, JSON.stringify(purchase));
    return purchase;
  });
}

async function follow(
  { provider }: Context,
  round: string,
  query: NonNullable<Purchase["query"]>,
  options: CallOptions,
): Promise<void> {
  const { signal } = options;
  let status = await provider.json<QueryStatus>(`/v1/rounds/${round}/queries`, {
    body: fromHex(query.bytes),
    signal,
  });
  for (const backoff = new Backoff(); status.stage !== "answered";) {
    if (status.stage === "failed" || status.error) throw toError(status.error);
    report(options, status.stage === "received" ? "evaluating" : status.stage, status.done, status.total);
    await backoff.wait(signal);
    status = await provider.json<QueryStatus>(`/v1/queries/${query.id}`, { signal });
  }
}

/** Has the query answered, or the fit solved, and returns the outcome unverified. */
export async function collect(
  context: Context,
  round: Verified,
  purchase: Purchase,
  options: CallOptions,
): Promise<Bytes> {
  const { signal } = options;
  const body = await context.engine.call("requestOutcome", round, purchase);
  let resends = 0;
  for (const backoff = new Backoff(); ; await backoff.wait(signal)) {
    try {
      if (purchase.query) await follow(context, purchase.round, purchase.query, options);
      return await (purchase.query ? context.center : context.provider).bytes("/v1/requests", {
        body,
        signal,
      });
    } catch (thrown) {
      // A restored holder may have lost the query, and sending it again is free.
      const lost = hasCode(thrown, "not_found") && resends++ < 3;
      if (!lost && !hasCode(thrown, "not_ready")) throw thrown;
      report(options, "waiting");
    }
  }
}

/** Writes to a row if there is a message, and returns all the purchase's introductions. */
export async function introductions(
  context: Context,
  purchase: Purchase,
  letter: { row: number; message: string } | undefined,
  signal?: AbortSignal,
): Promise<Introduction[]> {
  demand(purchase.query !== null, "only a query has matches to write to");
  const round = await context.round(purchase.round, signal);
  const body = await context.engine.call(
    "requestIntroduction",
    round,
    purchase,
    letter ? letter.row - 1 : 0,
    letter?.message,
  );
  return (await context.center.json<Indexed<Introduction>[]>("/v1/requests", { body, signal })).map(numbered);
}
