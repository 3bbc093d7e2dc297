// "Query" and "Shares": the checks `query` and `shares`.
import { Kind, equal, join, many, message, u32, u8 } from "./bytes.js";
import { check } from "./check.js";
import { G1, G2 } from "./groups.js";
import { linearHolds, readLinear } from "./linear-proof.js";
import { signed } from "./signatures.js";
import { Service } from "./terms.js";
import { readValueProof, sumOfSquares, valueProofHolds } from "./value-proof.js";

/** What both kinds of query start with: the ticket and the bound. */
export function verifyOrder(input, round) {
  const start = input.at;
  const [ticketRound, serial, tag, key] = many(4, input.hash);
  const issued = signed(round.market[0], "ticket", join(ticketRound, serial, tag, key), input.sig());
  const [ticket, bound] = [input.since(start), input.u32()];
  const largest = Number(sumOfSquares(round.ranges));
  check("query", round.service === Service.matching && issued && equal(ticketRound, round.id));
  check("query", 1 <= bound && bound <= largest + 1);
  return { ticket, serial, tag, key, bound, largest };
}

export function queryPolynomials({ ranges }) {
  return [...ranges.map((_, j) => (values, xi) => -2n * xi * values[j]), sumOfSquares];
}

export function verifyQuery(round, bytes) {
  return message(Kind.query, bytes, (input) => {
    const start = input.at;
    const order = verifyOrder(input, round);
    const [T, B] = many(2, () => round.slots.map(() => G2.read(input)));
    const proof = readValueProof(input, [G2, G2], round.ranges);
    const id = round.transcript("query", { query: input.since(start) }).hash("id");
    check("query", signed(order.key, "query", id, input.sig()));

    const transcript = round.transcript("query-proof", { ticket: order.ticket, bound: u32(order.bound) });
    const statement = { polynomials: queryPolynomials(round), randomness: T, key: round.Y, masked: B };
    check("query", valueProofHolds(proof, transcript, statement));
    const side = (points, weightOne) => ({
      slots: [...points.slice(0, -1), weightOne],
      constant: points.at(-1),
    });
    return { ...order, id, sides: [side(T, G2.zero), side(B, G2.base)] };
  });
}

function verifyShare(input, round, query, holder) {
  const share = many(2, () => G2.read(input));
  const keys = round.holders[holder].X.map((image, first) => ({ group: G1, image, bases: [G1.base], first }));
  const sides = [G2.base, round.Y].map((last, side) => ({
    group: G2,
    image: share[side],
    bases: [...query.sides[side].slots.map((point) => point.negate()), last],
  }));
  const transcript = round.transcript("share", { query: query.id, holder: u8(holder) });
  check("shares", linearHolds(readLinear(input, keys.length + 1), transcript, [...keys, ...sides]));
  return share;
}

/** Returns, for `T` and for `B`, the points that meet a row's `A_1 … A_n, R, G`. */
export function verifyShares(input, round, query) {
  const shares = many(2, (holder) => verifyShare(input, round, query, holder));
  return query.sides.map(({ slots, constant }, side) => [
    ...slots,
    G2.sum(shares.map((share) => share[side])),
    constant,
  ]);
}
