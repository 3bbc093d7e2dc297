// Holds the section "Noise" of docs/protocol.md to the product. Noise is random, so figures are compared
// with the product's own reading of the same record.
import { expect, test } from "@playwright/test";
import { printedResults } from "./figures.js";
import { dissect, reportOn } from "./records.js";
import { simulateSurvey } from "./surveys.js";
import { verifyExcerpt } from "./verifier/board.js";
import { Kind, many, message, versionedMessage } from "./verifier/bytes.js";
import { verifyNoiseRow } from "./verifier/noise.js";
import { verifyRecord } from "./verifier/record.js";
import { verifyRound, verifySeal } from "./verifier/round.js";
import { compileSurvey } from "./verifier/survey.js";
import { readTerms } from "./verifier/terms.js";

const simulate = ({ epsilon, ...survey }, ...options) =>
  simulateSurvey({ ...survey, keys: [`epsilon = ${epsilon}`] }, ...options);

/** Verifies a record, compares what it proves with the product's report, and returns the report's results. */
function agreed(record) {
  const [{ full, epsilon, results }, report] = [verifyRecord(record), reportOn(record)];
  expect(full).toBe(true);
  expect(report).toMatchObject({ verified: true, epsilon, results: printedResults(results, report) });
  return report.results;
}

test("accepts a noisy survey of every kind of question and result, with the product's figures", () => {
  const results = agreed(
    simulate({
      epsilon: 2,
      table: "Team,Pay,Kids,Pets,Mood Red,1,0,Cat;Dog,Low Blue,7,,, Blue,2,3,;,High",
      results: [
        'counts = "Kids", by = ["Team"]',
        'counts = "Team"',
        'counts = "Pets"',
        'mean = "Mood"',
        'moments = ["Pay", "Team"]',
      ],
    }),
  );
  // A result of everyone has no noise in its size, so it is never too noisy to compare.
  expect(results[1].groups[0].size).toBe(3);
  expect(results[4]).toMatchObject({ size: 3, too_noisy: false });
});

test("accepts a noisy mean by group, with the product's figures", () => {
  // Red is large enough that its noise never hides its mean, and Blue is empty.
  const table = `Pay,Team ${many(24, (at) => `${at % 8},Red`).join(" ")}`;
  const [{ groups }] = agreed(simulate({ epsilon: 8, table, results: ['mean = "Pay", by = ["Team"]'] }));
  expect(groups[0].mean).toEqual(expect.any(Number));
});

/** Each has an `epsilon`, its questions, one row's answers, and its results. */
const CALIBRATED = {
  "counts of everyone": [1, "Site", "West", 'counts = "Site"'],
  "counts of an optional question": [0.5, "Kids", "2", 'counts = "Kids"'],
  "counts by two questions": [3, "Heat,Team,Shift", "0,Red,Day", 'counts = "Heat", by = ["Team", "Shift"]'],
  "a multiple of everyone": [2, "Days", "Sat", 'counts = "Days"'],
  "a multiple with few ticks": [1, "Pets", "Cat", 'counts = "Pets"'],
  "a multiple by group": [0.1, "Pets,Team", "Cat,Red", 'counts = "Pets", by = ["Team"]'],
  "a mean of everyone": [1, "Pay", "3", 'mean = "Pay"'],
  "a mean of an optional score": [4, "Mood", "Low", 'mean = "Mood"'],
  "a mean of two values, by group": [1, "Car,Site", "10,West", 'mean = "Car", by = ["Site"]'],
  "a mean of one value": [1, "Same,Team", "This,Red", 'mean = "Same", by = ["Team"]'],
  "moments of everyone": [1.5, "Pay,Site,Rank", "3,West,A", 'moments = ["Pay", "Site", "Rank"]'],
  "moments of optional questions": [0.7, "Age,Shift,Heat", "1,Day,0", 'moments = ["Age", "Shift", "Heat"]'],
  "weighted results that overlap": [
    8,
    "Pay,Team,Site",
    "3,Red,West",
    'mean = "Pay", by = ["Team"], weight = 4',
    'mean = "Pay", by = ["Site"]',
    'counts = "Site", weight = 0.25',
  ],
};

/** Reads a record's terms alone, which spares checking a proof for every key. */
function termsOf(record) {
  const { round } = dissect(record);
  return versionedMessage(Kind.round, round, (input) => {
    const terms = readTerms(input);
    input.take(round.length - input.at);
    return terms;
  });
}

for (const [name, [epsilon, names, row, ...results]] of Object.entries(CALIBRATED)) {
  test(`derives the product's ε for ${name}`, () => {
    const record = simulate({ epsilon, table: `${names} ${row} ${row}`, results });
    expect(termsOf(record).survey.epsilon).toBe(reportOn(record).epsilon);
  });
}

const SMALL = { epsilon: 1, table: "Team Red Blue Blue", results: ['counts = "Team"'] };

/** A record's round, and the fields of its NoisyTabulation as views of its bytes. */
function fieldsOf(record) {
  const { market, outcome, ...parts } = dissect(record);
  const round = verifySeal(verifyRound(market, parts.round), parts.seal);
  const n = round.slots.length;
  return message(Kind.noisyTabulation, outcome, (input) => {
    verifyExcerpt(input, round, 4);
    input.take(48 * (n + 1));
    return {
      round,
      rows: many(2, input.blob),
      coins: many(2, input.hash),
      parts: many(2, () => ({ sig: input.sig(), decryption: input.take(48 * n + 32 * (n + 1)) })),
      totals: input.take(8 * n),
    };
  });
}

const flip = (bytes) => (bytes[bytes.length - 1] ^= 1);
// Another bit might leave no point at all, which the product fails as unreadable.
const negate = (point) => (point[0] ^= 0x20);

function swap([first, second]) {
  const kept = Buffer.from(first);
  first.set(second);
  second.set(kept);
}

const ALTERED = [
  ["a ciphertext of the center's noise altered", "noise", ({ rows }) => negate(rows[0].subarray(2 + 48))],
  ["the proof of the provider's noise altered", "noise", ({ rows }) => flip(rows[1])],
  ["its noise rows swapped", "noise", ({ rows }) => swap(rows)],
  ["the center's coin altered", "noise", ({ coins }) => flip(coins[0])],
  ["the provider's coin altered", "noise", ({ coins }) => flip(coins[1])],
  ["a signature on its sums altered", "signed-sums", ({ parts }) => flip(parts[0].sig)],
  ["a proof of decryption altered", "decryption", ({ parts }) => flip(parts[1].decryption)],
  ["a total altered", "totals", ({ totals }) => flip(totals)],
];

for (const [name, check, alter] of ALTERED) {
  test(`refuses a noisy survey with ${name}, at the check "${check}"`, () => {
    const record = simulate(SMALL);
    alter(fieldsOf(record));
    expect(() => verifyRecord(record)).toThrow(`the check "${check}" failed`);
    expect(reportOn(record).failed_check).toBe(check);
  });
}

// In a record the noise entry gives any altered row away, whether or not its proofs are checked.
test("refuses a noise row whose proof is altered, or is for another holder or seal", () => {
  const { round, rows } = fieldsOf(simulate(SMALL));
  const [row, failure] = [rows[0], 'the check "noise" failed'];
  expect(verifyNoiseRow(round, 0, row).A).toHaveLength(2);
  expect(() => verifyNoiseRow(round, 1, row)).toThrow(failure);
  expect(() => verifyNoiseRow({ ...round, sealed: round.id }, 0, row)).toThrow(failure);
  flip(row);
  expect(() => verifyNoiseRow(round, 0, row)).toThrow(failure);
});

test('refuses wrong-sum under noise, at the check "addition"', () => {
  expect(() => verifyRecord(simulate(SMALL, "--cheat", "wrong-sum"))).toThrow('the check "addition" failed');
});

test("refuses the terms of a noisy survey that breaks a rule", () => {
  // The product signs no such terms, so they are given to the verifier as if it had read them.
  const question = { kind: "choice", name: "A", text: "", unit: "", options: ["No", "Yes"], scores: [] };
  const survey = { questions: [question], results: [{ kind: "counts", questions: ["A"], by: [] }] };
  const compile = (...sigmas) => compileSurvey({ ...survey, sigmas }, 32).survey;
  const widest = 2n ** 41n - 1n;
  expect(compile(widest, widest).epsilon).toBe(0.001);
  expect(() => compile(widest + 1n, 9n)).toThrow("a sum with its noise is too wide");
  expect(() => compile(9n)).toThrow("scales and slots differ in number");
  expect(() => compile(9n, 0n)).toThrow("a slot has no noise");
  expect(() => compile(1n, 1n)).toThrow("epsilon is above 8");
});
