// "Verdict and outcome", and step d of "One block": the checks `shares` and `answer` for a blind query.
import { Type, entry, verifyExcerpt } from "./board.js";
import { Kind, equal, many, message } from "./bytes.js";
import { check } from "./check.js";
import { deal } from "./deal.js";
import { G1, readScalar } from "./groups.js";
import { readPath, rootOf } from "./merkle.js";
import { generator } from "./value-proof.js";

function readSummary(input, number, size) {
  const start = input.at;
  input.header(Kind.summary);
  if (input.u32() !== number) throw new Error("a summary is of another block");
  const [root, digest, marks] = [input.hash(), input.hash(), input.bits(size)];
  return { number, root, digest, marks, bytes: input.since(start) };
}

/** Returns the positions, among the block's rows, that the marked places came from. */
function verifyMatches(input, { root, marks }) {
  const marked = marks.flatMap((mark, place) => (mark ? [generator(place + 1)] : []));
  if (marked.length === 0) return [];
  const positions = marked.map(input.u32);
  const C = marked.map(() => G1.read(input));
  const leaves = C.map((point) => G1.encode(point));
  check("answer", equal(readPath(input, marks.length, positions, leaves).root, root));
  const blinds = G1.combine([generator(0)], [readScalar(input)]);
  check("answer", G1.same(G1.sum(C), G1.sum([...marked, blinds])));
  return positions;
}

export function verifyBlindOutcome(round, query, bytes) {
  return message(Kind.blindOutcome, bytes, (input) => {
    const excerpt = verifyExcerpt(input, round, 5);
    check("query", equal(excerpt.entries[3], entry(round, Type.query, query.id, query.serial, query.tag)));
    const halves = many(2, () => G1.read(input));
    const K = G1.sum(halves);
    check("shares", !K.is0());

    const { seed, dealt } = deal(round);
    const matched = many(round.listed, () => 0);
    const blocks = dealt.map((indexes, number) => {
      const summary = readSummary(input, number, indexes.length);
      for (const position of verifyMatches(input, summary)) matched[indexes[position]] = 1;
      return { ...summary, indexes };
    });
    const results = rootOf(blocks.map((summary) => summary.bytes));
    const hash = round
      .transcript("blind-answer", { query: query.id, seed, halves: G1.encode(...halves) })
      .hash("hash");
    check("answer", equal(excerpt.entries[4], entry(round, Type.verdict, query.id, results, hash)));
    return { excerpt, query, halves, K, seed, blocks, matched, distances: null };
  });
}
