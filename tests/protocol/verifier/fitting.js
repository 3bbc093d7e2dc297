// "Fitting": the checks `signed-sums`, `decryption`, `totals` and `addition`, and the figures.
import { verifyExcerpt } from "./board.js";
import { Kind, join, many, message, u32, u8 } from "./bytes.js";
import { check } from "./check.js";
import { G1 } from "./groups.js";
import { linearHolds, readLinear } from "./linear-proof.js";
import { readRow } from "./rows.js";
import { signed } from "./signatures.js";
import { SCALE, Service, products } from "./terms.js";

function verifyPart(input, round, { R, A }, holder) {
  const sums = join(round.id, u32(round.m), round.root, G1.encode(R, ...A));
  check("signed-sums", signed(round.market[holder], "sums", sums, input.sig()));
  const D = A.map(() => G1.read(input));
  const equations = round.holders[holder].X.flatMap((key, first) => [
    { group: G1, image: key, bases: [G1.base], first },
    { group: G1, image: D[first], bases: [R], first },
  ]);
  const transcript = round.transcript("decryption", { sums, holder: u8(holder) });
  check("decryption", linearHolds(readLinear(input, A.length), transcript, equations));
  return D;
}

export function verifyFit(round, bytes) {
  check("evidence", round.service !== Service.matching);
  return message(Kind.fit, bytes, (input) => {
    const excerpt = verifyExcerpt(input, round, 3);
    const row = readRow(input, round);
    const parts = many(2, (holder) => verifyPart(input, round, row, holder));
    const totals = round.slots.map((polynomial, slot) => {
      const sum = input.u64();
      check("totals", sum <= BigInt(round.m) * polynomial(round.ranges, 1n));
      check(
        "totals",
        G1.same(row.A[slot], G1.combine([G1.base, ...parts.map((D) => D[slot])], [sum, 1n, 1n])),
      );
      return sum;
    });
    return { excerpt, row, totals };
  });
}

export function verifyAddition(fit, rows) {
  const points = ({ R, A }) => [R, ...A];
  const addsUp = (sum, column) => G1.same(sum, G1.sum(rows.map((row) => points(row)[column])));
  check("addition", points(fit.row).every(addsUp));
}

function fraction(numerator, denominator) {
  let [common, rest] = [denominator, numerator < 0n ? -numerator : numerator];
  while (rest) [common, rest] = [rest, common % rest];
  return `${numerator / common}${common === denominator ? "" : `/${denominator / common}`}`;
}

/** The mean and covariance, as fractions in lowest terms. */
export function figures({ attributes, service, m: count }, S) {
  const m = BigInt(count);
  const mean = attributes.map(({ min, step }, j) => fraction(min * m + step * S[j], m * SCALE));
  if (service === Service.means) return { mean, covariance: null };
  const covariance = attributes.map(() => []);
  for (const [at, [j, k]] of products(attributes.length).entries()) {
    const spread = m * S[attributes.length + at] - S[j] * S[k];
    covariance[j][k] = covariance[k][j] = fraction(
      attributes[j].step * attributes[k].step * spread,
      (m * SCALE) ** 2n,
    );
  }
  return { mean, covariance };
}
