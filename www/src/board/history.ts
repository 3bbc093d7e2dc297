// Sorts the board's verified entries by round. Nothing here comes from anywhere else.
import type { BoardEntry, RoundStatus } from "tpdm";

export type EntryOf<Type extends BoardEntry["type"]> = Extract<BoardEntry, { type: Type }>;

export class RoundHistory {
  phase: RoundStatus["phase"] = "open";
  seal: EntryOf<"seal"> | undefined;
  noise: EntryOf<"noise"> | undefined;
  readonly whitelist: EntryOf<"whitelist">[] = [];
  readonly withdrawals: EntryOf<"withdrawal">[] = [];
  readonly extensions: EntryOf<"extension">[] = [];
  readonly blacklist: EntryOf<"blacklist">[] = [];
  readonly queries: EntryOf<"query">[] = [];
  readonly verdicts = new Map<string, EntryOf<"verdict">>();
  readonly openings: EntryOf<"opening">[] = [];

  constructor(readonly id: string) {}

  /** The contributions that were not withdrawn. */
  get counting(): EntryOf<"whitelist">[] {
    const gone = new Set(this.withdrawals.map(({ row }) => row));
    return this.whitelist.filter(({ row }) => !gone.has(row));
  }

  /** Each contribution that counts under the seal has earned the reward. */
  get rewarded(): EntryOf<"whitelist">[] {
    return this.counting.filter(({ row }) => row <= (this.seal?.count ?? 0));
  }

  /** The number of queries charged to each buyer's tag. */
  get spending(): [tag: string, queries: number][] {
    const spent = new Map<string, number>();
    for (const { tag } of this.queries) spent.set(tag, (spent.get(tag) ?? 0) + 1);
    return [...spent];
  }

  add(entry: BoardEntry): void {
    if (entry.type === "whitelist") this.whitelist.push(entry);
    else if (entry.type === "blacklist") this.blacklist.push(entry);
    else if (entry.type === "query") this.queries.push(entry);
    else if (entry.type === "verdict") this.verdicts.set(entry.query, entry);
    else if (entry.type === "opening") this.openings.push(entry);
    else if (entry.type === "withdrawal") this.withdrawals.push(entry);
    else if (entry.type === "extension") this.extensions.push(entry);
    else if (entry.type === "noise") this.noise = entry;
    else if (entry.type === "close") this.phase = "closed";
    else if (entry.type === "abort") this.phase = "aborted";
    else if (entry.type === "seal") [this.phase, this.seal] = ["sealed", entry];
  }
}

/** The newest round first. */
export function histories(entries: readonly BoardEntry[]): RoundHistory[] {
  const rounds = new Map<string, RoundHistory>();
  for (const entry of entries) {
    const history = rounds.get(entry.round) ?? new RoundHistory(entry.round);
    rounds.set(entry.round, history);
    history.add(entry);
  }
  return [...rounds.values()].reverse();
}
