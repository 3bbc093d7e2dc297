// The public board, held to the last checkpoint that this client saw.
import { type Bytes, fromHex, toHex } from "./bytes.js";
import { type Context, numbered } from "./context.js";
import { emptyIfRefused, hasCode } from "./errors.js";
import type { Board, BoardEntry } from "./types.js";

const PAGE_LEN = 2048;
const EMPTY_ROOT = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";

/** Throws `board_rewritten` unless a checkpoint fits the kept one, and keeps the later of the two. */
export async function witness(context: Context, seen: Bytes, signal?: AbortSignal): Promise<void> {
  const { engine, keys } = context;
  await context.exclusively("checkpoint", async () => {
    const { size } = await engine.call("readCheckpoint", keys, seen);
    const stored = await context.recall("checkpoint");
    if (stored === toHex(seen)) return;
    if (stored !== undefined) {
      const kept = fromHex(stored);
      const keptSize = (await engine.call("readCheckpoint", keys, kept)).size;
      const path = `/v1/board/consistency?from=${String(Math.min(size, keptSize))}&to=${String(Math.max(size, keptSize))}`;
      // A center that cannot prove what it signed has lost or changed it.
      const proof = await context.center.bytes(path, { signal }).catch(emptyIfRefused);
      await engine.call("verifyHistory", keys, kept, seen, proof);
      if (keptSize >= size) return;
    }
    await context.remember("checkpoint", toHex(seen));
  });
}

export async function readBoard(
  context: Context,
  from: number,
  to: number,
  progress: (done: number, total: number) => void,
  signal?: AbortSignal,
): Promise<Board> {
  const { engine, keys, center } = context;
  const served = await center.bytes("/v1/board/checkpoint", { signal }).catch((thrown: unknown) => {
    if (hasCode(thrown, "not_found")) return undefined;
    throw thrown;
  });
  if (served) await witness(context, served, signal);
  // The kept one is the later: a center that serves an old checkpoint must still show all that it has signed.
  const kept = await context.recall("checkpoint");
  if (kept === undefined) return { size: 0, root: EMPTY_ROOT, entries: [] };
  const checkpoint = fromHex(kept);
  if (!served) await engine.call("verifyHistory", keys, checkpoint, checkpoint, new Uint8Array());
  const head = await engine.call("readCheckpoint", keys, checkpoint);
  const [end, entries] = [Math.min(to, head.size), [] as BoardEntry[]];
  for (let start = from; start < end; start += PAGE_LEN) {
    progress(start - from, end - from);
    const stop = Math.min(end, start + PAGE_LEN);
    const page = await center.bytes(
      `/v1/board/entries?from=${String(start)}&to=${String(stop)}&size=${String(head.size)}`,
      { signal },
    );
    for (const entry of await engine.call("readPage", keys, checkpoint, start, stop, page)) {
      const shown = entry.index === undefined ? entry : numbered({ ...entry, index: entry.index });
      entries.push({ position: from + entries.length, ...shown } as BoardEntry);
    }
  }
  return { ...head, entries };
}
