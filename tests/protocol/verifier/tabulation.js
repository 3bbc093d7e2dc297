// "Decryption": a survey's two steps, and the check `withholding`.
import { verifyExcerpt } from "./board.js";
import { Kind, many, message } from "./bytes.js";
import { check } from "./check.js";
import { readDecryption, verifyDecryption, verifySignedSums, verifyTotals } from "./fitting.js";
import { readRow } from "./rows.js";
import { describe } from "./survey-results.js";
import { figureSlots, sizeSlots, withhold } from "./withholding.js";

function readPartial(input, round, row, slots, holder) {
  verifySignedSums(input, round, row, holder);
  const start = input.at;
  const opened = input.bits(round.slots.length);
  // Checked before reading on, since the length of all that follows depends on these bits.
  check(
    "withholding",
    opened.every((bit, slot) => bit === Number(slots.includes(slot))),
  );
  return { bits: input.since(start), ...readDecryption(input, slots.length) };
}

/** Reads the step that must open `slots`, and enters their sums in `totals`. */
function verifyStep(input, round, row, slots, totals) {
  const parts = many(2, (holder) => readPartial(input, round, row, slots, holder));
  verifyDecryption(round, row, slots, parts, { slots: parts[0].bits });
  const sums = many(slots.length, input.i64);
  verifyTotals(round, row, slots, parts, sums, round.survey.bounds);
  for (const [at, slot] of slots.entries()) totals[slot] = sums[at];
}

export function verifyTabulation(round, bytes) {
  return message(Kind.tabulation, bytes, (input) => {
    const excerpt = verifyExcerpt(input, round, 3);
    const row = readRow(input, round);
    const totals = [];
    verifyStep(input, round, row, sizeSlots(round), totals);
    const results = withhold(round, totals);
    verifyStep(input, round, row, figureSlots(round, results), totals);
    return { excerpt, row, figures: { results: results.map((result) => describe(result, totals)) } };
  });
}
