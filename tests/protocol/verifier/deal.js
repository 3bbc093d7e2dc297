// "Blocks".
import { many } from "./bytes.js";

/** Returns the seed, and for each block the indexes of its rows. */
export function deal({ m, counted, root, sealSignatures, transcript }) {
  const seed = transcript("blocks", { root, signature: sealSignatures[1] }).hash("seed");
  const count = Math.max(1, Math.floor(m / 512));
  const numbers = transcript("deal", { seed }).shuffle(
    "rows",
    many(m, (at) => at % count),
  );
  const dealt = many(count, () => []);
  for (const [at, number] of numbers.entries()) dealt[number].push(counted[at]);
  return { seed, dealt };
}
