// "Results and the fold check" and "Answer": the checks `answer`, `results`, `evaluation` and `answer-proof`.
import { Type, entry, verifyExcerpt } from "./board.js";
import { Kind, equal, join, many, message, runs, u32, whole } from "./bytes.js";
import { check, under } from "./check.js";
import { claimsHold } from "./claims.js";
import { G1, G2, GT, pair, total } from "./groups.js";
import { linearHolds, readLinear, same } from "./linear-proof.js";
import { readPath } from "./merkle.js";
import { verifyShares } from "./query.js";
import { Disclosure } from "./terms.js";

const ROWS_PER_PROOF = 32;

function readAnswer(input, round, bound) {
  if (round.disclosure === Disclosure.distances) {
    const distances = many(round.m, input.u32);
    return { distances, matched: distances.map((distance) => Number(distance < bound)) };
  }
  return { distances: null, matched: input.bits(round.m) };
}

export function verifyOutcome(round, query, bytes) {
  return message(Kind.outcome, bytes, (input) => {
    const excerpt = verifyExcerpt(input, round, 5);
    check("query", equal(excerpt.entries[3], entry(round, Type.query, query.id, query.serial, query.tag)));
    const [results, salt] = many(2, input.hash);
    const answerStart = input.at;
    const { distances, matched } = readAnswer(input, round, query.bound);
    const hash = round
      .transcript("answer", { query: query.id, salt, answer: input.since(answerStart) })
      .hash("hash");
    const sharesStart = input.at;
    const sides = verifyShares(input, round, query);
    check("answer", equal(excerpt.entries[4], entry(round, Type.verdict, query.id, results, hash)));

    const context = { query: query.id, shares: input.since(sharesStart), seal: round.root, results };
    const about = (label, indexes) =>
      round.transcript(label, { ...context, indexes: join(indexes.map(u32)) });
    return { excerpt, query, results, distances, matched, sides, about };
  });
}

function fold(group, items, pick, weights) {
  return group.combine(items.map(pick), weights);
}

export function verifyResults(round, outcome, indexes, rows, reply) {
  return message(Kind.results, reply, (input) => {
    const encoded = indexes.map(() => input.take(2 * 576));
    const leaves = indexes.map((index, at) => join(u32(index), encoded[at]));
    check("results", equal(readPath(input, round.m, indexes, leaves).root, outcome.results));
    const read = (bytes) => whole(bytes, (each) => ({ M: GT.read(each), Z: GT.read(each) }));
    const results = under("results", () => encoded.map(read));

    const transcript = outcome.about("fold", indexes);
    const weights = transcript.weights("rows", indexes.length);
    const points = rows.map(({ A, R }) => [...A, R, G1.base]);
    const F = points[0].map((_, column) => fold(G1, points, (row) => row[column], weights));
    const [M, Z] = ["M", "Z"].map((half) => fold(GT, results, (result) => result[half], weights));
    const [withT, withB] = outcome.sides.map((side) => pair(F, side));
    const unmasking = same(round.holders[1].Y, GT.combine([withB, Z], [1n, -1n]), M);
    check("evaluation", GT.same(M, withT) && linearHolds(readLinear(input, 1), transcript, unmasking));
    return results.map((result, at) => ({ ...result, index: indexes[at] }));
  });
}

function distancesHold(input, round, outcome, results) {
  const indexes = results.map(({ index }) => index);
  const claims = indexes.map((index) => outcome.distances[index]);
  const transcript = outcome.about("distances", indexes).append({ claims: join(claims.map(u32)) });
  const weights = transcript.weights("rows", indexes.length);
  const [M, Z] = ["M", "Z"].map((half) => fold(GT, results, (result) => result[half], weights));
  const claimed = total(claims.map((distance, at) => BigInt(distance) * weights[at]));
  const decryption = same(round.holders[0].Y, GT.combine([Z, GT.base], [1n, -claimed]), M);
  return linearHolds(readLinear(input, 1), transcript, decryption);
}

function matchesHold(input, round, outcome, results) {
  const indexes = results.map(({ index }) => index);
  const claims = indexes.map((index) => outcome.matched[index]);
  return claimsHold(input, [G2, GT], outcome.about("matches", indexes), outcome.query, claims, {
    randomness: round.holders[0].Y,
    key: results.map(({ M }) => M),
    masked: results.map(({ Z }) => Z),
  });
}

export function verifyAnswerProof(round, outcome, results, reply) {
  message(Kind.answerProof, reply, (input) => {
    const holds = outcome.distances
      ? distancesHold(input, round, outcome, results)
      : runs(results, ROWS_PER_PROOF).every((run) => matchesHold(input, round, outcome, run));
    check("answer-proof", holds);
  });
}
