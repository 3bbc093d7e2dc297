// "Noise rows": a NoisyTabulation, which opens every slot in one step.
import { verifyExcerpt } from "./board.js";
import { Kind, many, message } from "./bytes.js";
import { readParts, verifyDecryption, verifyTotals } from "./fitting.js";
import { noisySumsOf, verifyNoise } from "./noise.js";
import { readRow } from "./rows.js";
import { describe } from "./survey-results.js";
import { sizeOf } from "./survey-slots.js";

/** No interval is worked out, so a group has its means whenever its size is positive, however noisy. */
function figures(round, totals) {
  const results = round.survey.results.map((result) => {
    const groups = result.groups.map((group) => ({
      ...group,
      size: sizeOf(round, group, totals),
      withheld: false,
    }));
    return describe({ ...result, groups }, totals, { noisy: true });
  });
  return { epsilon: round.survey.epsilon, results };
}

export function verifyNoisyTabulation(round, bytes) {
  return message(Kind.noisyTabulation, bytes, (input) => {
    const excerpt = verifyExcerpt(input, round, 4);
    const row = readRow(input, round);
    const sums = noisySumsOf(round, row, verifyNoise(input, round, excerpt.entries[3]));
    const parts = readParts(input, round, sums);
    const slots = [...round.slots.keys()];
    const totals = many(slots.length, input.i64);
    const bounds = round.survey.bounds.map((each, slot) => ({
      ...each,
      slack: 16n * round.survey.sigmas[slot],
    }));
    verifyDecryption(round, sums, slots, parts);
    verifyTotals(round, sums, slots, parts, totals, bounds);
    return { excerpt, row, figures: figures(round, totals) };
  });
}
