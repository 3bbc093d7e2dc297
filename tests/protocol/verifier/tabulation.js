// "Decryption": a survey's two steps, and the check `withholding`.
import { verifyExcerpt } from "./board.js";
import { Kind, many, message } from "./bytes.js";
import { check } from "./check.js";
import { readDecryption, sumsOf, verifyDecryption, verifySignedSums, verifyTotals } from "./fitting.js";
import { readRow } from "./rows.js";
import { describe } from "./survey-results.js";
import { figureSlots, sizeSlots, withhold } from "./withholding.js";

function readPartial(input, round, sums, slots, holder) {
  verifySignedSums(input, round, sums, holder);
  const start = input.at;
  const opened = input.bits(round.slots.length);
  // Checked before reading on, since the length of all that follows depends on these bits.
  check(
    "withholding",
    opened.every((bit, slot) => bit === Number(slots.includes(slot))),
  );
  return { bits: input.since(start), ...readDecryption(input, slots.length) };
}

/** Reads the step that must open `slots`, and enters what they hold in `totals`. */
function verifyStep(input, round, sums, slots, totals) {
  const parts = many(2, (holder) => readPartial(input, round, sums, slots, holder));
  verifyDecryption(round, sums, slots, parts, { slots: parts[0].bits });
  const opened = many(slots.length, input.i64);
  verifyTotals(round, sums, slots, parts, opened, round.survey.bounds);
  for (const [at, slot] of slots.entries()) totals[slot] = opened[at];
}

export function verifyTabulation(round, bytes) {
  return message(Kind.tabulation, bytes, (input) => {
    const excerpt = verifyExcerpt(input, round, 3);
    const row = readRow(input, round);
    const sums = sumsOf(round, row);
    const totals = [];
    verifyStep(input, round, sums, sizeSlots(round), totals);
    const results = withhold(round, totals);
    verifyStep(input, round, sums, figureSlots(round, results), totals);
    return { excerpt, row, figures: { results: results.map((result) => describe(result, totals)) } };
  });
}
