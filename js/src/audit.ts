// Drives the WASM module's audit: fetches each step's evidence, and spreads the steps over workers.
import { witness } from "./board.js";
import { type Bytes, toHex } from "./bytes.js";
import { collect, pinKey, withPin } from "./buy.js";
import type { Context, Verified } from "./context.js";
import { Engine } from "./engine.js";
import { emptyIfRefused, linked, unlessAborted } from "./errors.js";
import type { Report } from "./operations.js";
import type { AuditOptions, Audited, Purchase } from "./types.js";

/** Enough to catch a cheat on 1% of the rows 99 times in 100. */
const USUAL_SAMPLE = 475;
/** Steps that are fetched or examined at once, per worker. It bounds the audit's memory. */
const STEPS_PER_WORKER = 2;

interface Examiner {
  engine: Engine;
  handle: number;
}

export function toResult({ verified, full, rowsChecked, checks, failure, claim }: Report): Audited {
  const summary = { full, rowsChecked, checks };
  if (!verified || !claim) {
    return {
      ...summary,
      verified: false,
      failure: failure ?? { check: "evidence", party: "sender", detail: "the audit did not finish" },
    };
  }
  const { offer, contributors, moments } = claim;
  const common = { ...summary, verified, round: { id: claim.round, ...offer }, contributors };
  if (moments && offer.service !== "matching")
    return { ...common, service: offer.service, ...moments.nearest, exact: moments.exact };
  const step = Number(offer.attributes[0]?.step);
  const distances = claim.distances?.map((squared) => Math.sqrt(squared) * step) ?? null;
  return { ...common, service: "matching", matches: claim.matches.map((index) => index + 1), distances };
}

async function fetchEvidence(
  context: Context,
  round: Verified,
  requests: ["center" | "provider", Bytes][],
  signal: AbortSignal,
): Promise<Bytes[]> {
  const fetchOne = async ([holder, body]: (typeof requests)[number]): Promise<Bytes> => {
    const reply = context[holder].bytes("/v1/requests", { body, signal });
    // After the agreed end of retention a refusal is no fault: the audit just cannot be done.
    return Date.now() >= round.terms.erasesAt * 1000 ? reply : reply.catch(emptyIfRefused);
  };
  return Promise.all(requests.map(fetchOne));
}

export async function audit(
  context: Context,
  purchase: Purchase,
  options: AuditOptions,
  onPinned: (verdict: string) => void,
): Promise<Audited> {
  const { engine } = context;
  const round = await context.round(purchase.round, options.signal);
  const seal = await context.seal(round, options.signal);
  const outcome = await collect(context, round, purchase, options);
  const sample = options.full ? 0 : (options.sample ?? USUAL_SAMPLE);
  const { handle, steps, head, checkpoint } = await context.exclusively(pinKey(purchase), async () => {
    const pinned = await withPin(context, purchase);
    const begun = await engine.call("beginAudit", round, pinned, seal, outcome, sample);
    const verdict = pinned.verdict ?? (begun.pin && toHex(begun.pin));
    if (verdict !== undefined) {
      await context.remember(pinKey(purchase), verdict);
      onPinned(verdict);
    }
    return begun;
  });

  const { signal, end } = linked(options.signal);
  const helpers = Array.from({ length: Math.min(engine.workers, steps) - 1 }, () =>
    Engine.start(engine.module, 1),
  );
  const examiners: Promise<Examiner>[] = [
    Promise.resolve({ engine, handle }),
    ...helpers.map(async (started) => ({
      engine: await started,
      handle: await (await started).call("joinAudit", head),
    })),
  ];
  const take = async (step: number): Promise<{ replies: Bytes[]; findings: unknown }> => {
    const examiner = await (examiners[step % examiners.length] ?? { engine, handle });
    const requests = await examiner.engine.call("requests", examiner.handle, step, round, purchase);
    const replies = await fetchEvidence(context, round, requests, signal);
    return { replies, findings: await examiner.engine.call("examine", examiner.handle, step, replies) };
  };
  const ignore = (): void => undefined;
  for (const examiner of examiners) examiner.catch(ignore);
  try {
    if (checkpoint) await witness(context, checkpoint, signal);
    const record: BlobPart[] = [head];
    const { checks } = await engine.call("report", handle);
    const ahead: ReturnType<typeof take>[] = [];
    for (let step = 0, failed = false; step < steps && !failed; step++) {
      options.onProgress?.({ stage: "auditing", done: step, total: steps, checks });
      while (ahead.length < STEPS_PER_WORKER * examiners.length && step + ahead.length < steps) {
        const taken = take(step + ahead.length);
        taken.catch(ignore);
        ahead.push(taken);
      }
      const { replies, findings } = await unlessAborted(ahead.shift() ?? take(step), signal);
      if (options.record) record.push(await engine.call("frames", replies));
      failed = await engine.call("absorb", handle, findings);
    }
    const result = toResult(await engine.call("report", handle));
    return options.record
      ? { ...result, record: new Blob(record, { type: "application/octet-stream" }) }
      : result;
  } finally {
    end();
    engine.call("endAudit", handle).catch(ignore);
    for (const helper of helpers) {
      helper.then((started) => {
        started.stop();
      }, ignore);
    }
  }
}
