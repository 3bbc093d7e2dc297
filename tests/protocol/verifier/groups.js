// "Groups" and "Subgroup checks": G1, G2 and GT behind one additive interface. Every element is checked singly.
import { pippenger } from "@noble/curves/abstract/curve.js";
import { bls12_381 as bls } from "@noble/curves/bls12-381.js";
import { bigEndian, equal, integer, join, many } from "./bytes.js";

const { Fp, Fp12, Fr } = bls.fields;

export const reduce = (value) => Fr.create(value);
export const total = (values) => values.reduce((sum, value) => sum + value, 0n);

export function readScalar(input) {
  const value = integer(input.take(32));
  if (value >= Fr.ORDER) throw new Error("a scalar is not reduced");
  return value;
}

function group({ length, base, zero, add, combine, encode, decode }) {
  const same = (a, b) => equal(encode(a), encode(b));
  const read = (input) => {
    const bytes = input.take(length);
    const element = decode(bytes);
    if (!equal(encode(element), bytes)) throw new Error("an element is not canonical");
    return element;
  };
  return {
    base,
    zero,
    same,
    read,
    readKey(input) {
      const key = read(input);
      if (same(key, zero)) throw new Error("a key is the identity");
      return key;
    },
    encode: (...elements) => join(elements.map(encode)),
    sum: (elements) => elements.reduce(add, zero),
    combine: (elements, scalars) =>
      combine(
        elements,
        elements.map((_, at) => reduce(scalars[at])),
      ),
  };
}

function curve({ Point }, length) {
  return group({
    length,
    base: Point.BASE,
    zero: Point.ZERO,
    add: (a, b) => a.add(b),
    combine: (points, scalars) => pippenger(Point, points, scalars),
    encode: (point) => (point.is0() ? Buffer.alloc(length).fill(0xc0, 0, 1) : point.toBytes()),
    // noble checks the subgroup as it decodes.
    decode: (bytes) => Point.fromBytes(bytes),
  });
}

export const G1 = curve(bls.G1, 48);
export const G2 = curve(bls.G2, 96);

/** `Σ e(left[i], right[i])`. */
export function pair(left, right) {
  const pairs = left.map((g1, at) => ({ g1, g2: right[at] }));
  return bls.pairingBatch(pairs.filter(({ g1, g2 }) => !g1.is0() && !g2.is0()));
}

export const GT = group({
  length: 576,
  base: pair([G1.base], [G2.base]),
  zero: Fp12.ONE,
  add: (a, b) => Fp12.mul(a, b),
  combine: (elements, scalars) =>
    elements.reduce((sum, each, at) => Fp12.mul(sum, Fp12.pow(each, scalars[at])), Fp12.ONE),
  encode: ({ c0, c1 }) =>
    join(
      [c1, c0]
        .flatMap((six) => [six.c2, six.c1, six.c0])
        .flatMap((two) => [two.c1, two.c0])
        .map((one) => bigEndian(one, 48)),
    ),
  decode(bytes) {
    const coefficients = many(12, (at) => Fp.create(integer(bytes.subarray(48 * at, 48 * (at + 1)))));
    const element = Fp12.fromBigTwelve(coefficients.reverse());
    if (!Fp12.eql(Fp12.pow(element, Fr.ORDER), Fp12.ONE)) throw new Error("an element is outside GT");
    return element;
  },
});

export function hashToG1(name, bytes) {
  return bls.G1.hashToCurve(bytes, { DST: `TPDM-v1-${name}_BLS12381G1_XMD:SHA-256_SSWU_RO_` });
}
