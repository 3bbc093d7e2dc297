// One market's part of the user's storage.
import { TpdmError } from "./errors.js";
import type { MarketFile, Store } from "./types.js";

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

export class Storage {
  readonly #store: Store;
  readonly #prefix: string;
  readonly #turns = new Map<string, Promise<unknown>>();

  constructor(store: Store, file: MarketFile) {
    this.#store = store;
    this.#prefix = `tpdm/1/${file.center.key}${file.provider.key}/`;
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

  async get(key: string): Promise<string | undefined> {
    return (await this.#stored(() => this.#store.getItem(this.#prefix + key))) ?? undefined;
  }

  async set(key: string, value: string): Promise<void> {
    await this.#stored(() => this.#store.setItem(this.#prefix + key, value));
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
