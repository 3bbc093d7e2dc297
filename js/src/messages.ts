// Questions and answers between a worker and the thread that started it. Either may ask.
import { type TpdmError, toError } from "./errors.js";

export interface Question {
  id: number;
  name: string;
  args: unknown[];
  /** The question that a worker was answering when it asked this one. */
  within?: number;
}

export type Answer = { id: number } & ({ value: unknown } | { error: { code: string; message: string } });

export type Message = Question | Answer;

/** A promise's outcome, as the answer to a question. */
export async function settle(id: number, promise: Promise<unknown>): Promise<Answer> {
  try {
    return { id, value: await promise };
  } catch (thrown) {
    const { code, message } = toError(thrown);
    return { id, error: { code, message } };
  }
}

/** The questions that one side has asked, and that are not answered yet. */
export class Pending {
  #lastId = 0;
  readonly #waiting = new Map<number, [(value: unknown) => void, (error: TpdmError) => void]>();

  add(): [id: number, answer: Promise<unknown>] {
    const id = ++this.#lastId;
    return [id, new Promise((resolve, reject) => this.#waiting.set(id, [resolve, reject]))];
  }

  settle(answer: Answer): void {
    const [resolve, reject] = this.#waiting.get(answer.id) ?? [];
    this.#waiting.delete(answer.id);
    if ("error" in answer) reject?.(toError(answer.error));
    else resolve?.(answer.value);
  }

  failAll(reason: TpdmError): void {
    for (const [, reject] of this.#waiting.values()) reject(reason);
    this.#waiting.clear();
  }
}
