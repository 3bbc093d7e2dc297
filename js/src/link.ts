// HTTP to one holder.
import type { Bytes } from "./bytes.js";
import { TpdmError, checkSignal, linked, toError, unlessAborted } from "./errors.js";

export interface Call {
  /** Makes it a POST. An object is sent as JSON. */
  body?: Bytes | object;
  token?: string;
  signal?: AbortSignal | undefined;
  /** Milliseconds until one attempt is given up. */
  timeout?: number;
}

const USUAL_TIMEOUT = 120_000;

/** Waits a little longer each time. */
export class Backoff {
  readonly #began = Date.now();
  #pause = 60;

  get elapsed(): number {
    return Date.now() - this.#began;
  }

  /** Returns the milliseconds waited, so that a loop can wait in its step. */
  async wait(signal: AbortSignal | undefined): Promise<number> {
    const pause = this.#pause;
    this.#pause = Math.min(pause * 1.5, 1000);
    await unlessAborted(new Promise((resolve) => setTimeout(resolve, pause)), signal);
    return pause;
  }
}

export function parseJson(bytes: Bytes): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    return undefined;
  }
}

export class Link {
  constructor(
    readonly name: string,
    readonly url: string,
    readonly patience: number,
  ) {}

  /** One attempt. */
  async once(path: string, { body, token, signal, timeout = USUAL_TIMEOUT }: Call = {}): Promise<Bytes> {
    const unavailable = (cause: unknown): TpdmError =>
      new TpdmError(
        "unavailable",
        `the ${this.name} at ${this.url} cannot be reached, or does not allow this site`,
        { cause },
      );
    const attempt = linked(signal, timeout);
    let response: Response, reply: Bytes;
    try {
      response = await fetch(this.url.replace(/\/+$/, "") + path, {
        method: body ? "POST" : "GET",
        body: body instanceof Uint8Array ? body : body ? JSON.stringify(body) : null,
        headers: token === undefined ? {} : { authorization: `Bearer ${token}` },
        signal: attempt.signal,
        credentials: "omit",
        redirect: "error",
        referrerPolicy: "no-referrer",
      });
      reply = new Uint8Array(await response.arrayBuffer());
    } catch (cause) {
      checkSignal(signal);
      throw unavailable(cause);
    } finally {
      attempt.end();
    }
    if (response.ok) return reply;
    const refusal = toError(parseJson(reply));
    // Only the caller cancels, and anything but our own JSON comes from a proxy.
    throw ["aborted", "internal"].includes(refusal.code) ? unavailable(refusal) : refusal;
  }

  /** Repeats an idempotent call until it has a final answer, or patience runs out. */
  async bytes(path: string, call: Call = {}): Promise<Bytes> {
    for (const backoff = new Backoff(); ; await backoff.wait(call.signal)) {
      try {
        return await this.once(path, call);
      } catch (thrown) {
        if (!toError(thrown).transient || backoff.elapsed >= this.patience) throw thrown;
      }
    }
  }

  async json<T>(path: string, call: Call = {}): Promise<T> {
    return this.read<T>(await this.bytes(path, call));
  }

  // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- the caller knows the route
  read<T>(reply: Bytes): T {
    const value = parseJson(reply);
    if (typeof value !== "object" || value === null)
      throw new TpdmError("malformed", `the ${this.name}'s answer is not JSON`);
    return value as T;
  }
}
