// Runs operations in a Web Worker where there is one, and on the calling thread otherwise.
import { integer } from "./arguments.js";
import { TpdmError, toError } from "./errors.js";
import { compile, leftBehind } from "./load.js";
import { type Operations, type Outside, operations, perform } from "./operations.js";
import { type Message, Pending, settle } from "./messages.js";
import type { LoadOptions } from "./types.js";

const USUAL_MOST_WORKERS = 4;

const nobody: Outside = () => Promise.resolve();

export class Engine {
  #worker: Worker | undefined;
  #stopped: TpdmError | undefined;
  readonly #pending = new Pending();
  /** Whom each call under way asks for what it needs, by the call's id. */
  readonly #outsides = new Map<number, Outside>();

  private constructor(
    readonly module: WebAssembly.Module,
    /** The most workers that may compute at once. */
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
      // This thread needs the module too, since it makes the calls.
      await Promise.all([operations.start(module), workers > 0 && engine.call("start", [module])]);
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
    this.#worker.onmessage = ({ data }: MessageEvent<Message>) => {
      if (!("name" in data)) {
        this.#pending.settle(data);
        return;
      }
      const outside = this.#outsides.get(data.within ?? 0) ?? nobody;
      void settle(data.id, outside(data.name, ...data.args)).then((reply) =>
        this.#worker?.postMessage(reply),
      );
    };
    this.#worker.onerror = (event) => {
      event.preventDefault();
      this.stop(new TpdmError("internal", "the worker has failed"));
    };
  }

  async call<Name extends keyof Operations>(
    name: Name,
    args: Parameters<Operations[Name]>,
    outside = nobody,
  ): Promise<Awaited<ReturnType<Operations[Name]>>> {
    if (this.#stopped) throw this.#stopped;
    const [id, value] = this.#pending.add();
    this.#outsides.set(id, outside);
    if (this.#worker) this.#worker.postMessage({ id, name, args } satisfies Message);
    else {
      void settle(id, perform(name, args, outside)).then((reply) => {
        this.#pending.settle(reply);
      });
    }
    try {
      return (await value) as Awaited<ReturnType<Operations[Name]>>;
    } finally {
      this.#outsides.delete(id);
    }
  }

  /** Ends the worker, and with it every call under way. */
  stop(reason = new TpdmError("aborted", "the market has been closed")): void {
    this.#stopped ??= reason;
    this.#worker?.terminate();
    this.#pending.failAll(reason);
  }
}
