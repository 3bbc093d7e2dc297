import * as check from "./arguments.js";
import type { Bytes } from "./bytes.js";
import { Engine } from "./engine.js";
import { TpdmError, hasCode } from "./errors.js";
import { type Context, run } from "./host.js";
import type { Holder, Indexed } from "./operations.js";
import { fetchMarketFile, pinnedKeys } from "./pinning.js";
import { toResult } from "./result.js";
import { auditing, calling, inRound, json, message, numbered, parsed, purchased } from "./shapes.js";
import { Storage, usualStore } from "./storage.js";
import type * as T from "./types.js";

/** An account, acting in a round. */
export interface InRound extends T.CallOptions {
  token: string;
  round: T.RoundRef;
}

interface Contributing extends InRound {
  /** In a survey or a blind round: take the place of the earlier contribution, which counts until this one does. */
  replace?: boolean;
}

export interface Buying extends InRound {
  /** One of the provider's codes, in a round that takes them. The same order again needs none. */
  voucher?: string;
}

export interface Contribution extends Contributing {
  /** One per attribute. They never leave this device unencrypted. */
  values: readonly T.Value[];
}

export interface Answering extends Contributing {
  /** By question name; an optional one may be left out. They never leave this device unencrypted. */
  answers: Readonly<Record<string, T.Answer>>;
}

export interface Query extends Buying {
  /** One value per attribute. */
  profile: readonly T.Value[];
  /** A row matches when its Euclidean distance from the profile is below this. */
  threshold: T.Value;
}

export interface Login extends T.CallOptions {
  name: string;
  password: string;
}

type Lists = "contributions" | "introductions" | "withdrawals" | "replies";

/** A center of the first release has only the first two lists. */
type IndexedAccount = Omit<T.Account, Lists | "paid" | "spending"> &
  Partial<Pick<T.Account, "paid" | "spending">> & { [List in Lists]?: Indexed<T.Account[List][number]>[] };

function voucherOf({ voucher }: Buying): string | undefined {
  return voucher === undefined ? undefined : check.text("voucher", voucher).trim() || undefined;
}

const USUAL_PATIENCE = 30_000;
/** Enough to catch a cheat on 1% of the rows 99 times in 100. */
const USUAL_SAMPLE = 475;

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
    const keys = pinnedKeys(file);
    const [own, engine] = [structuredClone(file), await Engine.load(options)];
    return new Market(structuredClone(file), {
      file: own,
      keys,
      engine,
      storage: new Storage(storage, own),
      patience,
    });
  }

  /** Ends its worker. Calls under way, and later ones, fail with `aborted`. */
  close(): void {
    this.#context.engine.stop();
  }

  /** A call that may be repeated, to the center unless another holder is named. */
  async #call(
    options: T.CallOptions,
    path: string,
    more: { body?: object; token?: string; holder?: Holder } = {},
  ): Promise<Bytes> {
    const { body, token, holder } = more;
    return run(
      this.#context,
      calling(options),
      "call",
      path,
      body && json(body),
      token,
      true,
      holder === "provider",
    );
  }

  // Accounts. Passwords go to the center alone.

  async #startSession(path: string, login: Login & { invitation?: string }): Promise<string> {
    const { name, password, invitation } = check.options(login);
    const body = json({
      name: check.text("name", name),
      password: check.text("password", password),
      invitation,
    });
    const reply = await run(this.#context, calling(login), "call", path, body, undefined, false);
    return (parsed(reply) as { token: string }).token;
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
    await run(
      this.#context,
      calling(options),
      "call",
      "/v1/sessions/end",
      json({}),
      check.token(token),
      false,
    );
  }

  /** The account's contributions, credits and introductions. */
  async account(token: string, options: T.CallOptions = {}): Promise<T.Account> {
    const account = parsed(
      await this.#call(options, "/v1/account", { token: check.token(token) }),
    ) as IndexedAccount;
    const {
      contributions = [],
      introductions = [],
      withdrawals = [],
      replies = [],
      paid = 0,
      spending = [],
    } = account;
    return {
      ...account,
      contributions: contributions.map(numbered),
      introductions: introductions.map(numbered),
      withdrawals: withdrawals.map(numbered),
      replies: replies.map(numbered),
      paid,
      spending,
    };
  }

  // Rounds and the board.

  /** Every round, the newest first. */
  async rounds(options: T.CallOptions = {}): Promise<T.RoundStatus[]> {
    return parsed(await this.#call(options, "/v1/rounds?format=2")) as T.RoundStatus[];
  }

  /** A round's terms, checked against both pinned keys. */
  async round(round: T.RoundRef, options: T.CallOptions = {}): Promise<T.Round> {
    const id = check.roundId(round);
    return { id, ...(await run(this.#context, calling(options), "terms", id)) };
  }

  /** What a number for the attribute or question at that position (from 0) would be submitted as. */
  async preview(round: T.RoundRef, attribute: number, value: T.Value): Promise<string> {
    const args = [check.integer("attribute", attribute, 0), check.number("value", value)] as const;
    return run(this.#context, {}, "preview", check.roundId(round), ...args);
  }

  /** The verified entries at positions `from` up to `to`; by default, all. Throws `board_rewritten` if history has changed. */
  async board(options: T.CallOptions & { from?: number; to?: number } = {}): Promise<T.Board> {
    const { from = 0, to } = check.options(options);
    const span = [
      check.integer("from", from, 0),
      to === undefined ? Infinity : check.integer("to", to, 0),
    ] as const;
    const all: T.BoardEntry[] = [];
    const entries = (page: { index?: number }[]): void => {
      for (const entry of page) {
        const shown = entry.index === undefined ? entry : numbered({ ...entry, index: entry.index });
        all.push({ position: from + all.length, ...shown } as T.BoardEntry);
      }
    };
    const [size, root] = await run(this.#context, { ...calling(options), entries }, "board", ...span);
    return { size, root, entries: all };
  }

  // Contributing.

  /** Encrypts, proves, signs and delivers values or answers, and returns the verified receipt: `sign`, then `deliver`. */
  async contribute(contribution: Contribution | Answering): Promise<T.Receipt & T.Signing> {
    const submission = await this.sign(contribution);
    return { ...(await this.deliver(submission, contribution)), signedEarlier: submission.signedEarlier };
  }

  /** Makes and stores the account's one submission to a round. If there is one already, it returns that. */
  async sign(contribution: Contribution | Answering): Promise<T.Submission & T.Signing> {
    const who = inRound(contribution);
    const { values, answers, replace = false } = contribution as Partial<Contribution & Answering>;
    check.demand(typeof replace === "boolean", "`replace` must be true or false");
    check.demand(
      Array.isArray(values) || answers !== undefined,
      "give `values`, an array with one value per attribute, or `answers` by question name",
    );
    const given = values
      ? ([check.numbers("values", values)] as [string[], undefined?])
      : check.answers(answers);
    return run(this.#context, calling(contribution), "sign", ...who, given[0], given[1], replace);
  }

  /** The submission that `sign` has stored for this account and round, if any. */
  async submission(options: InRound): Promise<T.Submission | undefined> {
    return run(this.#context, calling(options), "submission", ...inRound(options));
  }

  /** Sends a submission to the provider and, if it refuses or stalls, appeals to the center. */
  async deliver(submission: T.Submission, options: T.CallOptions = {}): Promise<T.Receipt> {
    return numbered(await run(this.#context, calling(options), "deliver", ...message(submission), false));
  }

  /** Sends a submission straight to the center. */
  async appeal(submission: T.Submission, options: T.CallOptions = {}): Promise<T.Receipt> {
    return numbered(await run(this.#context, calling(options), "deliver", ...message(submission), true));
  }

  /** The verified receipt of a submission, or of one of an account's contributions. */
  async receipt(
    contribution: { round: T.RoundRef; digest: string },
    options: T.CallOptions = {},
  ): Promise<T.Receipt> {
    const { round, digest } = Object(contribution) as Partial<typeof contribution>;
    const named = [check.roundId(round), check.hex("digest", digest, 32)] as const;
    return numbered(await run(this.#context, calling(options), "receipt", ...named));
  }

  /** Returns if the receipt's contribution is under the round's seal, and throws if not. */
  async verifySealed(receipt: T.Receipt, options: T.CallOptions = {}): Promise<void> {
    await run(this.#context, calling(options), "verifySealed", ...message(receipt));
  }

  /** Takes the account's contribution out of an open survey or blind round, and has the provider confirm that. */
  async withdraw(options: InRound): Promise<T.Withdrawal> {
    const [round, token] = inRound(options);
    const { digest } = parsed(
      await this.#call(options, `/v1/rounds/${round}/withdrawals`, { body: {}, token }),
    ) as T.Withdrawal;
    const confirmed = await this.withdrawal({ round, digest }, options);
    if (!confirmed)
      throw new TpdmError(
        "verification_failed",
        "the center calls it withdrawn, and has not told the provider",
      );
    return confirmed;
  }

  /** A contribution's withdrawal, if it has one. The provider is asked, so that the center cannot hide one. */
  async withdrawal(
    contribution: { round: T.RoundRef; digest: string },
    options: T.CallOptions = {},
  ): Promise<T.Withdrawal | undefined> {
    const { round, digest } = Object(contribution) as Partial<typeof contribution>;
    const path = `/v1/rounds/${check.roundId(round)}/withdrawals/${check.hex("digest", digest, 32)}`;
    try {
      return numbered(
        parsed(await this.#call(options, path, { holder: "provider" })) as Indexed<T.Withdrawal>,
      );
    } catch (thrown) {
      if (hasCode(thrown, "not_found")) return undefined;
      throw thrown;
    }
  }

  // Buying.

  /** Finds the rows near a profile, and audits the answer: `orderMatches`, then `audit`. */
  async query(query: Query & T.AuditOptions): Promise<T.Audited<T.Matches>> {
    auditing(query);
    return (await this.audit(await this.orderMatches(query), query)) as T.Audited<T.Matches>;
  }

  /** Buys a round's statistics or a survey's results, and audits them: `orderFit`, then `audit`. */
  async fit(options: Buying & T.AuditOptions): Promise<T.Audited<T.Fit>> {
    auditing(options);
    return (await this.audit(await this.orderFit(options), options)) as T.Audited<T.Fit>;
  }

  /** Gets a ticket, and encrypts and stores a query. The same query again returns the same purchase. */
  async orderMatches(query: Query): Promise<T.Purchase> {
    const who = inRound(query);
    const wanted = [
      check.numbers("profile", query.profile),
      check.number("threshold", query.threshold),
    ] as const;
    return run(this.#context, calling(query), "order", ...who, voucherOf(query), ...wanted);
  }

  /** Gets a ticket for a round's fit. */
  async orderFit(options: Buying): Promise<T.Purchase> {
    return run(this.#context, calling(options), "order", ...inRound(options), voucherOf(options), []);
  }

  /** Has a purchase answered, which is charged the first time only, and audits the answer. */
  async audit(purchase: T.Purchase, options: T.AuditOptions = {}): Promise<T.Audited> {
    const { full, sample = USUAL_SAMPLE, record: recorded } = auditing(options);
    // Unlike an assignment, this passes over a frozen purchase. The storage has the pin all the same.
    const pinned = (verdict: string): void => void Reflect.set(purchase, "verdict", verdict);
    const how = [purchased(purchase), full ? 0 : sample, Boolean(recorded)] as const;
    const [report, record] = await run(this.#context, { ...calling(options), pinned }, "audit", ...how);
    return { ...toResult(report), ...(record && { record }) };
  }

  // Introductions.

  /** Writes once, through the center, to a row that matched. Returns all the purchase's introductions. */
  async introduce(
    purchase: T.Purchase,
    row: number,
    text: string,
    options: T.CallOptions = {},
  ): Promise<T.Introduction[]> {
    const letter = [check.integer("row", row, 1) - 1, check.text("text", text)] as const;
    check.demand(new TextEncoder().encode(text).length <= 1000, "a message has at most 1000 bytes");
    const reply = await run(this.#context, calling(options), "introduce", purchased(purchase), ...letter);
    return (parsed(reply) as Indexed<T.Introduction>[]).map(numbered);
  }

  /** A purchase's introductions, with any replies. */
  async introductions(purchase: T.Purchase, options: T.CallOptions = {}): Promise<T.Introduction[]> {
    const reply = await run(this.#context, calling(options), "introduce", purchased(purchase), 0);
    return (parsed(reply) as Indexed<T.Introduction>[]).map(numbered);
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
    await this.#call(options, `/v1/account/introductions/${query}`, { body, token: check.token(token) });
  }
}
