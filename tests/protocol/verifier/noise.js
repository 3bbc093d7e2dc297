// "Coins" and "Noise rows": the check `noise`, and the sums with the noise in them.
import { Later, Type, entry, later } from "./board.js";
import { Kind, equal, join, many, message, runs, u32, u8 } from "./bytes.js";
import { check, under } from "./check.js";
import { sumsOf } from "./fitting.js";
import { G1 } from "./groups.js";
import { readRow } from "./rows.js";
import { Transcript } from "./transcript.js";
import { readValueProof, valueProofHolds } from "./value-proof.js";

const SLOTS_PER_RUN = 8;

function runHolds(input, round, row, slots, context) {
  const cuts = slots.map((slot) => 8n * round.survey.sigmas[slot]);
  const ranges = cuts.map((cut) => 2n * cut);
  const proof = readValueProof(input, [G1, G1], ranges);
  return valueProofHolds(proof, round.transcript("noise-proof", { seal: round.sealed, ...context }), {
    polynomials: cuts.map((cut, at) => (values, xi) => xi * (values[at] - xi * cut)),
    randomness: row.R,
    key: slots.map((slot) => round.X[slot]),
    masked: slots.map((slot) => row.A[slot]),
  });
}

export function verifyNoiseRow(round, holder, bytes) {
  return under("noise", () =>
    message(Kind.noiseRow, bytes, (input) => {
      const row = readRow(input, round);
      for (const [run, slots] of runs([...round.slots.keys()], SLOTS_PER_RUN).entries())
        check("noise", runHolds(input, round, row, slots, { holder: u8(holder), run: u32(run) }));
      return row;
    }),
  );
}

function signsOf(round, holder, coins) {
  const transcript = round.transcript("signs", { holder: u8(holder), coin: coins[1 - holder] });
  return transcript.weights("signs", round.slots.length).map((weight) => (weight % 2n === 1n ? -1n : 1n));
}

/** Reads both NoiseRows and both coins. `posted` is the excerpt's fourth entry. */
export function verifyNoise(input, round, posted) {
  const [messages, coins] = [many(2, input.blob), many(2, input.hash)];
  for (const [holder, coin] of coins.entries()) {
    const hash = new Transcript("coin-hash", join(), { coin }).hash("hash");
    check("noise", equal(hash, round.holders[holder].coinHash));
  }
  const hashes = messages.map((bytes) => round.transcript("noise-row", { message: bytes }).hash("hash"));
  check("noise", equal(posted, entry(round, Type.later, later(Later.noise), ...hashes)));
  return {
    entry: posted,
    rows: messages.map((bytes, holder) => verifyNoiseRow(round, holder, bytes)),
    signs: many(2, (holder) => signsOf(round, holder, coins)),
  };
}

/** As `sumsOf`, for the `noise` of `verifyNoise`. */
export function noisySumsOf(round, row, noise) {
  const blur = (point, slot, pick) =>
    G1.sum([
      point,
      ...noise.rows.map((each, p) => (noise.signs[p][slot] < 0n ? pick(each).negate() : pick(each))),
    ]);
  return {
    bytes: join(sumsOf(round, row).bytes, noise.entry),
    R: row.A.map((_, slot) => blur(row.R, slot, ({ R }) => R)),
    A: row.A.map((point, slot) => blur(point, slot, ({ A }) => A[slot])),
  };
}
