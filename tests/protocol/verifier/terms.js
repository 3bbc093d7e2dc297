// "Rounds": the terms, and the slots that follow from them. Limits that no proof relies on are not checked.
import { many } from "./bytes.js";
import { G1, G2 } from "./groups.js";
import { sumOfSquares } from "./value-proof.js";

export const Service = { matching: 1, fitting: 2, means: 3 };
export const Disclosure = { matches: 1, distances: 2, blind: 3 };

/** Decimals are held as multiples of 1/SCALE, which any of 60 bytes is. */
export const SCALE = 10n ** 60n;

function readDecimal(input) {
  const [, whole, fraction = ""] = /^(-?\d+)(?:\.(\d{1,60}))?$/.exec(input.text());
  return BigInt(whole + fraction.padEnd(60, "0"));
}

function readAttribute(input) {
  const [name, unit] = many(2, () => input.text());
  const [min, max, step] = many(3, () => readDecimal(input));
  if (step <= 0n || min > max || min % step || max % step) throw new Error("an attribute has no range");
  return { name, unit, min, step, range: (max - min) / step };
}

/** The pairs `j ≤ k`, in the order of their slots. */
export function products(count) {
  return many(count, (j) => many(count - j, (offset) => [j, j + offset])).flat();
}

function slotsOf(service, count) {
  const linear = many(count, (j) => (values, xi) => xi * values[j]);
  if (service === Service.matching) return [...linear, sumOfSquares];
  if (service === Service.means) return linear;
  if (service !== Service.fitting) throw new Error("the service is unknown");
  return [
    ...linear,
    ...products(count).map(
      ([j, k]) =>
        (values) =>
          values[j] * values[k],
    ),
  ];
}

export function readTerms(input) {
  const start = input.at;
  many(2, () => input.text()); // Title and description.
  const [service, disclosure] = many(2, input.u8);
  if (!Object.values(Disclosure).includes(disclosure)) throw new Error("the disclosure is unknown");
  if (service !== Service.matching && disclosure !== Disclosure.matches)
    throw new Error("only matching has a choice of disclosure");
  const attributes = many(input.u32(), () => readAttribute(input));
  input.take(8 + 8); // Times.
  const [least, most] = many(2, input.u32);
  input.take(1 + 4 + 4 + 4 + 32); // Tracing depth, reward, budgets and nonce.
  const board = { size: Number(input.u64()), root: input.hash() };
  const [P0, P1, P2] = [G1, G2, G2].map((group) => group.readKey(input));
  const [ranges, slots] = [attributes.map(({ range }) => range), slotsOf(service, attributes.length)];
  return {
    bytes: input.since(start),
    version: disclosure === Disclosure.blind ? 2 : 1,
    service,
    disclosure,
    attributes,
    ranges,
    slots,
    least,
    most,
    board,
    P0,
    P1,
    P2,
  };
}
