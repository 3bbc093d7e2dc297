// Everything that the WASM module does, as functions of plain data, so that a worker can run them.
import init, * as wasm from "../wasm/tpdm.js";
import { type Bytes, fromHex, toHex } from "./bytes.js";
import { TpdmError } from "./errors.js";
import type { Check, Failure, Fit, Purchase, Round } from "./types.js";

/** A round's message, and the pinned keys that it must verify under. */
export interface Signed {
  keys: Bytes;
  bytes: Bytes;
}

export interface Listing {
  index: number;
  pseudonym: string;
  digest: string;
  appealed: boolean;
}

export interface Report {
  verified: boolean;
  full: boolean;
  rowsChecked: number;
  rowsPlanned: number;
  checks: Check[];
  failure: Failure | null;
  claim: {
    round: string;
    offer: Omit<Round, "id">;
    contributors: number;
    matches: number[];
    distances: number[] | null;
    moments: { nearest: Pick<Fit, "mean" | "covariance">; exact: Fit["exact"] } | null;
  } | null;
}

export type Holder = "center" | "provider";

const MOST_ROUNDS_KEPT = 8;
const rounds = new Map<string, wasm.Round>();
const audits = new Map<number, wasm.Audit>();
let lastAudit = 0;

/** Checking a round costs more than most of what is then done with it. */
function open({ keys, bytes }: Signed): wasm.Round {
  const name = toHex(keys) + toHex(bytes);
  const round = rounds.get(name) ?? new wasm.Round(keys, bytes);
  rounds.delete(name);
  for (const [oldName, old] of [...rounds].slice(0, 1 - MOST_ROUNDS_KEPT)) {
    rounds.delete(oldName);
    old.free();
  }
  rounds.set(name, round);
  return round;
}

function keep(audit: wasm.Audit): number {
  audits.set(++lastAudit, audit);
  return lastAudit;
}

function audit(handle: number): wasm.Audit {
  const found = audits.get(handle);
  if (!found) throw new TpdmError("aborted", "the audit has ended");
  return found;
}

function ticketOf(purchase: Purchase): [Bytes, Bytes] {
  return [fromHex(purchase.secret), fromHex(purchase.ticket)];
}

/** What an operation is called on: the way to report its progress. */
export interface Reporter {
  notify: (done: number, total: number) => void;
}

export const operations = {
  async start(module: WebAssembly.Module): Promise<void> {
    await init({ module_or_path: module });
  },

  describe(round: Signed): Round {
    const [id, terms] = open(round).describe() as [string, Omit<Round, "id">];
    return { id, ...terms };
  },
  preview: (round: Signed, attribute: number, typed: string): string => open(round).preview(attribute, typed),
  checkValues(round: Signed, values: string[]): void {
    open(round).checkValues(values);
  },
  bound: (round: Signed, threshold: string): number => open(round).bound(threshold),

  contribute: (round: Signed, credential: Bytes, values: string[]): Bytes =>
    open(round).contribute(credential, values) as Bytes,
  identify: (round: Signed, submission: Bytes): [string, string] =>
    open(round).identify(submission) as [string, string],
  verifyReceipt: (round: Signed, receipt: Bytes, submission?: Bytes): [Listing, number[]] =>
    open(round).verifyReceipt(receipt, submission) as [Listing, number[]],
  verifyAdmission: (round: Signed, admission: Bytes, submission: Bytes): Listing =>
    open(round).verifyAdmission(admission, submission) as Listing,
  verifySeal: (round: Signed, seal: Bytes): number => open(round).verifySeal(seal),
  verifyInclusion(round: Signed, seal: Bytes, receipt: Bytes, proof: Bytes): void {
    open(round).verifyInclusion(seal, receipt, proof);
  },

  publicKey: (secret: Bytes): Bytes => wasm.publicKey(secret) as Bytes,
  query(
    round: Signed,
    seal: Bytes,
    purchase: Purchase,
    profile: string[],
    threshold: string,
  ): Purchase["query"] {
    const [id, bytes] = open(round).query(seal, ...ticketOf(purchase), profile, threshold) as [
      string,
      number[],
    ];
    return { id, bytes: toHex(bytes) };
  },
  requestOutcome: (round: Signed, purchase: Purchase): Bytes =>
    open(round).requestOutcome(...ticketOf(purchase), purchase.query?.id) as Bytes,
  requestIntroduction: (round: Signed, purchase: Purchase, index: number, message?: string): Bytes =>
    open(round).requestIntroduction(...ticketOf(purchase), purchase.query?.id ?? "", index, message) as Bytes,

  beginAudit(
    round: Signed,
    purchase: Purchase,
    seal: Bytes,
    outcome: Bytes,
    sample: number,
  ): { handle: number; steps: number; head: Bytes; checkpoint: Bytes | undefined; pin: Bytes | undefined } {
    const query = fromHex(purchase.query?.bytes ?? "");
    const pinned = fromHex(purchase.verdict ?? "");
    const begun = new wasm.Audit(open(round), ...ticketOf(purchase), seal, query, outcome, pinned, sample);
    return {
      handle: keep(begun),
      steps: begun.steps(),
      head: begun.recordHead() as Bytes,
      checkpoint: begun.checkpoint() as Bytes | undefined,
      pin: begun.pin() as Bytes | undefined,
    };
  },
  joinAudit: (head: Bytes): number => keep(wasm.Audit.reopen(head)),
  requests: (handle: number, step: number, round: Signed, purchase: Purchase): [Holder, Bytes][] =>
    audit(handle).requests(step, open(round), ...ticketOf(purchase)) as [Holder, Bytes][],
  examine: (handle: number, step: number, replies: Bytes[]): unknown => audit(handle).examine(step, replies),
  frames: (replies: Bytes[]): Blob => new Blob(replies.map((reply) => wasm.Audit.frame(reply) as Bytes)),
  absorb: (handle: number, findings: unknown): boolean => audit(handle).absorb(findings),
  report: (handle: number): Report => audit(handle).report() as Report,
  endAudit(handle: number): void {
    audits.get(handle)?.free();
    audits.delete(handle);
  },
  async verifyRecord(this: Reporter, record: Blob, pinned: Bytes | undefined): Promise<[Report, number[]]> {
    return wasm.verifyRecord(new Uint8Array(await record.arrayBuffer()), pinned, this.notify) as [
      Report,
      number[],
    ];
  },

  readCheckpoint(keys: Bytes, checkpoint: Bytes): { size: number; root: string } {
    const [size, root] = wasm.readCheckpoint(keys, checkpoint) as [number, number[]];
    return { size, root: toHex(root) };
  },
  verifyHistory(keys: Bytes, kept: Bytes, seen: Bytes, proof: Bytes): void {
    wasm.verifyHistory(keys, kept, seen, proof);
  },
  readPage: (keys: Bytes, checkpoint: Bytes, from: number, to: number, page: Bytes): { index?: number }[] =>
    wasm.readPage(keys, checkpoint, from, to, page) as { index?: number }[],
};

export type Operations = typeof operations;

export async function perform(name: keyof Operations, args: unknown[], reporter: Reporter): Promise<unknown> {
  return await (operations[name] as (this: Reporter, ...args: unknown[]) => unknown).apply(reporter, args);
}
