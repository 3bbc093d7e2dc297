// "Rounds" and "Seal": the checks `round`, `keys` and `seal`.
import { Kind, equal, join, many, message, u32, u8, versionedMessage } from "./bytes.js";
import { check } from "./check.js";
import { G1, G2, GT, pair } from "./groups.js";
import { linearHolds, readLinear } from "./linear-proof.js";
import { isIndexSet } from "./merkle.js";
import { bothSigned } from "./signatures.js";
import { Disclosure, readTerms } from "./terms.js";
import { Transcript } from "./transcript.js";

const MOST_LISTED = 10_000_000;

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

function readWithdrawn(input, round, listed) {
  const withdrawn = [];
  while (input.at < input.bytes.length) withdrawn.push(input.u32());
  check("seal", isIndexSet(withdrawn, listed));
  check("seal", round.survey || round.disclosure === Disclosure.blind);
  return withdrawn;
}

/** Returns the round with its Seal or AmendedSeal. `counted` has the indexes of the `m` sealed rows. */
export function verifySeal(round, bytes) {
  const amended = bytes[1] === Kind.amendedSeal;
  return message(amended ? Kind.amendedSeal : Kind.seal, bytes, (input) => {
    const [listed, root] = [input.u32(), input.hash()];
    const sealSignatures = many(2, input.sig);
    const withdrawn = amended ? readWithdrawn(input, round, listed) : [];
    const sealed = join(round.id, u32(listed), root, withdrawn.map(u32));
    check("seal", bothSigned(round.market, "seal", sealed, sealSignatures));
    const m = listed - withdrawn.length;
    check("seal", round.least <= m && m <= round.most && listed <= MOST_LISTED);
    const gone = new Set(withdrawn);
    const counted = many(listed, (index) => index).filter((index) => !gone.has(index));
    return { ...round, listed, withdrawn, counted, m, root, sealed, sealSignatures };
  });
}
