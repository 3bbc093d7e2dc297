// "Summed proofs". A term is a point and its factor.
import { randomBytes } from "node:crypto";
import { integer, many } from "./bytes.js";
import { G1, readScalar } from "./groups.js";

export const terms = (points, factors) => points.map((point, at) => [point, factors[at]]);

export function readSummed(input, equations, secrets) {
  return { T: many(equations, () => G1.read(input)), z: many(secrets, () => readScalar(input)) };
}

/**
 * Each equation is two lists of terms: its `image`, and its `right` side with responses in place of secrets.
 * All go into one weighted sum, with one factor for each point, since a shuffle has an equation for every row.
 */
export function summedHolds({ T }, transcript, equations) {
  const c = transcript.append({ commitments: G1.encode(...T) }).challenge("c");
  const sum = new Map();
  const add = (list, weight) => {
    for (const [point, factor] of list) sum.set(point, (sum.get(point) ?? 0n) + weight * factor);
  };
  for (const [at, commitment] of T.entries()) {
    const weight = integer(randomBytes(8)) + 1n;
    add([[commitment, 1n]], weight);
    add(equations[at].image, weight * c);
    add(equations[at].right, -weight);
  }
  return G1.combine([...sum.keys()], [...sum.values()]).is0();
}
