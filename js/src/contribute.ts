// Contributing: sign once, store, and resend the same bytes until there is a verified receipt.
import { witness } from "./board.js";
import { type Bytes, fromHex, toHex } from "./bytes.js";
import { type Context, type Verified, numbered, report } from "./context.js";
import { TpdmError, emptyIfRefused, hasCode, isRefusal, toError } from "./errors.js";
import { Backoff } from "./link.js";
import type { CallOptions, Receipt, Signing, Submission } from "./types.js";

/** The provider has this many milliseconds to come back before the center is asked instead. */
const APPEAL_AFTER = 4000;
const PROVIDER_TIMEOUT = 20_000;

async function keyFor(context: Context, token: string, round: string, signal?: AbortSignal): Promise<string> {
  return `submission/${round}/${(await context.account(token, signal)).name}`;
}

async function identify(context: Context, round: Verified, bytes: string): Promise<Submission> {
  const [pseudonym, digest] = await context.engine.call("identify", round, fromHex(bytes));
  return { round: round.terms.id, pseudonym, digest, bytes };
}

async function stored(context: Context, round: Verified, key: string): Promise<Submission | undefined> {
  const bytes = await context.recall(key);
  const submission = bytes === undefined ? undefined : await identify(context, round, bytes);
  const isVoid = submission && (await context.recall(`void/${submission.digest}`)) !== undefined;
  return isVoid ? undefined : submission;
}

export async function storedSubmission(
  context: Context,
  token: string,
  id: string,
  signal?: AbortSignal,
): Promise<Submission | undefined> {
  return stored(context, await context.round(id, signal), await keyFor(context, token, id, signal));
}

export async function sign(
  context: Context,
  token: string,
  id: string,
  values: string[],
  options: CallOptions,
): Promise<Submission & Signing> {
  const { signal } = options;
  const round = await context.round(id, signal);
  await context.engine.call("checkValues", round, values);
  const key = await keyFor(context, token, id, signal);
  return context.exclusively(key, async () => {
    const earlier = await stored(context, round, key);
    if (earlier) return { ...earlier, signedEarlier: true };
    report(options, "credential");
    const credential = await context.center.bytes(`/v1/rounds/${id}/credentials`, {
      body: new Uint8Array(),
      token,
      signal,
    });
    report(options, "encrypting");
    const bytes = toHex(await context.engine.call("contribute", round, credential, values));
    credential.fill(0);
    await context.remember(key, bytes);
    return { ...(await identify(context, round, bytes)), signedEarlier: false };
  });
}

async function confirm(
  context: Context,
  round: Verified,
  bytes: Bytes,
  submission: Bytes | undefined,
  signal?: AbortSignal,
): Promise<Receipt> {
  const [listing, checkpoint] = await context.engine.call("verifyReceipt", round, bytes, submission);
  await witness(context, Uint8Array.from(checkpoint), signal);
  return { round: round.terms.id, ...numbered(listing), bytes: toHex(bytes) };
}

/** The provider's true receipt; none if it refuses, stalls or lies. */
async function askProvider(
  context: Context,
  round: Verified,
  body: Bytes,
  signal?: AbortSignal,
): Promise<Bytes | undefined> {
  for (let backoff = new Backoff(), tries = 1; ; tries++) {
    try {
      const receipt = await context.provider.once(`/v1/rounds/${round.terms.id}/submissions`, {
        body,
        signal,
        timeout: PROVIDER_TIMEOUT,
      });
      await context.engine.call("verifyReceipt", round, receipt, body);
      return receipt;
    } catch (thrown) {
      if (hasCode(thrown, "aborted")) throw thrown;
      // A submission that is asked for again is traced to the end, so once is enough.
      const invited = hasCode(thrown, "resubmit") && tries === 1;
      if (!invited && (isRefusal(thrown) || backoff.elapsed >= APPEAL_AFTER)) return undefined;
    }
    await backoff.wait(signal);
  }
}

export async function appeal(
  context: Context,
  submission: Submission,
  options: CallOptions,
): Promise<Receipt> {
  const { signal } = options;
  const [round, body] = [await context.round(submission.round, signal), fromHex(submission.bytes)];
  const { digest } = await identify(context, round, submission.bytes);
  report(options, "appealing");
  const admission = await context.center
    .bytes(`/v1/rounds/${submission.round}/appeals`, { body, signal })
    .catch(async (thrown: unknown) => {
      // Only then may the account sign again, with a new credential.
      if (["credential_void", "bad_contents", "bad_signature"].includes(toError(thrown).code))
        await context.remember(`void/${digest}`, "");
      throw thrown;
    });
  await context.engine.call("verifyAdmission", round, admission, body);
  await context.remember(`admission/${digest}`, toHex(admission));
  report(options, "admitted");
  for (const backoff = new Backoff(); ; await backoff.wait(signal)) {
    try {
      return await confirm(
        context,
        round,
        await context.center.bytes(`/v1/rounds/${submission.round}/receipts/${digest}`, { signal }),
        body,
        signal,
      );
    } catch (thrown) {
      if (!hasCode(thrown, "not_ready") || backoff.elapsed >= context.center.patience) throw thrown;
    }
  }
}

export async function deliver(
  context: Context,
  submission: Submission,
  options: CallOptions,
): Promise<Receipt> {
  const [round, body] = [await context.round(submission.round, options.signal), fromHex(submission.bytes)];
  report(options, "sending");
  const bytes = await askProvider(context, round, body, options.signal);
  const receipt = bytes
    ? await confirm(context, round, bytes, body, options.signal)
    : await appeal(context, submission, options);
  await context.remember(`receipt/${receipt.digest}`, receipt.bytes);
  return receipt;
}

export async function findReceipt(
  context: Context,
  id: string,
  digest: string,
  signal?: AbortSignal,
): Promise<Receipt> {
  const [round, kept] = [await context.round(id, signal), await context.recall(`receipt/${digest}`)];
  const bytes =
    kept === undefined
      ? await context.center.bytes(`/v1/rounds/${id}/receipts/${digest}`, { signal })
      : fromHex(kept);
  const receipt = await confirm(context, round, bytes, undefined, signal);
  if (receipt.digest !== digest)
    throw new TpdmError("verification_failed", "the receipt is for another contribution");
  return receipt;
}

export async function verifySealed(context: Context, receipt: Receipt, signal?: AbortSignal): Promise<void> {
  const round = await context.round(receipt.round, signal);
  const [seal, bytes] = [await context.seal(round, signal), fromHex(receipt.bytes)];
  const [{ index }] = await context.engine.call("verifyReceipt", round, bytes);
  const proof = await context.center
    .bytes(`/v1/rounds/${receipt.round}/seal/${String(index)}`, { signal })
    .catch(emptyIfRefused);
  await context.engine.call("verifyInclusion", round, seal, bytes, proof);
}
