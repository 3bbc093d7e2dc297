// "Value proofs". A polynomial is a function of the values and ξ, homogeneous of degree 2.
import { many, u32 } from "./bytes.js";
import { G1, hashToG1, readScalar, total } from "./groups.js";

const generators = [];
export const generator = (at) => (generators[at] ??= hashToG1("generator", u32(at)));

function bitWeights(range) {
  if (range === 0n) return [];
  const low = many(range.toString(2).length - 1, (at) => 1n << BigInt(at));
  return [...low, range - total(low)];
}

export const bitCount = (ranges) => ranges.flatMap(bitWeights).length;
export const sumOfSquares = (values) => total(values.map((value) => value * value));

/** `groups` are those of `g` and of `g'`, and `helpers` is their number. */
export function readValueProof(input, groups, ranges, helpers = 0) {
  const [[C, N], U, V] = [G1, ...groups].map((group) => many(2, () => group.read(input)));
  const f = many(bitCount(ranges) + helpers, () => readScalar(input));
  return { groups, ranges, C, N, U, V, f, z: readScalar(input), zPrime: readScalar(input) };
}

/** `randomness` and `key` are each a list, or one shared element. `constraints` has the helpers' too. */
export function valueProofHolds(
  proof,
  transcript,
  { polynomials, constraints = [], randomness, key, masked },
) {
  const {
    groups: [K, M],
    ranges,
    C,
    N,
    U,
    V,
    f,
    z,
    zPrime,
  } = proof;
  transcript.append({
    randomness: K.encode(...[randomness].flat()),
    key: M.encode(...[key].flat()),
    masked: M.encode(...masked),
    C: G1.encode(C),
  });
  const bits = f.slice(0, bitCount(ranges));
  const gamma = transcript.weights("bits", bits.length);
  const gammaPrime = transcript.weights("ciphertexts", masked.length);
  // Even a draw of no weights would change the transcript.
  const gammaSecond = constraints.length > 0 ? transcript.weights("constraints", constraints.length) : [];
  const xi = transcript.append({ N: G1.encode(N), U: K.encode(...U), V: M.encode(...V) }).challenge("xi");

  const fold = (group, part) => (Array.isArray(part) ? group.combine(part, gammaPrime) : part);
  const rest = [...f];
  const values = ranges.map((range) => total(bitWeights(range).map((weight) => weight * rest.shift())));
  values.push(...rest); // The helpers.
  const weigh = (list, weights) => total(list.map((polynomial, at) => weights[at] * polynomial(values, xi)));
  const form =
    total(bits.map((bit, at) => gamma[at] * bit * (bit - xi))) +
    weigh(polynomials, gammaPrime) +
    weigh(constraints, gammaSecond);
  const powers = [1n, xi, xi * xi];
  return (
    G1.same(G1.combine([N, C], powers), G1.combine(many(f.length + 1, generator), [z, ...f])) &&
    K.same(K.combine([...U, fold(K, randomness)], powers), K.combine([K.base], [zPrime])) &&
    M.same(M.combine([...V, fold(M, masked)], powers), M.combine([M.base, fold(M, key)], [form, zPrime]))
  );
}
