// "Bytes": the field types, and messages.

export const Kind = {
  round: 3,
  entry: 6,
  page: 11,
  seal: 13,
  query: 15,
  outcome: 18,
  rows: 19,
  results: 20,
  answerProof: 21,
  fit: 24,
  record: 25,
  blindQuery: 29,
  part: 32,
  shuffle: 33,
  marks: 34,
  block: 35,
  blindOutcome: 36,
  summary: 38,
  tabulation: 41,
  noiseRow: 42,
  noisyTabulation: 45,
  amendedSeal: 46,
};

const versionOf = (kind) => (kind <= 28 ? 1 : 2);

export const join = (...parts) => Buffer.concat(parts.flat().map((part) => Buffer.from(part)));
export const equal = (a, b) => Buffer.compare(a, b) === 0;
export const integer = (bytes) => BigInt(`0x${Buffer.from(bytes).toString("hex")}`);
export const bigEndian = (value, length) => Buffer.from(value.toString(16).padStart(2 * length, "0"), "hex");
export const u8 = (value) => bigEndian(value, 1);
export const u32 = (value) => bigEndian(value, 4);
export const many = (count, item) => Array.from({ length: count }, (_, at) => item(at));
export const runs = (items, length) =>
  many(Math.ceil(items.length / length), (at) => items.slice(at * length, (at + 1) * length));

class Reader {
  at = 0;

  constructor(bytes) {
    this.bytes = bytes;
  }

  take(length) {
    if (this.at + length > this.bytes.length) throw new Error("it ends too early");
    return this.bytes.subarray(this.at, (this.at += length));
  }

  /** The bytes read from `start` on, which hashes and signatures cover as they were sent. */
  since(start) {
    return this.bytes.subarray(start, this.at);
  }

  u8 = () => this.take(1)[0];
  u32 = () => Number(integer(this.take(4)));
  u64 = () => integer(this.take(8));
  i64 = () => BigInt.asIntN(64, this.u64());
  hash = () => this.take(32);
  sig = () => this.take(64);
  blob = () => this.take(this.u32());

  flag() {
    const flag = this.u8();
    if (flag > 1) throw new Error("a flag is neither 0 nor 1");
    return flag;
  }

  list(item) {
    const count = this.u32();
    if (count > 256) throw new Error("a list is too long");
    return many(count, item);
  }

  bits(count) {
    const bits = [...this.take(Math.ceil(count / 8))].flatMap((byte) => many(8, (at) => (byte >> at) & 1));
    if (bits.slice(count).includes(1)) throw new Error("a spare bit is set");
    return bits.slice(0, count);
  }

  text() {
    const bytes = this.blob();
    if (bytes.length > 1000) throw new Error("a text is too long");
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
  }

  header(kind, version = versionOf(kind)) {
    if (this.u8() !== version || this.u8() !== kind) throw new Error("it is of another version or kind");
  }
}

export function whole(bytes, fields) {
  const input = new Reader(bytes);
  const value = fields(input);
  if (input.at !== bytes.length) throw new Error("it has trailing bytes");
  return value;
}

export function message(kind, bytes, fields) {
  return whole(bytes, (input) => {
    input.header(kind);
    return fields(input);
  });
}

/** A Round or a Record, whose version follows from its fields: `fields` returns the one that is due as `version`. */
export function versionedMessage(kind, bytes, fields) {
  return whole(bytes, (input) => {
    input.header(kind, bytes[0]);
    const value = fields(input);
    if (bytes[0] !== value.version) throw new Error("it is of another version than its round");
    return value;
  });
}
