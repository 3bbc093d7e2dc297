// "The split query": the check `query` in a blind round.
import { Kind, many, message, u32 } from "./bytes.js";
import { check } from "./check.js";
import { G1, hashToG1 } from "./groups.js";
import { queryPolynomials, verifyOrder } from "./query.js";
import { signed } from "./signatures.js";
import { bitCount, readValueProof, valueProofHolds } from "./value-proof.js";

/** `Q` has each holder's `Q_0 … Q_n`, and `J` is `J_1 … J_n`. */
export function verifyBlindQuery(round, bytes) {
  return message(Kind.blindQuery, bytes, (input) => {
    const start = input.at;
    const order = verifyOrder(input, round);
    const Q = many(2, () => many(round.slots.length + 1, () => G1.read(input)));
    many(bitCount(round.ranges), () => G1.read(input)); // Only the transfers use `P`.
    const transcript = round.transcript("blind-query-proof", { query: input.since(start) });
    const proof = readValueProof(input, [G1, G1], round.ranges);
    const id = round.transcript("blind-query", { query: input.since(start) }).hash("id");
    check("query", signed(order.key, "query", id, input.sig()));

    const J = round.slots.map((_, slot) => hashToG1("query-key", u32(slot + 1)));
    const [randomness, ...masked] = Q[0].map((point, at) => point.add(Q[1][at]));
    const statement = { polynomials: queryPolynomials(round), randomness, key: J, masked };
    check("query", valueProofHolds(proof, transcript, statement));
    return { ...order, id, Q, J };
  });
}
