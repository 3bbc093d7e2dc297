// "Fitting": from sums to exact figures, in the units of what was asked.
import { SCALE } from "./attributes.js";

export const gcd = (a, b) => (b === 0n ? a : gcd(b, a % b));

/** In lowest terms. */
function fraction(numerator, denominator) {
  const common = gcd(denominator, numerator < 0n ? -numerator : numerator);
  return `${numerator / common}${common === denominator ? "" : `/${denominator / common}`}`;
}

/** Each of the `variables` has a `min` and a `step`, and `S` has their sums over `m` rows. */
export function means(variables, m, S) {
  return variables.map(({ min, step }, j) => fraction(min * m + step * S[j], m * SCALE));
}

/** `product(j, k)` gives `S_jk`, for `j ≤ k`. */
export function covariances(variables, m, S, product) {
  return variables.map((first, j) =>
    variables.map((second, k) => {
      const spread = m * product(Math.min(j, k), Math.max(j, k)) - S[j] * S[k];
      return fraction(first.step * second.step * spread, (m * SCALE) ** 2n);
    }),
  );
}
