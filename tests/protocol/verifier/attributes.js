// "Rounds": decimals and attributes, which a survey's numbers are too.
import { many } from "./bytes.js";

/** Decimals are held as multiples of 1/SCALE, which any of 60 bytes is. */
export const SCALE = 10n ** 60n;

export function decimal(text) {
  const plain = /^(-?(?:0|[1-9]\d*))(?:\.(\d*[1-9]))?$/.exec(text);
  if (!plain || text === "-0" || text.length > 60)
    throw new Error("a decimal is not in its shortest plain form");
  const [, whole, fraction = ""] = plain;
  return BigInt(whole + fraction.padEnd(60, "0"));
}

export function readAttribute(input) {
  const [name, unit] = many(2, () => input.text());
  const [min, max, step] = many(3, () => decimal(input.text()));
  if (step <= 0n || min > max || min % step || max % step) throw new Error("an attribute has no range");
  return { name, unit, min, step, range: (max - min) / step };
}
