// What every call of one market shares: its holders, its engine, and what it must remember.
import { demand, hex } from "./arguments.js";
import { type Bytes, fromHex } from "./bytes.js";
import type { Engine } from "./engine.js";
import { TpdmError } from "./errors.js";
import { Link } from "./link.js";
import type { Signed } from "./operations.js";
import type { Account, CallOptions, Introduction, MarketFile, Round, Stage, Store } from "./types.js";

export interface Verified extends Signed {
  terms: Round;
}

const SAFE_URL = /^(https:\/\/[^/]|http:\/\/(localhost|127(\.\d+){3}|\[::1\])(:\d+)?(\/|$))/;

/** The center's key followed by the provider's. */
export function pinnedKeys(file: MarketFile): Bytes {
  const { version, center, provider } = Object(file) as Partial<MarketFile>;
  demand(center !== undefined && provider !== undefined, "a market file has a `center` and a `provider`");
  if (version !== 1) throw new TpdmError("unsupported_version", "the market file is not of version 1");
  for (const { url } of [center, provider]) {
    demand(SAFE_URL.test(url), "a holder's `url` must begin with https://, or with http:// on loopback");
  }
  demand(center.key !== provider.key, "the center and the provider must have different keys");
  return fromHex(hex("center.key", center.key, 32) + hex("provider.key", provider.key, 32));
}

export function usualStore(): Store {
  // Read lazily: where a browser forbids storage, merely naming it throws.
  if (typeof document !== "undefined") {
    return {
      getItem: (key) => localStorage.getItem(key),
      setItem(key, value) {
        localStorage.setItem(key, value);
      },
    };
  }
  const items = new Map<string, string>();
  return { getItem: (key) => items.get(key), setItem: (key, value) => items.set(key, value) };
}

export function report({ onProgress }: CallOptions, stage: Stage, done = 0, total = 1): void {
  onProgress?.({ stage, done, total });
}

/** The servers count rows from 0, and people from 1. */
export type Indexed<T> = Omit<T, "row"> & { index: number };

export function numbered<T extends { index: number }>({
  index,
  ...rest
}: T): Omit<T, "index"> & { row: number } {
  return { ...rest, row: index + 1 };
}

type IndexedAccount = Omit<Account, "contributions" | "introductions"> & {
  contributions: Indexed<Account["contributions"][number]>[];
  introductions: Indexed<Introduction>[];
};

export class Context {
  readonly keys: Bytes;
  readonly center: Link;
  readonly provider: Link;
  readonly #rounds = new Map<string, Verified>();
  readonly #turns = new Map<string, Promise<unknown>>();
  readonly #prefix: string;

  constructor(
    file: MarketFile,
    readonly engine: Engine,
    readonly store: Store,
    patience: number,
  ) {
    this.keys = pinnedKeys(file);
    this.center = new Link("center", file.center.url, patience);
    this.provider = new Link("provider", file.provider.url, patience);
    this.#prefix = `tpdm/1/${file.center.key}${file.provider.key}/`;
  }

  /** A round, checked against the pinned keys. */
  async round(id: string, signal?: AbortSignal): Promise<Verified> {
    const known = this.#rounds.get(id);
    if (known) return known;
    const signed = { keys: this.keys, bytes: await this.center.bytes(`/v1/rounds/${id}`, { signal }) };
    const round = { ...signed, terms: await this.engine.call("describe", signed) };
    if (round.terms.id !== id)
      throw new TpdmError("verification_failed", "the center sent another round than the one asked for");
    this.#rounds.set(id, round);
    return round;
  }

  async seal(round: Verified, signal?: AbortSignal): Promise<Bytes> {
    const seal = await this.center.bytes(`/v1/rounds/${round.terms.id}/seal`, { signal });
    await this.engine.call("verifySeal", round, seal);
    return seal;
  }

  async account(token: string, signal?: AbortSignal): Promise<Account> {
    const account = await this.center.json<IndexedAccount>("/v1/account", { token, signal });
    return {
      ...account,
      contributions: account.contributions.map(numbered),
      introductions: account.introductions.map(numbered),
    };
  }

  async #stored<T>(use: () => T): Promise<Awaited<T>> {
    try {
      return await use();
    } catch (cause) {
      throw new TpdmError(
        "storage_failed",
        "this site's storage is full or forbidden, and nothing is sent that is not stored first",
        { cause },
      );
    }
  }

  async recall(key: string): Promise<string | undefined> {
    return (await this.#stored(() => this.store.getItem(this.#prefix + key))) ?? undefined;
  }

  async remember(key: string, value: string): Promise<void> {
    await this.#stored(() => this.store.setItem(this.#prefix + key, value));
  }

  /** Runs one task at a time for a key: across tabs where the browser has locks. */
  async exclusively<T>(key: string, task: () => Promise<T>): Promise<T> {
    const locks = (globalThis as { navigator?: { locks?: LockManager } }).navigator?.locks;
    if (locks) return locks.request(this.#prefix + key, task);
    const turn = (this.#turns.get(key) ?? Promise.resolve()).then(task, task);
    this.#turns.set(key, turn);
    try {
      return await turn;
    } finally {
      if (this.#turns.get(key) === turn) this.#turns.delete(key);
    }
  }
}
