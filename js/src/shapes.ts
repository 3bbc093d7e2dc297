// Between what users pass and get, and what the module and the servers do.
import * as check from "./arguments.js";
import { type Bytes, fromHex } from "./bytes.js";
import { TpdmError } from "./errors.js";
import type * as T from "./types.js";

export function numbered<I extends { index: number }>({
  index,
  ...rest
}: I): Omit<I, "index"> & { row: number } {
  return { ...rest, row: index + 1 };
}

export function json(value: object): Bytes {
  return new TextEncoder().encode(JSON.stringify(value));
}

export function parsed(reply: Bytes): object {
  try {
    const value: unknown = JSON.parse(new TextDecoder().decode(reply));
    if (typeof value === "object" && value !== null) return value;
  } catch {
    // It is refused below, like any other answer that is no object.
  }
  throw new TpdmError("malformed", "the center's answer is not JSON");
}

/** Only what belongs to a call: the same object may hold anything else of the user's. */
export function calling(options: T.CallOptions): T.CallOptions {
  const { signal, onProgress } = check.options(options);
  return { signal, onProgress };
}

export function inRound(
  options: { token: string; round: T.RoundRef } & T.CallOptions,
): [round: string, token: string] {
  const token = check.token(check.options(options).token);
  return [check.roundId(options.round), token];
}

export function message(value: T.Submission | T.Receipt): [round: string, bytes: Bytes] {
  const { round, bytes } = Object(value) as Partial<T.Submission>;
  return [check.roundId(round), fromHex(check.hex("bytes", bytes))];
}

export function purchased(value: T.Purchase): T.Purchase {
  const { round, query, ticket, secret, verdict } = Object(value) as Partial<T.Purchase>;
  return {
    round: check.roundId(round),
    query: query
      ? {
          id: check.hex("query.id", query.id, 32),
          bytes: check.hex("query.bytes", query.bytes),
          ...(query.profile !== undefined && { profile: check.hex("query.profile", query.profile) }),
        }
      : null,
    ticket: check.hex("ticket", ticket),
    secret: check.hex("secret", secret, 32),
    ...(verdict !== undefined && { verdict: check.hex("verdict", verdict, 32) }),
  };
}

export function auditing(options: T.AuditOptions): T.AuditOptions {
  if (check.options(options).sample !== undefined) check.integer("sample", options.sample, 1);
  return options;
}
