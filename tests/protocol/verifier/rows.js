// "Submission" and the Rows message: the checks `rows`, `signatures` and `value-proofs`.
import { sha256 } from "@noble/hashes/sha2.js";
import { Type, entry } from "./board.js";
import { Kind, bigEndian, equal, join, message, u32, u8, whole } from "./bytes.js";
import { check, under } from "./check.js";
import { G1, G2, GT, hashToG1, pair } from "./groups.js";
import { readPath } from "./merkle.js";
import { bitCount, readValueProof, valueProofHolds } from "./value-proof.js";

function lengths({ ranges, helpers, slots }) {
  return { row: 48 * (slots.length + 1), proof: 6 * 48 + 32 * (bitCount(ranges) + helpers + 2) };
}

export function submissionLength(round) {
  const { row, proof } = lengths(round);
  return 2 + 32 + 80 + row + proof + 48;
}

export function readRow(input, round) {
  return { R: G1.readKey(input), A: round.slots.map(() => G1.read(input)) };
}

function readSent(input, round, index, withProofs) {
  const [appealed, pseudonym, ciphertext] = [input.flag(), input.take(80), input.take(lengths(round).row)];
  const proof = input.take(withProofs ? lengths(round).proof : 32);
  const h = round
    .transcript("submission", { pseudonym, ciphertext, proof: withProofs ? sha256(proof) : proof })
    .challenge("h");
  const leaf = entry(round, Type.whitelist, u32(index), pseudonym, bigEndian(h, 32), u8(appealed));
  return { pseudonym, ciphertext, proof, h, leaf };
}

function secondLayerHolds(round, sent, aggregate) {
  const first = G1.sum(sent.map(({ pseudonym }) => whole(pseudonym.subarray(0, 48), G1.readKey)));
  const hashed = sent.map(({ pseudonym }) => hashToG1("pseudonym", join(round.id, pseudonym)));
  const second = G1.combine(
    hashed,
    sent.map(({ h }) => h),
  );
  return GT.same(pair([aggregate], [G2.base]), pair([first, second], [round.P1, round.P2]));
}

function inRange(round, { R, A, pseudonym }, bytes) {
  const { ranges, helpers, slots, constraints } = round;
  const proof = under("rows", () =>
    whole(bytes, (input) => readValueProof(input, [G1, G1], ranges, helpers)),
  );
  const statement = { polynomials: slots, constraints, randomness: R, key: round.X, masked: A };
  return valueProofHolds(proof, round.transcript("submission-proof", { pseudonym }), statement);
}

export function verifyRows(round, indexes, withProofs, reply) {
  return message(Kind.rows, reply, (input) => {
    const sent = indexes.map((index) => readSent(input, round, index, withProofs));
    check(
      "rows",
      equal(
        readPath(
          input,
          round.listed,
          indexes,
          sent.map(({ leaf }) => leaf),
        ).root,
        round.root,
      ),
    );
    const aggregate = G1.read(input);
    check(
      "signatures",
      under("signatures", () => secondLayerHolds(round, sent, aggregate)),
    );
    return sent.map(({ pseudonym, ciphertext, proof }) => {
      const row = { pseudonym, ...under("rows", () => whole(ciphertext, (each) => readRow(each, round))) };
      if (withProofs) check("value-proofs", inRange(round, row, proof));
      return row;
    });
  });
}
