// The package's data. All of it but a record's Blob survives JSON.stringify and postMessage.

/** Who runs a holder, as its card says. */
export interface Organisation {
  name?: string;
  contact?: string;
  /** A privacy notice, or its address. */
  privacy?: string;
}

/** Where both holders are, and the keys that are pinned for them. */
export interface MarketFile {
  version: 1;
  center: { url: string; key: string } & Organisation;
  provider: { url: string; key: string } & Organisation;
}

/** Where signed submissions, paid queries and the last checkpoint are kept. `localStorage` fits. */
export interface Store {
  getItem(key: string): string | null | undefined | Promise<string | null | undefined>;
  setItem(key: string, value: string): unknown;
}

/** The WASM module: its URL, its bytes, or the compiled module. */
export type WasmSource = string | URL | BufferSource | WebAssembly.Module;

export interface LoadOptions {
  /** Default: the file beside this package's code. */
  wasm?: WasmSource;
  /** The most Web Workers at once; 0 computes on the calling thread. Default: up to 4 on a page, else 0. */
  workers?: number;
}

export interface ConnectOptions extends LoadOptions {
  /** Default: `localStorage` on a page, and memory elsewhere. */
  storage?: Store;
  /** How many milliseconds a holder may be unreachable before a call fails. Default: 30,000. */
  patience?: number;
  signal?: AbortSignal;
}

export type Stage =
  | "credential"
  | "encrypting"
  | "sending"
  | "appealing"
  | "admitted"
  | "ticket"
  | "evaluating"
  | "checking"
  | "decrypting"
  | "waiting"
  | "auditing";

/** `done` of `total` things are through a stage. While auditing, `checks` says where each check stands. */
export interface Progress {
  stage: Stage;
  done: number;
  total: number;
  checks?: Check[];
}

export interface CallOptions {
  onProgress?: (progress: Progress) => void;
  signal?: AbortSignal;
}

/** A number, or text as a person types one: `"12,5"`, `"12 500"`. */
export type Value = number | string;

/** An option's label, a list of labels, a number, or `null` for "prefer not to say". */
export type Answer = Value | readonly string[] | null;

export type Service = "matching" | "fitting" | "means" | "survey";

/** A round as the center lists it. Nothing here is verified. */
export interface RoundStatus {
  id: string;
  title: string;
  service: Service;
  phase: "open" | "closed" | "aborted" | "sealed";
  /** Those whose contributions count. */
  contributors: number;
  withdrawn?: number;
  /** The queries charged so far. */
  queries: number;
  /** Later than in its terms, if the round was extended. */
  closesAt: number;
  /** Whether its keys are gone, so that nothing more can be bought or audited. */
  erased: boolean;
  /** Whether the center was restored from a backup, and releases nothing new until its operator resumes. */
  held?: boolean;
}

/** Bounds and step are exact decimals. */
export interface Attribute {
  name: string;
  unit: string;
  min: string;
  max: string;
  step: string;
}

/** One question of a survey, with the keys of its round file. Numbers but `most` are exact decimals. */
export type Question = { name: string; text: string; optional: boolean } & (
  | ({ kind: "number"; bins: string[] } & Attribute)
  | { kind: "choice"; options: string[]; scores: string[] }
  | { kind: "multiple"; options: string[]; most: number }
);

/** A round's terms, as both holders signed them. Times are seconds since 1970. */
export interface Round {
  id: string;
  title: string;
  description: string;
  service: Service;
  /** In a `"blind"` round a buyer learns who matches, and the center reads distances only once shuffled. */
  disclosure: "matches" | "distances" | "blind";
  /** Empty in a survey, which alone has the next keys. */
  attributes: Attribute[];
  questions?: Question[];
  /** All that is ever decrypted: the names of the questions that each result reports, and groups by. */
  results?: { kind: Result["kind"]; questions: string[]; by: string[] }[];
  /** A group of fewer people is withheld. */
  leastGroup?: number;
  /** Whether results are sold that could be subtracted from each other. */
  allowOverlap?: boolean;
  /** In place of those two, where noise is added: what taking part spends, as this package has derived it. */
  epsilon?: number;
  closesAt: number;
  erasesAt: number;
  leastContributors: number;
  mostContributors: number;
  tracingDepth: number;
  reward: number;
  budget: { total: number; perConsumer: number };
  /** Both are there only if each purchase takes a voucher. */
  buyers?: "vouchers";
  price?: string;
}

/** A round's id, or anything that has it. */
export type RoundRef = string | { id: string };

export interface Introduction {
  round: string;
  query: string;
  row: number;
  message: string;
  declined: boolean;
  reply: string | null;
}

/** An account, as the center describes it. Rows are numbered from 1. */
export interface Account {
  name: string;
  revoked: boolean;
  credits: number;
  /** Those of its credits that have been paid out. */
  paid: number;
  /** Those that count. */
  contributions: { round: string; row: number; digest: string; credits: number }[];
  withdrawals: Withdrawal[];
  introductions: Introduction[];
  /** Those of its own introductions, as a buyer, that were answered or declined. */
  replies: Introduction[];
  /** The queries that it has been charged. */
  spending: { round: string; queries: number }[];
}

/** A contribution that counts no longer. The `cause` is the center's word. */
export interface Withdrawal {
  round: string;
  row: number;
  digest: string;
  cause: "asked" | "replaced" | "operator";
}

/** A signed, encrypted contribution. It holds no secret. */
export interface Submission {
  round: string;
  pseudonym: string;
  digest: string;
  /** The message, in hexadecimal. */
  bytes: string;
}

export interface Signing {
  /** Whether an earlier call signed, so that this call's values were not used: an account signs once per round. */
  signedEarlier: boolean;
}

/** Verified proof that a contribution is on the board. */
export interface Receipt {
  round: string;
  row: number;
  pseudonym: string;
  digest: string;
  /** Whether it came in through the center. */
  appealed: boolean;
  /** The message, in hexadecimal. */
  bytes: string;
}

/** A paid query or fit. Whoever has it can read the answer, so keep it private. */
export interface Purchase {
  round: string;
  /** The query's id and message, and in a blind round its unencrypted profile; null for a fit. */
  query: { id: string; bytes: string; profile?: string } | null;
  ticket: string;
  secret: string;
  /**
   * The result that its first audit began with. `audit` sets it, and fails on any other. If you keep
   * purchases outside the market's storage, save each again after an audit, even one that threw.
   */
  verdict?: string;
}

export interface AuditOptions extends CallOptions {
  /** Audit every row with its value proof, and rebuild the seal from the board. */
  full?: boolean;
  /** Otherwise, the rows to draw at random besides the matches; in a blind round, in whole blocks. Default: 475. */
  sample?: number;
  /** Keep all the evidence, as the result's `record`. */
  record?: boolean;
}

export interface Check {
  /** A stable name, such as `"signatures"`. */
  check: string;
  /** What it establishes, in plain words. */
  claim: string;
  status: "passed" | "failed" | "unfinished";
}

export interface Failure {
  check: string;
  /** Who is at fault. `"sender"` is whoever supplied a message whose signatures do not hold. */
  party: "center" | "provider" | "both" | "consumer" | "sender";
  detail: string;
}

export interface Matches {
  service: "matching";
  /** The rows that match, from 1, ascending. */
  matches: number[];
  /** Each row's distance, where the round discloses them. */
  distances: number[] | null;
}

/** Where 95% of all noises would leave the true figure. Keys that speak of noise are there only in a round with noise. */
export type Interval = [low: number, high: number];

/** Those of a result's people who gave the same answers. If it is withheld, empty or too noisy, its figures are `null`. */
export interface Group {
  /** A label for each question that the result groups by; `null` for blank. */
  by: (string | null)[];
  size: number;
  withheld: boolean;
  size_interval?: Interval;
  /** Whether it may be empty, for all that the noise shows. Its counts are still given. */
  too_noisy?: boolean;
}

export interface Counts {
  kind: "counts";
  question: string;
  labels: string[];
  groups: (Group & {
    counts: number[] | null;
    counts_interval?: Interval[];
    counts_mostly_noise?: boolean[];
    /** Of a binned number: the positions in `labels` of the bins that they lie in. */
    quartiles?: number[] | null;
    quartiles_interval?: Interval[] | null;
  })[];
}

export interface Mean {
  kind: "mean";
  question: string;
  groups: (Group & {
    mean: number | null;
    mean_interval?: Interval | null;
    mean_mostly_noise?: boolean | null;
    variance: number | null;
    variance_interval?: Interval | null;
    variance_mostly_noise?: boolean | null;
  })[];
}

export interface Moments extends Omit<Group, "by"> {
  kind: "moments";
  names: string[];
  mean: number[] | null;
  mean_interval?: Interval[] | null;
  mean_mostly_noise?: boolean[] | null;
  /** A variance that noise has made negative is `null`. */
  covariance: (number | null)[][] | null;
  covariance_interval?: (Interval | null)[][] | null;
  covariance_mostly_noise?: boolean[][] | null;
}

export type Result = Counts | Mean | Moments;

/** Least squares. `names` starts with `"intercept"`. */
export interface Regression {
  names: string[];
  coefficients: number[];
  standard_errors: number[];
  r_squared: number;
  coefficients_interval?: Interval[];
  coefficients_mostly_noise?: boolean[];
  standard_errors_interval?: Interval[];
  r_squared_interval?: Interval;
}

export interface Fit {
  service: "fitting" | "means" | "survey";
  /** In the order of the round's terms. A fitting or a means round has one, of the kind `moments`. */
  results: Result[];
  /** What `regress` works from. Its form is no part of the interface. */
  totals: string;
  /** One per attribute, and so none in a survey. */
  mean: number[];
  /** Divided by the number of contributors; null but in a fitting round. */
  covariance: number[][] | null;
  /** The same figures as exact fractions, such as `"-7/2"`. */
  exact: { mean: string[]; covariance: string[][] | null };
}

export interface AuditSummary {
  full: boolean;
  rowsChecked: number;
  /** In a blind round: the blocks whose proofs were checked, and the number of all. */
  blocks?: { audited: number; total: number };
  checks: Check[];
  /** The file for `verifyRecord` and `tpdm verify`, if it was asked for. */
  record?: Blob;
}

/** A result is there only if its audit passed. */
export type Audited<T extends Matches | Fit = Matches | Fit> =
  | (AuditSummary & { verified: true; round: Round; contributors: number } & T)
  | (AuditSummary & { verified: false; failure: Failure });

/** A record, checked again. Unless it is `pinned`, anyone could have made it: compare the fingerprints. */
export type CheckedRecord = Audited & {
  pinned: boolean;
  fingerprints: { center: string; provider: string } | null;
};

export type BoardEvent =
  | { type: "open" | "abort" }
  | { type: "whitelist"; row: number; pseudonym: string; digest: string; appealed: boolean }
  | { type: "close"; count: number }
  | { type: "seal"; count: number; root: string }
  | { type: "query"; query: string; serial: string; tag: string }
  | { type: "verdict"; query: string; results: string; answer: string }
  | { type: "withdrawal"; row: number; cause: Withdrawal["cause"] }
  | { type: "extension"; from: number; to: number }
  | { type: "noise"; center: string; provider: string }
  | { type: "blacklist"; pseudonym: string; digest: string; signature: string; attributable: boolean }
  | { type: "opening"; pseudonym: string; revoked: boolean; reason: string };

export type BoardEntry = { position: number; round: string } & BoardEvent;

/** Entries that are verified under a checkpoint of `size` entries, which extends every one seen before. */
export interface Board {
  size: number;
  root: string;
  entries: BoardEntry[];
}
