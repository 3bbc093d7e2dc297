import * as check from "./arguments.js";
import { toResult } from "./audit.js";
import { toHex } from "./bytes.js";
import { pinnedKeys, report } from "./context.js";
import { Engine } from "./engine.js";
import { TpdmError, hasCode, toError, unlessAborted } from "./errors.js";
import type { CallOptions, CheckedRecord, LoadOptions, MarketFile } from "./types.js";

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
  engine.notify = (done, total) => {
    report(options, "auditing", done, total);
  };
  try {
    const [audited, named] = await unlessAborted(engine.call("verifyRecord", blob, keys), signal);
    return {
      ...toResult(audited),
      pinned,
      fingerprints: { center: toHex(named.slice(0, 32)), provider: toHex(named.slice(32)) },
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
