// "Transcripts".
import { sha256 } from "@noble/hashes/sha2.js";
import { integer, join, many, runs, u32, u8 } from "./bytes.js";
import { reduce } from "./groups.js";

export class Transcript {
  #state = sha256.create();

  /** `round` is the round's id, or empty. */
  constructor(label, round, items) {
    this.append({ "TPDM-v1": join(label), round, ...items });
  }

  append(items) {
    for (const [name, data] of Object.entries(items))
      this.#state.update(join(u8(name.length), name, u32(data.length), data));
    return this;
  }

  hash(name) {
    return this.append({ [name]: join() })
      .#state.clone()
      .digest();
  }

  #stream(name, length) {
    const seed = this.hash(name);
    return join(many(Math.ceil(length / 32), (at) => sha256(join(seed, u32(at))))).subarray(0, length);
  }

  challenge(name) {
    return reduce(integer(this.#stream(name, 64)));
  }

  weights(name, count) {
    return runs(this.#stream(name, 16 * count), 16).map(integer);
  }

  shuffle(name, items) {
    const list = [...items];
    for (const [at, bytes] of runs(this.#stream(name, 8 * list.length), 8).entries()) {
      const other = Number(integer(bytes) % BigInt(at + 1));
      [list[at], list[other]] = [list[other], list[at]];
    }
    return list;
  }
}
