import type { MarketFile } from "tpdm";

/** What the pages themselves keep, apart for each market that was ever served from this address. */
export class Shelf {
  readonly #prefix: string;

  constructor(
    file: MarketFile,
    readonly kind: "localStorage" | "sessionStorage",
  ) {
    this.#prefix = `tpdm-pages/${file.center.key}/`;
  }

  /** Nothing, where the browser forbids storage or the item is damaged. */
  get(key: string): unknown {
    try {
      return JSON.parse(window[this.kind].getItem(this.#prefix + key) ?? "null") ?? undefined;
    } catch {
      return undefined;
    }
  }

  /** Keeps a value, or removes it if it is undefined. Returns whether the browser allowed that. */
  set(key: string, value: unknown): boolean {
    try {
      if (value === undefined) window[this.kind].removeItem(this.#prefix + key);
      else window[this.kind].setItem(this.#prefix + key, JSON.stringify(value));
      return true;
    } catch {
      return false;
    }
  }

  clear(): void {
    const storage = window[this.kind];
    for (const key of Object.keys(storage)) if (key.startsWith(this.#prefix)) storage.removeItem(key);
  }
}
