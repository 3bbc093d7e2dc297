import * as check from "./arguments.js";
import { audit } from "./audit.js";
import { readBoard } from "./board.js";
import { introductions, order } from "./buy.js";
import { Context, pinnedKeys, report, usualStore } from "./context.js";
import { appeal, deliver, findReceipt, sign, storedSubmission, verifySealed } from "./contribute.js";
import { Engine } from "./engine.js";
import { TpdmError, checkSignal, toError } from "./errors.js";
import type * as T from "./types.js";

/** An account, acting in a round. */
export interface InRound extends T.CallOptions {
  token: string;
  round: T.RoundRef;
}

export interface Contribution extends InRound {
  /** One per attribute. They never leave this device unencrypted. */
  values: readonly T.Value[];
}

export interface Query extends InRound {
  /** One value per attribute. */
  profile: readonly T.Value[];
  /** A row matches when its Euclidean distance from the profile is below this. */
  threshold: T.Value;
}

export interface Login extends T.CallOptions {
  name: string;
  password: string;
}

const USUAL_PATIENCE = 30_000;

function inRound(options: InRound): [token: string, round: string] {
  return [check.token(check.options(options).token), check.roundId(options.round)];
}

function message<M extends T.Submission | T.Receipt>(value: M): M {
  const { round, bytes } = Object(value) as Partial<M>;
  return { ...value, round: check.roundId(round), bytes: check.hex("bytes", bytes) };
}

function purchased(value: T.Purchase): T.Purchase {
  const { round, query, ticket, secret, verdict } = Object(value) as Partial<T.Purchase>;
  return {
    round: check.roundId(round),
    query: query
      ? { id: check.hex("query.id", query.id, 32), bytes: check.hex("query.bytes", query.bytes) }
      : null,
    ticket: check.hex("ticket", ticket),
    secret: check.hex("secret", secret, 32),
    ...(verdict !== undefined && { verdict: check.hex("verdict", verdict, 32) }),
  };
}

function auditing(options: T.AuditOptions): T.AuditOptions {
  if (check.options(options).sample !== undefined) check.integer("sample", options.sample, 1);
  return options;
}

/** `URL.canParse`, which Safari has only from 17. */
function isUrl(url: string | URL): boolean {
  try {
    return Boolean(new URL(url, (globalThis as { location?: Location }).location?.href));
  } catch {
    return false;
  }
}

async function fetchMarketFile(url: string | URL, signal: AbortSignal | undefined): Promise<T.MarketFile> {
  try {
    const response = await fetch(url, { signal: signal ?? null });
    if (!response.ok) throw new Error(`the server answered ${String(response.status)}`);
    return (await response.json()) as T.MarketFile;
  } catch (cause) {
    checkSignal(signal);
    // Something that is not JSON, or not a URL, will not get better.
    const lasting = cause instanceof SyntaxError || !isUrl(url);
    throw new TpdmError(
      lasting ? "invalid_argument" : "unavailable",
      `no market file could be read from ${String(url)}: ${toError(cause).message}`,
      { cause },
    );
  }
}

/** One market, with both holders' keys pinned. Every method may be called again after it fails. */
export class Market {
  readonly #context: Context;

  private constructor(
    /** The addresses and keys. */
    readonly file: T.MarketFile,
    context: Context,
  ) {
    this.#context = context;
  }

  /** Loads the WASM module and pins a market file, given as an object or by its URL. */
  static async connect(market: T.MarketFile | string | URL, options: T.ConnectOptions = {}): Promise<Market> {
    const { storage = usualStore(), patience = USUAL_PATIENCE, signal } = check.options(options);
    const methods = Object(storage) as Record<string, unknown>;
    check.demand(
      ["getItem", "setItem"].every((name) => typeof methods[name] === "function"),
      "`storage` must have getItem and setItem",
    );
    check.integer("patience", patience, 0);
    const file =
      typeof market === "string" || market instanceof URL ? await fetchMarketFile(market, signal) : market;
    pinnedKeys(file);
    return new Market(
      structuredClone(file),
      new Context(file, await Engine.load(options), storage, patience),
    );
  }

  /** Ends its worker. Calls under way, and later ones, fail with `aborted`. */
  close(): void {
    this.#context.engine.stop();
  }

  // Accounts. Passwords go to the center alone.

  async #startSession(path: string, login: Login & { invitation?: string }): Promise<string> {
    const { name, password, invitation, signal } = check.options(login);
    const body = { name: check.text("name", name), password: check.text("password", password), invitation };
    const { center } = this.#context;
    return center.read<{ token: string }>(await center.once(path, { body, signal })).token;
  }

  /** Makes an account from an invitation, and returns its token. */
  async signUp(login: Login & { invitation?: string }): Promise<string> {
    return this.#startSession("/v1/accounts", login);
  }

  /** Returns a token that lasts 30 days. */
  async signIn(login: Login): Promise<string> {
    return this.#startSession("/v1/sessions", login);
  }

  /** Makes a token worthless. */
  async signOut(token: string, options: T.CallOptions = {}): Promise<void> {
    await this.#context.center.once("/v1/sessions/end", {
      body: {},
      token: check.token(token),
      signal: check.options(options).signal,
    });
  }

  /** The account's contributions, credits and introductions. */
  async account(token: string, options: T.CallOptions = {}): Promise<T.Account> {
    return this.#context.account(check.token(token), check.options(options).signal);
  }

  // Rounds and the board.

  /** Every round, the newest first. */
  async rounds(options: T.CallOptions = {}): Promise<T.RoundStatus[]> {
    return this.#context.center.json("/v1/rounds", { signal: check.options(options).signal });
  }

  /** A round's terms, checked against both pinned keys. */
  async round(round: T.RoundRef, options: T.CallOptions = {}): Promise<T.Round> {
    return structuredClone(
      (await this.#context.round(check.roundId(round), check.options(options).signal)).terms,
    );
  }

  /** What a value of the attribute at that position (from 0) would be submitted as. */
  async preview(round: T.RoundRef, attribute: number, value: T.Value): Promise<string> {
    const args = [check.integer("attribute", attribute, 0), check.number("value", value)] as const;
    return this.#context.engine.call("preview", await this.#context.round(check.roundId(round)), ...args);
  }

  /** The verified entries at positions `from` up to `to`; by default, all. Throws `board_rewritten` if history has changed. */
  async board(options: T.CallOptions & { from?: number; to?: number } = {}): Promise<T.Board> {
    const { from = 0, to, signal } = check.options(options);
    const progress = (done: number, total: number): void => {
      report(options, "auditing", done, total);
    };
    return readBoard(
      this.#context,
      check.integer("from", from, 0),
      to === undefined ? Infinity : check.integer("to", to, 0),
      progress,
      signal,
    );
  }

  // Contributing.

  /** Encrypts, proves, signs and delivers values, and returns the verified receipt: `sign`, then `deliver`. */
  async contribute(contribution: Contribution): Promise<T.Receipt & T.Signing> {
    const submission = await this.sign(contribution);
    return { ...(await this.deliver(submission, contribution)), signedEarlier: submission.signedEarlier };
  }

  /** Makes and stores the account's one submission to a round. If there is one already, it returns that. */
  async sign(contribution: Contribution): Promise<T.Submission & T.Signing> {
    return sign(
      this.#context,
      ...inRound(contribution),
      check.numbers("values", contribution.values),
      contribution,
    );
  }

  /** The submission that `sign` has stored for this account and round, if any. */
  async submission(options: InRound): Promise<T.Submission | undefined> {
    return storedSubmission(this.#context, ...inRound(options), options.signal);
  }

  /** Sends a submission to the provider and, if it refuses or stalls, appeals to the center. */
  async deliver(submission: T.Submission, options: T.CallOptions = {}): Promise<T.Receipt> {
    return deliver(this.#context, message(submission), check.options(options));
  }

  /** Sends a submission straight to the center. */
  async appeal(submission: T.Submission, options: T.CallOptions = {}): Promise<T.Receipt> {
    return appeal(this.#context, message(submission), check.options(options));
  }

  /** The verified receipt of a submission, or of one of an account's contributions. */
  async receipt(
    contribution: { round: T.RoundRef; digest: string },
    options: T.CallOptions = {},
  ): Promise<T.Receipt> {
    const { round, digest } = Object(contribution) as Partial<typeof contribution>;
    return findReceipt(
      this.#context,
      check.roundId(round),
      check.hex("digest", digest, 32),
      check.options(options).signal,
    );
  }

  /** Returns if the receipt's contribution is under the round's seal, and throws if not. */
  async verifySealed(receipt: T.Receipt, options: T.CallOptions = {}): Promise<void> {
    await verifySealed(this.#context, message(receipt), check.options(options).signal);
  }

  // Buying.

  /** Finds the rows near a profile, and audits the answer: `orderMatches`, then `audit`. */
  async query(query: Query & T.AuditOptions): Promise<T.Audited<T.Matches>> {
    auditing(query);
    return (await this.audit(await this.orderMatches(query), query)) as T.Audited<T.Matches>;
  }

  /** Buys a round's mean and covariance, and audits them: `orderFit`, then `audit`. */
  async fit(options: InRound & T.AuditOptions): Promise<T.Audited<T.Fit>> {
    auditing(options);
    return (await this.audit(await this.orderFit(options), options)) as T.Audited<T.Fit>;
  }

  /** Gets a ticket, and encrypts and stores a query. The same query again returns the same purchase. */
  async orderMatches(query: Query): Promise<T.Purchase> {
    const who = inRound(query);
    const wanted = {
      profile: check.numbers("profile", query.profile),
      threshold: check.number("threshold", query.threshold),
    };
    return order(this.#context, ...who, wanted, query);
  }

  /** Gets a ticket for a round's fit. */
  async orderFit(options: InRound): Promise<T.Purchase> {
    return order(this.#context, ...inRound(options), undefined, options);
  }

  /** Has a purchase answered, which is charged the first time only, and audits the answer. */
  async audit(purchase: T.Purchase, options: T.AuditOptions = {}): Promise<T.Audited> {
    // Unlike an assignment, this passes over a frozen purchase. The storage has the pin all the same.
    const pin = (verdict: string): void => void Reflect.set(purchase, "verdict", verdict);
    return audit(this.#context, purchased(purchase), auditing(options), pin);
  }

  // Introductions.

  /** Writes once, through the center, to a row that matched. Returns all the purchase's introductions. */
  async introduce(
    purchase: T.Purchase,
    row: number,
    text: string,
    options: T.CallOptions = {},
  ): Promise<T.Introduction[]> {
    const letter = { row: check.integer("row", row, 1), message: check.text("text", text) };
    check.demand(new TextEncoder().encode(text).length <= 1000, "a message has at most 1000 bytes");
    return introductions(this.#context, purchased(purchase), letter, check.options(options).signal);
  }

  /** A purchase's introductions, with any replies. */
  async introductions(purchase: T.Purchase, options: T.CallOptions = {}): Promise<T.Introduction[]> {
    return introductions(this.#context, purchased(purchase), undefined, check.options(options).signal);
  }

  /** Answers an introduction from `account`, or with `null` declines it. The consumer does not learn who did. */
  async reply(
    token: string,
    introduction: { query: string },
    text: string | null,
    options: T.CallOptions = {},
  ): Promise<void> {
    const query = check.hex("query", (Object(introduction) as { query?: unknown }).query, 32);
    const body = { reply: text === null ? null : check.text("text", text) };
    await this.#context.center.bytes(`/v1/account/introductions/${query}`, {
      body,
      token: check.token(token),
      signal: check.options(options).signal,
    });
  }
}
