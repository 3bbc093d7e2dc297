// Callers without TypeScript get a clear error here, before anything reaches the WASM module.
import { TpdmError } from "./errors.js";
import type { CallOptions } from "./types.js";

export function demand(holds: boolean, message: string): asserts holds {
  if (!holds) throw new TpdmError("invalid_argument", message);
}

export function options<T extends CallOptions>(value: T): T {
  demand(typeof value === "object" && (value as unknown) !== null, "the options must be an object");
  demand(
    value.signal === undefined || value.signal instanceof AbortSignal,
    "`signal` must be an AbortSignal",
  );
  demand(["undefined", "function"].includes(typeof value.onProgress), "`onProgress` must be a function");
  return value;
}

export function text(name: string, value: unknown): string {
  demand(typeof value === "string", `\`${name}\` must be a string`);
  return value;
}

export function token(value: unknown): string {
  demand(
    typeof value === "string" && /^[!-~]+$/.test(value),
    "`token` must be an account's token, as signIn returns it",
  );
  return value;
}

export function hex(name: string, value: unknown, bytes?: number): string {
  const valid = typeof value === "string" && value.length % 2 === 0 && !/[^0-9a-f]/.test(value);
  const size = bytes === undefined ? "" : `${String(2 * bytes)} `;
  demand(
    valid && (bytes === undefined || value.length === 2 * bytes),
    `\`${name}\` must be ${size}hexadecimal digits`,
  );
  return value;
}

/** A round's id, from the id or from anything that has one. */
export function roundId(round: unknown): string {
  const id = typeof round === "object" && round !== null && "id" in round ? round.id : round;
  demand(
    typeof id === "string" && /^[0-9a-f]{64}$/.test(id),
    "`round` must be a round, as rounds() lists them, or its id",
  );
  return id;
}

export function integer(name: string, value: unknown, least: number): number {
  const valid = typeof value === "number" && Number.isInteger(value) && value >= least && value < 2 ** 32;
  demand(valid, `\`${name}\` must be a whole number from ${String(least)}`);
  return value;
}

export function number(name: string, value: unknown): string {
  const valid = typeof value === "string" || (typeof value === "number" && Number.isFinite(value));
  demand(valid, `\`${name}\` must be a finite number, or a string that holds one`);
  return String(value);
}

export function numbers(name: string, values: unknown): string[] {
  demand(Array.isArray(values), `\`${name}\` must be an array with one value per attribute`);
  return Array.from(values, (value, at) => number(`${name}[${String(at)}]`, value));
}

/** The answers, and their questions' names in the same order. */
export function answers(given: unknown): [answers: (string | string[] | null)[], names: string[]] {
  demand(
    Object.prototype.toString.call(given) === "[object Object]",
    "`answers` must be an object with an answer under each question's name",
  );
  const entries = Object.entries(given as object) as [string, unknown][];
  const one = (name: string, answer: unknown): string => {
    const valid = typeof answer === "string" || Number.isFinite(answer);
    demand(valid, `the answer to “${name}” must be a label, a list of labels, a number or null`);
    return String(answer);
  };
  const read = ([name, answer]: [string, unknown]): string | string[] | null => {
    if (answer === null) return null;
    return Array.isArray(answer) ? Array.from(answer, (label) => one(name, label)) : one(name, answer);
  };
  return [entries.map(read), entries.map(([name]) => name)];
}
