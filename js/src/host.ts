// What the module's client asks of the thread that the user called from: calls, storage and helpers.
import type { Bytes } from "./bytes.js";
import { Engine } from "./engine.js";
import { TpdmError, checkSignal, toError, unlessAborted } from "./errors.js";
import { type Holder, type Method, type Methods, type Outside, exchange } from "./operations.js";
import type { Storage } from "./storage.js";
import type { CallOptions, MarketFile, Progress } from "./types.js";

/** What every call of one market shares. */
export interface Context {
  file: MarketFile;
  keys: Bytes;
  engine: Engine;
  storage: Storage;
  patience: number;
}

/** What single methods tell on their way. */
export interface Listeners {
  entries?: (page: { index?: number }[]) => void;
  pinned?: (verdict: string) => void;
}

const ignore = (): void => undefined;

/** Serves one call of the client's. `crate/wasm/src/host.rs` is the other side. */
class Host {
  /** It also ends when the call does, so that no request outlives a failed audit. */
  readonly #ended = new AbortController();
  readonly #locks = new Map<string, () => void>();
  #helpers: Promise<Engine>[] = [];
  #isOver = false;

  constructor(
    readonly context: Context,
    readonly options: CallOptions & Listeners,
  ) {}

  readonly services = {
    send: async (
      holder: Holder,
      path: string,
      body?: Bytes,
      token?: string,
      timeout?: number,
    ): Promise<Bytes> => {
      const [{ url }, { signal }] = [this.context.file[holder], this.#ended];
      return exchange(holder, url, path, body, token, timeout, signal).finally(() => {
        checkSignal(signal);
      });
    },
    get: (key: string): Promise<string | undefined> => this.context.storage.get(key),
    set: (key: string, value: string): Promise<void> => this.context.storage.set(key, value),
    lock: (key: string): Promise<void> =>
      new Promise((locked, failed) => {
        const hold = (): Promise<void> =>
          new Promise((unlock) => {
            if (this.#isOver) unlock();
            else this.#locks.set(key, unlock);
            locked();
          });
        this.context.storage.exclusively(key, hold).catch(failed);
      }),
    unlock: (key: string): void => this.#locks.get(key)?.(),
    progress: (progress: Progress): void => {
      if (!this.#ended.signal.aborted) this.options.onProgress?.(progress);
    },
    entries: (page: { index?: number }[]): void => this.options.entries?.(page),
    pinned: (verdict: string): void => this.options.pinned?.(verdict),
    hire: (count: number, head: Bytes): void => {
      if (this.#ended.signal.aborted) return;
      this.#helpers = Array.from({ length: count }, async () => {
        const helper = await Engine.start(this.context.engine.module, 1);
        this.#ended.signal.addEventListener("abort", () => {
          helper.stop();
        });
        if (this.#ended.signal.aborted) helper.stop();
        // Without a worker it would share this thread's module, and its audit, with other calls.
        if (helper.workers === 0) throw new TpdmError("internal", "a worker could not be started");
        await helper.call("join", [head]);
        return helper;
      });
      for (const helper of this.#helpers) helper.catch(ignore);
    },
    examine: async (step: number, replies: Bytes[]): Promise<unknown> =>
      (await this.#helpers[step % this.#helpers.length])?.call("examine", [step, replies]),
  };

  /** Stops its requests and helpers. What the client is signing is still stored. */
  interrupt(): void {
    this.#ended.abort();
  }

  /** Once the client has returned, or its worker is gone. */
  release(): void {
    this.#isOver = true;
    for (const unlock of this.#locks.values()) unlock();
  }
}

/** Runs one of the client's methods. */
export async function run<M extends Method>(
  context: Context,
  options: CallOptions & Listeners,
  method: M,
  ...args: Parameters<Methods[M]>
): Promise<ReturnType<Methods[M]>> {
  const { engine, keys, patience } = context;
  checkSignal(options.signal);
  const host = new Host(context, options);
  // The client passes an error on by its code and message alone, and the user should get it whole.
  const passed = new Map<string, TpdmError>();
  let fail: (thrown: unknown) => void = ignore;
  const failed = new Promise<never>((_, reject) => (fail = reject));
  const outside: Outside = async (name, ...values) => {
    try {
      return await (host.services[name as keyof Host["services"]] as (...values: unknown[]) => unknown)(
        ...values,
      );
    } catch (thrown) {
      // Nothing waits for the user's own callback, so its failure ends the call from here.
      if (name !== "progress") throw remembered(passed, thrown);
      fail(thrown);
      return undefined;
    }
  };
  const called = engine.call("client", [keys, patience, engine.workers, method, args], outside);
  const returned = called.finally(() => {
    host.release();
  });
  const restored = returned.catch((thrown: unknown) => {
    const { code, message } = toError(thrown);
    const original = passed.get(message);
    throw original && ["halted", "unknown", original.code].includes(code) ? original : toError(thrown);
  });
  try {
    return (await unlessAborted(Promise.race([restored, failed]), options.signal)) as ReturnType<Methods[M]>;
  } finally {
    host.interrupt();
  }
}

function remembered(passed: Map<string, TpdmError>, thrown: unknown): TpdmError {
  const error = toError(thrown);
  passed.set(error.message, error);
  return error;
}
