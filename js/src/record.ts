import * as check from "./arguments.js";
import { Engine } from "./engine.js";
import { TpdmError, hasCode, toError, unlessAborted } from "./errors.js";
import type { Outside } from "./operations.js";
import { pinnedKeys } from "./pinning.js";
import { toResult } from "./result.js";
import type { CallOptions, CheckedRecord, LoadOptions, MarketFile, Progress } from "./types.js";

/** The module's memory ends at 4 GiB. `tpdm verify` takes larger records. */
const MOST_BYTES = 2 ** 30;

/** Audits a saved record again, with no server and no secret. `market` pins the holders' keys. */
export async function verifyRecord(
  record: Blob | BufferSource,
  options: CallOptions & LoadOptions & { market?: MarketFile } = {},
): Promise<CheckedRecord> {
  const { market, signal } = check.options(options);
  check.demand(
    record instanceof Blob || record instanceof ArrayBuffer || ArrayBuffer.isView(record),
    "`record` must be a Blob or bytes",
  );
  const [blob, keys] = [new Blob([record]), market && pinnedKeys(market)];
  if (blob.size > MOST_BYTES)
    throw new TpdmError("too_large", "the file is over 1 GiB: check it with `tpdm verify`");
  const [engine, pinned] = [await Engine.load(options), keys !== undefined];
  // A callback that throws must not stop the audit.
  const outside: Outside = (_, progress) =>
    new Promise((told) => {
      told(options.onProgress?.(progress as Progress));
    }).catch(() => undefined);
  try {
    const [audited, named] = await unlessAborted(engine.call("verifyRecord", [blob, keys], outside), signal);
    return {
      ...toResult(audited),
      pinned,
      fingerprints: { center: named.slice(0, 64), provider: named.slice(64) },
    };
  } catch (thrown) {
    if (hasCode(thrown, "aborted") || hasCode(thrown, "internal")) throw thrown;
    const failure = {
      check: "evidence",
      party: "sender",
      detail: `this is not a record, or it is damaged (${toError(thrown).message})`,
    } as const;
    return { verified: false, failure, full: false, rowsChecked: 0, checks: [], pinned, fingerprints: null };
  } finally {
    engine.stop();
  }
}
