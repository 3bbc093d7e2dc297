// "Fitting": the checks `signed-sums`, `decryption`, `totals` and `addition`, and the figures.
// A survey makes the first three for each of its steps, so they take the `slots` that are opened.
import { verifyExcerpt } from "./board.js";
import { Kind, join, many, message, u8 } from "./bytes.js";
import { check } from "./check.js";
import { covariances, means } from "./fractions.js";
import { G1 } from "./groups.js";
import { linearHolds, readLinear } from "./linear-proof.js";
import { readRow } from "./rows.js";
import { signed } from "./signatures.js";
import { Service, products } from "./terms.js";

/** What the holders sign, and the ciphertext of each slot that they decrypt. */
export function sumsOf(round, { R, A }) {
  return { bytes: join(round.sealed, G1.encode(R, ...A)), R: A.map(() => R), A };
}

/** What a part and a partial both end with. */
export function readDecryption(input, count) {
  return { D: many(count, () => G1.read(input)), proof: readLinear(input, count) };
}

export function verifySignedSums(input, round, sums, holder) {
  check("signed-sums", signed(round.market[holder], "sums", sums.bytes, input.sig()));
}

export function readParts(input, round, sums) {
  return many(2, (holder) => {
    verifySignedSums(input, round, sums, holder);
    return readDecryption(input, round.slots.length);
  });
}

/** `more` has the items that the transcript goes on with. */
export function verifyDecryption(round, sums, slots, parts, more = {}) {
  for (const [holder, { D, proof }] of parts.entries()) {
    const equations = slots.flatMap((slot, first) => [
      { group: G1, image: round.holders[holder].X[slot], bases: [G1.base], first },
      { group: G1, image: D[first], bases: [sums.R[slot]], first },
    ]);
    const transcript = round.transcript("decryption", { sums: sums.bytes, holder: u8(holder), ...more });
    check("decryption", linearHolds(proof, transcript, equations));
  }
}

/** `bounds` says what one row can hold, for every slot of the round, and any `slack` for noise. */
export function verifyTotals(round, sums, slots, parts, totals, bounds) {
  const m = BigInt(round.m);
  for (const [at, slot] of slots.entries()) {
    const [sum, { low, high, slack = 0n }] = [totals[at], bounds[slot]];
    check("totals", m * low - slack <= sum && sum <= m * high + slack);
    const solved = G1.combine([G1.base, ...parts.map(({ D }) => D[at])], [sum, 1n, 1n]);
    check("totals", G1.same(sums.A[slot], solved));
  }
}

export function verifyFit(round, bytes) {
  check("evidence", round.service !== Service.matching);
  return message(Kind.fit, bytes, (input) => {
    const excerpt = verifyExcerpt(input, round, 3);
    const row = readRow(input, round);
    const slots = [...round.slots.keys()];
    const sums = sumsOf(round, row);
    const parts = readParts(input, round, sums);
    const totals = many(slots.length, input.u64);
    const bounds = round.slots.map((polynomial) => ({ low: 0n, high: polynomial(round.ranges, 1n) }));
    verifyDecryption(round, sums, slots, parts);
    verifyTotals(round, sums, slots, parts, totals, bounds);
    return { excerpt, row, figures: figures(round, totals) };
  });
}

export function verifyAddition(fit, rows) {
  const points = ({ R, A }) => [R, ...A];
  const addsUp = (sum, column) => G1.same(sum, G1.sum(rows.map((row) => points(row)[column])));
  check("addition", points(fit.row).every(addsUp));
}

function figures({ attributes, service, m }, S) {
  const mean = means(attributes, BigInt(m), S);
  if (service === Service.means) return { mean, covariance: null };
  const pairs = products(attributes.length);
  const product = (j, k) => S[attributes.length + pairs.findIndex((pair) => pair[0] === j && pair[1] === k)];
  return { mean, covariance: covariances(attributes, BigInt(m), S, product) };
}
