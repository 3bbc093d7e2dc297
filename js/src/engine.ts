// Runs operations in a Web Worker where there is one, and on the calling thread otherwise.
import { integer } from "./arguments.js";
import { TpdmError, toError } from "./errors.js";
import { compile, leftBehind } from "./load.js";
import { type Operations, type Reporter, perform } from "./operations.js";
import type { LoadOptions } from "./types.js";

export interface Question {
  id: number;
  name: keyof Operations;
  args: unknown[];
}

export type Answer = { id: number } & (
  { value: unknown } | { error: { code: string; message: string } } | { progress: [number, number] }
);

type Notify = Reporter["notify"];

interface Waiting {
  resolve: (value: unknown) => void;
  reject: (error: TpdmError) => void;
  notify: Notify;
}

const USUAL_MOST_WORKERS = 4;

export class Engine {
  #worker: Worker | undefined;
  #stopped: TpdmError | undefined;
  #lastId = 0;
  readonly #waiting = new Map<number, Waiting>();
  /** Told of an operation's progress. */
  notify: Notify = () => undefined;

  private constructor(
    readonly module: WebAssembly.Module,
    /** The most workers that may compute at once, this one included. */
    readonly workers: number,
  ) {}

  static async load({ wasm, workers }: LoadOptions): Promise<Engine> {
    const onPage = typeof document !== "undefined" && typeof Worker !== "undefined";
    const usual = onPage ? Math.min(navigator.hardwareConcurrency || 1, USUAL_MOST_WORKERS) : 0;
    const most = integer("workers", workers ?? usual, 0);
    return Engine.start(await compile(wasm), most);
  }

  static async start(module: WebAssembly.Module, workers: number, script?: URL): Promise<Engine> {
    const engine = new Engine(module, workers);
    try {
      if (workers > 0) engine.#spawn(script);
      await engine.call("start", module);
      return engine;
    } catch (cause) {
      engine.stop();
      const elsewhere = script ? undefined : leftBehind("dist/worker.js");
      // A page's policy, or a script from another origin, can forbid workers.
      if (workers > 0) return Engine.start(module, elsewhere ? workers : 0, elsewhere);
      throw new TpdmError("load_failed", `the WASM module is not this package's: ${toError(cause).message}`, {
        cause,
      });
    }
  }

  #spawn(script: URL | undefined): void {
    // Bundlers find a worker only if it is written just as the second is.
    this.#worker = script
      ? new Worker(script, { type: "module" })
      : new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
    this.#worker.onmessage = ({ data }: MessageEvent<Answer>) => {
      const waiting = this.#waiting.get(data.id);
      if ("progress" in data) {
        waiting?.notify(...data.progress);
        return;
      }
      this.#waiting.delete(data.id);
      if ("error" in data) waiting?.reject(toError(data.error));
      else waiting?.resolve(data.value);
    };
    this.#worker.onerror = (event) => {
      event.preventDefault();
      this.stop(new TpdmError("internal", "the worker has failed"));
    };
  }

  async call<Name extends keyof Operations>(
    name: Name,
    ...args: Parameters<Operations[Name]>
  ): Promise<Awaited<ReturnType<Operations[Name]>>> {
    if (this.#stopped) throw this.#stopped;
    const [worker, notify] = [this.#worker, this.notify];
    const value = worker
      ? new Promise((resolve, reject) => {
          this.#waiting.set(++this.#lastId, { resolve, reject, notify });
          worker.postMessage({ id: this.#lastId, name, args } satisfies Question);
        })
      : perform(name, args, { notify });
    try {
      return (await value) as Awaited<ReturnType<Operations[Name]>>;
    } catch (thrown) {
      throw toError(thrown);
    }
  }

  /** Ends the worker, and with it every call under way. */
  stop(reason = new TpdmError("aborted", "the market has been closed")): void {
    this.#stopped ??= reason;
    this.#worker?.terminate();
    for (const { reject } of this.#waiting.values()) reject(reason);
    this.#waiting.clear();
  }
}
