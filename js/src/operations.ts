// Everything that the WASM module does, as functions of plain data, so that a worker can run them.
import init, * as wasm from "../wasm/tpdm.js";
import type { Bytes } from "./bytes.js";
import type { Report } from "./result.js";
import type { Purchase, Receipt, Regression, Round, Signing, Submission } from "./types.js";

export type Holder = "center" | "provider";

/** The servers count rows from 0, and people from 1. */
export type Indexed<T> = Omit<T, "row"> & { index: number };

/** How the module reaches the thread that the user called from. */
export type Outside = (name: string, ...values: unknown[]) => Promise<unknown>;

/** The methods of the module's `Client`, and what they resolve to. */
export interface Methods {
  call(
    path: string,
    body: Bytes | undefined,
    token: string | undefined,
    idempotent: boolean,
    toProvider?: boolean,
  ): Bytes;
  terms(round: string): Omit<Round, "id">;
  preview(round: string, attribute: number, typed: string): string;
  board(from: number, to: number): [size: number, root: string];
  sign(
    round: string,
    token: string,
    values: (string | string[] | null)[],
    names: string[] | undefined,
    replace: boolean,
  ): Submission & Signing;
  submission(round: string, token: string): Submission | undefined;
  deliver(round: string, submission: Bytes, appeal: boolean): Indexed<Receipt>;
  receipt(round: string, digest: string): Indexed<Receipt>;
  verifySealed(round: string, receipt: Bytes): undefined;
  order(
    round: string,
    token: string,
    voucher: string | undefined,
    profile: string[],
    threshold?: string,
  ): Purchase;
  audit(purchase: Purchase, sample: number, recorded: boolean): [Report, Blob | undefined];
  introduce(purchase: Purchase, index: number, message?: string): Bytes;
}

export type Method = keyof Methods & keyof wasm.Client;

/** One attempt at a call. It runs on the user's thread, under her page's policy. */
export function exchange(...args: Parameters<typeof wasm.exchange>): Promise<Bytes> {
  return wasm.exchange(...args) as Promise<Bytes>;
}

/** A helper worker's one audit. */
let examiner: wasm.Examiner | undefined;

export const operations = {
  async start(module: WebAssembly.Module): Promise<void> {
    await init({ module_or_path: module });
  },
  client(
    this: Outside,
    keys: Bytes,
    patience: number,
    workers: number,
    method: Method,
    args: unknown[],
  ): unknown {
    const client = new wasm.Client(keys, patience, workers, this);
    return (client[method] as (...args: unknown[]) => unknown).apply(client, args);
  },
  join(head: Bytes): void {
    examiner = new wasm.Examiner(head);
  },
  examine: (step: number, replies: Bytes[]): unknown => examiner?.examine(step, replies),
  regress: (totals: Bytes, formula: string): Regression => wasm.regress(totals, formula) as Regression,
  async verifyRecord(this: Outside, record: Blob, pinned: Bytes | undefined): Promise<[Report, string]> {
    return wasm.verifyRecord(new Uint8Array(await record.arrayBuffer()), pinned, this) as [Report, string];
  },
};

export type Operations = typeof operations;

export async function perform(name: keyof Operations, args: unknown[], outside: Outside): Promise<unknown> {
  return await (operations[name] as (this: Outside, ...args: unknown[]) => unknown).apply(outside, args);
}
