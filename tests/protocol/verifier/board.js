// "The board": entries, excerpts, and the checks `board` and `whitelist`.
import { Kind, bigEndian, equal, join, many, message, runs, u32, u8, whole } from "./bytes.js";
import { check } from "./check.js";
import { readPath, rootOf } from "./merkle.js";
import { bothSigned } from "./signatures.js";

export const Type = {
  open: 1,
  whitelist: 2,
  close: 3,
  abort: 4,
  seal: 5,
  query: 6,
  verdict: 7,
  later: 7,
  blacklist: 8,
  opening: 9,
};

/** The entries that share a verdict's type, by the `k` of `later(k)`. */
export const Later = { noise: 0, withdrawal: 1, extension: 2 };
export const Cause = { asked: 1, replaced: 2, operator: 3 };

export const later = (k) => join(Buffer.alloc(31), u8(k));

/** By type, without an opening's reason. */
const BODY_LENGTHS = { 1: 64, 2: 117, 3: 4, 4: 0, 5: 36, 6: 96, 7: 96, 8: 161, 9: 81 };
const PAGE_LENGTH = 2048;

export function entry(round, type, ...body) {
  return join(u8(1), u8(Kind.entry), round.id, u8(type), body);
}

const isZero = (bytes) => bytes.every((byte) => byte === 0);

/** Reads a body that begins with `later(k)`. */
function readLater(input) {
  const k = input.take(32)[31];
  if (k === Later.noise) return { k, hashes: many(2, input.hash) };
  if (k !== Later.withdrawal && k !== Later.extension) throw new Error("a later entry is of an unknown kind");
  const fields =
    k === Later.withdrawal
      ? { index: input.u32(), cause: input.u8() }
      : { from: input.u64(), to: input.u64() };
  if (k === Later.withdrawal && !Object.values(Cause).includes(fields.cause))
    throw new Error("a withdrawal's cause is unknown");
  if (!isZero(input.take(input.bytes.length - input.at))) throw new Error("an entry's filling is not zero");
  return { k, ...fields };
}

export function readEntry(input) {
  const start = input.at;
  input.header(Kind.entry);
  const [round, type] = [input.hash(), input.u8()];
  if (!(type in BODY_LENGTHS)) throw new Error("an entry's type is unknown");
  const body = input.take(BODY_LENGTHS[type]);
  if (type === Type.opening) input.text();
  const fields = type === Type.later && isZero(body.subarray(0, 31)) ? whole(body, readLater) : {};
  return { round, type, ...fields, bytes: input.since(start) };
}

/** Reads `count` entries that begin with the round's own three. */
export function verifyExcerpt(input, round, count) {
  const [size, root] = [Number(input.u64()), input.hash()];
  const head = join(round.market, bigEndian(size, 8), root);
  check("board", bothSigned(round.market, "checkpoint", head, many(2, input.sig)));
  const placed = many(count, () => [Number(input.u64()), readEntry(input).bytes]);
  const [positions, entries] = many(2, (column) => placed.map((each) => each[column]));
  check("board", equal(readPath(input, size, positions, entries).root, root));
  const own = [
    entry(round, Type.open, round.signatures[0]),
    entry(round, Type.close, u32(round.listed)),
    entry(round, Type.seal, u32(round.listed), round.root),
  ];
  check("board", own.every((bytes, at) => equal(bytes, entries[at])) && positions[0] >= round.board.size);
  return { size, root, entries, close: positions[1] };
}

export function verifyWhitelist(round, excerpt, nextReply) {
  const span = many(excerpt.close - round.board.size, (at) => round.board.size + at);
  const entries = runs(span, PAGE_LENGTH).flatMap((positions, page) =>
    message(Kind.page, nextReply(), (input) => {
      const entries = positions.map(() => readEntry(input));
      const { root, before } = readPath(
        input,
        excerpt.size,
        positions,
        entries.map(({ bytes }) => bytes),
      );
      check("whitelist", equal(root, excerpt.root) && (page > 0 || equal(before, round.board.root)));
      return entries.filter((each) => equal(each.round, round.id));
    }),
  );
  check("whitelist", !entries.some(({ type }) => [Type.close, Type.abort, Type.seal].includes(type)));
  const listed = entries.filter(({ type }) => type === Type.whitelist).map(({ bytes }) => bytes);
  check("whitelist", listed.length === round.listed && equal(rootOf(listed), round.root));
  const withdrawn = entries.filter(({ k }) => k === Later.withdrawal).map(({ index }) => index);
  check("whitelist", withdrawn.sort((a, b) => a - b).join() === round.withdrawn.join());
}
