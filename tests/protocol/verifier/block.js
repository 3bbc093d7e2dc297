// "One block": the checks `results`, `evaluation` and `answer-proof` for a blind query.
import { verifyPart, verifyShuffle } from "./block-proofs.js";
import { Kind, equal, many, message, runs, u32 } from "./bytes.js";
import { check, under } from "./check.js";
import { claimsHold } from "./claims.js";
import { G1 } from "./groups.js";
import { rootOf } from "./merkle.js";

const PLACES_PER_PROOF = 64;

function verifyMarks({ query, K }, shuffled, start, bytes) {
  message(Kind.marks, bytes, (input) => {
    const marks = input.bits(shuffled.E.length);
    const [claims, E, D] = [marks, shuffled.E, shuffled.D].map((list) => runs(list, PLACES_PER_PROOF));
    for (const run of claims.keys()) {
      const transcript = start().append({ run: u32(run) });
      const ciphertexts = { randomness: K, key: E[run], masked: D[run] };
      check("answer-proof", claimsHold(input, [G1, G1], transcript, query, claims[run], ciphertexts));
    }
  });
}

export function verifyBlock(round, outcome, block, rows, reply) {
  const [part, shuffle, marks] = message(Kind.block, reply, (input) => many(3, input.blob));
  const { query, seed, halves } = outcome;
  const context = { query: query.id, seed, number: u32(block.number), halves: G1.encode(...halves) };
  const after = (...messages) =>
    messages.reduce(
      (transcript, message) => transcript.append({ message }),
      round.transcript("block", context),
    );

  // Past the header, the `C_i` are a Shuffle's third list of points.
  const leaves = runs(shuffle.subarray(2), 48).slice(2 * rows.length, 3 * rows.length);
  check("results", equal(after(part, shuffle, marks).hash("digest"), block.digest));
  check("results", equal(rootOf(leaves), block.root));
  // The marks begin their message, and end the summary.
  const length = Math.ceil(rows.length / 8);
  check("results", equal(marks.subarray(2, 2 + length), block.bytes.subarray(-length)));

  const setting = { round, outcome, rows };
  const blinded = under("evaluation", () => verifyPart(setting, after(), part));
  const shuffled = under("evaluation", () => verifyShuffle(setting, blinded, after(part), shuffle));
  verifyMarks(outcome, shuffled, () => after(part, shuffle), marks);
}
