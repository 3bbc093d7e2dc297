// "Rounds" and "Seal": the checks `round`, `keys` and `seal`.
import { Kind, equal, join, many, message, u32, u8, versionedMessage } from "./bytes.js";
import { check } from "./check.js";
import { G1, G2, GT, pair } from "./groups.js";
import { linearHolds, readLinear } from "./linear-proof.js";
import { bothSigned } from "./signatures.js";
import { readTerms } from "./terms.js";
import { Transcript } from "./transcript.js";

function readKeys(input, { slots, survey }) {
  const [X, Y] = [slots.map(() => G1.readKey(input)), G2.readKey(input)];
  const proofs = many(slots.length + 1, () => readLinear(input, 1));
  return { X, Y, proofs, coinHash: survey?.noisy ? input.hash() : null };
}

function possesses({ X, Y, proofs }, context) {
  return [...X, Y].every((image, slot) => {
    const group = slot < X.length ? G1 : G2;
    const transcript = new Transcript("possession", join(), { ...context, slot: u32(slot) });
    return linearHolds(proofs[slot], transcript, [{ group, image, bases: [group.base] }]);
  });
}

export function verifyRound(market, bytes) {
  return versionedMessage(Kind.round, bytes, (input) => {
    const terms = readTerms(input);
    const start = input.at;
    const holders = many(2, () => readKeys(input, terms));
    const context = { market: join(market), terms: terms.bytes };
    const id = new Transcript("round", join(), { ...context, keys: input.since(start) }).hash("id");
    const signatures = many(2, input.sig);
    check("round", !equal(...market) && bothSigned(market, "round", id, signatures));

    const X = terms.slots.map((_, slot) => G1.sum(holders.map((keys) => keys.X[slot])));
    const Y = G2.sum(holders.map((keys) => keys.Y));
    check("round", ![...X, Y].some((key) => key.is0()));
    check(
      "keys",
      holders.every((keys, holder) => possesses(keys, { ...context, holder: u8(holder) })),
    );
    check("keys", GT.same(pair([terms.P0], [G2.base]), pair([G1.base], [terms.P1])));
    const transcript = (label, items) => new Transcript(label, id, items);
    return { ...terms, market, id, holders, signatures, X, Y, transcript };
  });
}

/** Returns the round with its seal. */
export function verifySeal(round, bytes) {
  return message(Kind.seal, bytes, (input) => {
    const [m, root] = [input.u32(), input.hash()];
    const sealSignatures = many(2, input.sig);
    const sealed = join(round.id, u32(m), root);
    check("seal", bothSigned(round.market, "seal", sealed, sealSignatures));
    check("seal", round.least <= m && m <= round.most);
    return { ...round, m, root, sealed, sealSignatures };
  });
}
