// Steps a and b of "One block": the proofs of a Part and of a Shuffle.
import { Kind, many, message, u32 } from "./bytes.js";
import { check } from "./check.js";
import { G1, hashToG1, reduce, total } from "./groups.js";
import { readSummed, summedHolds, terms } from "./summed-proof.js";
import { generator } from "./value-proof.js";

const [CENTER, PROVIDER] = [0, 1];
const G = G1.base;
const CHAIN_START = hashToG1("chain", u32(0));

/** `image = Σ secrets[i]·bases[i]`. */
const equation = (image, bases, secrets) => ({ image: [[image, 1n]], right: terms(bases, secrets) });

/** Splits a proof's responses into those for the holder's own secrets, and the rest. */
function responses(round, { z }) {
  const count = round.ranges.length;
  const [c, t, k, ...rest] = z.slice(count);
  return [{ w: z.slice(0, count), c, t, k }, rest];
}

function ownEquations({ round, outcome: { query, halves } }, holder, { w, c, t, k }) {
  const [first, ...masked] = query.Q[holder];
  const half = holder === CENTER ? halves[holder] : halves[holder].subtract(round.X.at(-1));
  return [
    equation(first, [G], [t]),
    ...[...w, c].map((value, slot) => equation(masked[slot], [G, query.J[slot]], [value, t])),
    equation(half, [...round.X.slice(0, -1), G], [...w, k]),
  ];
}

/** The terms of `Σ w_j·F_j + c·λ_Σ·G + k·F_R`, for the fold under `weights`. */
function evaluated(rows, weights, { w, c, k }) {
  return [
    [G, c * total(weights)],
    ...rows.flatMap(({ A, R }, at) =>
      terms(
        [...A.slice(0, -1), R],
        [...w, k].map((secret) => secret * weights[at]),
      ),
    ),
  ];
}

export function verifyPart(setting, transcript, bytes) {
  const {
    round,
    outcome: { K },
    rows,
  } = setting;
  const n = round.slots.length;
  return message(Kind.part, bytes, (input) => {
    const [E, U] = many(2, () => rows.map(() => G1.read(input)));
    const proof = readSummed(input, n + 4, n + 3);
    const weights = transcript
      .append({ E: G1.encode(...E), U: G1.encode(...U) })
      .weights("rows", rows.length);
    const [own, [epsilon]] = responses(round, proof);
    const equations = [
      ...ownEquations(setting, CENTER, own),
      { image: [...terms(E, weights), ...rows.map(({ R }, at) => [R, -weights[at]])], right: [[G, epsilon]] },
      { image: terms(U, weights), right: [...evaluated(rows, weights, own), [K, epsilon]] },
    ];
    check("evaluation", summedHolds(proof, transcript, equations));
    return { E, U };
  });
}

/** Returns `E'` and `D'`. */
export function verifyShuffle(setting, part, transcript, bytes) {
  const {
    round,
    outcome: { K },
    rows,
  } = setting;
  const [n, N] = [round.slots.length, rows.length];
  return message(Kind.shuffle, bytes, (input) => {
    const [E, D, C, chain] = many(4, () => rows.map(() => G1.read(input)));
    const proof = readSummed(input, n + 7 + N, n + 6 + 2 * N);
    transcript.append({ E: G1.encode(...E), D: G1.encode(...D), C: G1.encode(...C) });
    const u = transcript.weights("rows", N);
    transcript.append({ chain: G1.encode(...chain) });

    const [own, [gammaBar, gammaHat, gammaTilde, rho, ...rest]] = responses(round, proof);
    const [permuted, links] = [rest.slice(0, N), rest.slice(N)];
    const [G0, ...places] = many(N + 1, generator);
    const product = u.reduce((all, weight) => reduce(all * weight), 1n);
    const lastSlot = rows.map(({ A }) => A.at(-1));
    const providers = evaluated(rows, u, own).map(([point, factor]) => [point, -factor]);
    const equations = [
      ...ownEquations(setting, PROVIDER, own),
      equation(G1.sum(C).subtract(G1.sum(places)), [G0], [gammaBar]),
      { image: terms([chain.at(-1), CHAIN_START], [1n, -product]), right: [[G0, gammaHat]] },
      { image: terms(C, u), right: [...terms(places, permuted), [G0, gammaTilde]] },
      { image: terms(part.E, u), right: [...terms(E, permuted), [G, -rho]] },
      {
        image: [...terms(part.U, u), ...terms(lastSlot, u)],
        right: [...terms(D, permuted), [K, -rho], ...providers],
      },
      ...chain.map((link, at) =>
        equation(link, [G0, chain[at - 1] ?? CHAIN_START], [links[at], permuted[at]]),
      ),
    ];
    check("evaluation", summedHolds(proof, transcript, equations));
    return { E, D };
  });
}
