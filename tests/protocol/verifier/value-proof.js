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

/** `groups` are those of `g` and of `g'`. */
export function readValueProof(input, groups, ranges) {
  const [[C, N], U, V] = [G1, ...groups].map((group) => many(2, () => group.read(input)));
  const f = ranges.flatMap(bitWeights).map(() => readScalar(input));
  return { groups, ranges, C, N, U, V, f, z: readScalar(input), zPrime: readScalar(input) };
}

/** `randomness` and `key` are each a list, or one shared element. */
export function valueProofHolds(proof, transcript, { polynomials, randomness, key, masked }) {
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
  const gamma = transcript.weights("bits", f.length);
  const gammaPrime = transcript.weights("ciphertexts", masked.length);
  const xi = transcript.append({ N: G1.encode(N), U: K.encode(...U), V: M.encode(...V) }).challenge("xi");

  const fold = (group, part) => (Array.isArray(part) ? group.combine(part, gammaPrime) : part);
  const rest = [...f];
  const values = ranges.map((range) => total(bitWeights(range).map((weight) => weight * rest.shift())));
  const form =
    total(f.map((bit, at) => gamma[at] * bit * (bit - xi))) +
    total(polynomials.map((polynomial, at) => gammaPrime[at] * polynomial(values, xi)));
  const powers = [1n, xi, xi * xi];
  return (
    G1.same(G1.combine([N, C], powers), G1.combine(many(f.length + 1, generator), [z, ...f])) &&
    K.same(K.combine([...U, fold(K, randomness)], powers), K.combine([K.base], [zPrime])) &&
    M.same(M.combine([...V, fold(M, masked)], powers), M.combine([M.base, fold(M, key)], [form, zPrime]))
  );
}
