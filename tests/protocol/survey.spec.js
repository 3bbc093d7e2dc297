// Holds the section "Surveys" of docs/protocol.md to the product, as verifier.spec.js does the rest.
import { expect, test } from "@playwright/test";
import { dissect } from "./records.js";
import { simulateSurvey } from "./surveys.js";
import { SCALE } from "./verifier/attributes.js";
import { verifyExcerpt } from "./verifier/board.js";
import { Kind, many, message, whole } from "./verifier/bytes.js";
import { verifyRecord } from "./verifier/record.js";
import { verifyRound, verifySeal } from "./verifier/round.js";
import { compileSurvey } from "./verifier/survey.js";

/** Groups of 1 or 2 are small. */
function simulate({ allowOverlap = false, ...survey }, ...options) {
  const keys = ["least_group = 3", `allow_overlap = ${allowOverlap}`];
  return simulateSurvey({ ...survey, keys }, ...options);
}

const open = (by, size, figures) => ({ by, size, withheld: false, ...figures });
const NO_MEAN = { mean: null, variance: null };

test("accepts a survey of every kind of question and result, with the right figures", () => {
  // Most answers lie below the middle of their range, so their totals are negative.
  const record = simulate({
    table: `Team,Heat,Age,Mood,Kids,Pets,Days
      Red,-2,1,Low,0,Cat,Sat
      Red,-1,2,Low,3,Cat;Dog,Sat;Sun
      Red,0,5,Low,1,;,;
      Blue,-2,,High,,,Sat
      Blue,0.5,3,,,Fish,Sun
      Blue,-0.5,0,Fair,2,Dog,;`,
    results: [
      'counts = "Heat", by = ["Team"]',
      'counts = "Pets"',
      'counts = "Days", by = ["Kids"]',
      'mean = "Mood"',
      'mean = "Age", by = ["Mood"]',
      'moments = ["Heat", "Team"]',
    ],
  });
  const { full, results } = verifyRecord(record);
  expect(full).toBe(true);
  expect(results).toEqual([
    {
      kind: "counts",
      question: "Heat",
      labels: ["<-1", "-1..0.25", ">=0.25"],
      groups: [
        open(["Red"], 3, { counts: [1, 2, 0], quartiles: [0, 1, 1] }),
        open(["Blue"], 3, { counts: [1, 1, 1], quartiles: [0, 1, 2] }),
      ],
    },
    {
      kind: "counts",
      question: "Pets",
      labels: ["Cat", "Dog", "Fish"],
      groups: [open([], 5, { counts: [2, 2, 1] })],
    },
    {
      kind: "counts",
      question: "Days",
      labels: ["Sat", "Sun"],
      groups: [
        { by: ["<1"], size: 1, withheld: true, counts: null },
        open([">=1"], 3, { counts: [1, 1] }),
        { by: [null], size: 2, withheld: true, counts: null },
      ],
    },
    // The scores add up to 1, and their squares to 15.5.
    { kind: "mean", question: "Mood", groups: [open([], 5, { mean: "1/5", variance: "153/50" })] },
    {
      kind: "mean",
      question: "Age",
      groups: [
        { by: ["Fair"], size: 1, withheld: true, ...NO_MEAN },
        open(["Low"], 3, { mean: "8/3", variance: "26/9" }),
        open(["High"], 0, NO_MEAN),
        { by: [null], size: 1, withheld: true, ...NO_MEAN },
      ],
    },
    // Heat adds up to -5, its squares to 9.5, and that of Blue to -2.
    {
      kind: "moments",
      names: ["Heat", "Team=Blue"],
      size: 6,
      withheld: false,
      mean: ["-5/6", "1/2"],
      covariance: [
        ["8/9", "1/12"],
        ["1/12", "1/4"],
      ],
    },
  ]);
});

test("accepts a survey with no constraint and no size slot", () => {
  const { results } = verifyRecord(simulate({ table: "Pay 0 1 3", results: ['mean = "Pay"'] }));
  expect(results[0].groups).toEqual([open([], 3, { mean: "4/3", variance: "14/9" })]);
});

test("works out the products that a survey has no slots for", () => {
  const table = `Site,Car,Same North,10,This North,10,This North,10,That
    South,10,This South,15,That South,15,This West,15,That West,15,This West,15,That`;
  const { results } = verifyRecord(
    simulate({ table, results: ['moments = ["Site", "Car"]', 'mean = "Same"'] }),
  );
  expect(results[0]).toMatchObject({
    names: ["Site=South", "Site=West", "Car"],
    mean: ["1/3", "1/3", "115/9"],
    covariance: [
      ["2/9", "-1/9", "5/27"],
      ["-1/9", "2/9", "20/27"],
      ["5/27", "20/27", "500/81"],
    ],
  });
  expect(results[1].groups).toEqual([open([], 9, { mean: "5/2", variance: "0" })]);
});

test("accepts a survey whose moments are of those who answered every question", () => {
  const table = "Age,Mood 0,Low 1,Low 5,High 4, ,Fair";
  const { results } = verifyRecord(simulate({ table, results: ['moments = ["Age", "Mood"]'] }));
  expect(results[0]).toMatchObject({
    size: 3,
    mean: ["2", "1/2"],
    covariance: [
      ["14/3", "9/2"],
      ["9/2", "9/2"],
    ],
  });
});

const ONE_BLUE = {
  table: "Pay,Team 1,Red 2,Red 3,Red 7,Blue",
  results: ['mean = "Pay", by = ["Team"]', 'mean = "Pay"'],
};
// Its small groups hold three together, so subtracting the open one does not leave few.
const THREE_RANKS = {
  table: "Pay,Rank 1,C 2,C 3,C 4,B 5,B 7,A",
  results: ['mean = "Pay", by = ["Rank"]', 'mean = "Pay"', 'moments = ["Pay", "Rank"]'],
};

/** Each survey, and for each of its results which groups are withheld. */
const WITHHOLDING = {
  "withholds all of too few rows": [{ table: "Pay 1 2", results: ['mean = "Pay"'] }, [[true]]],
  "withholds moments in which few chose a later option": [
    { ...ONE_BLUE, results: ['moments = ["Pay", "Team"]'] },
    [[true]],
  ],
  "withholds moments in which few chose the first option": [
    { table: "Pay,Team 1,Blue 2,Blue 3,Blue 7,Red", results: ['moments = ["Pay", "Team"]'] },
    [[true]],
  ],
  "withholds moments, but not a mean, in which few have one of two values": [
    { table: "Pay,Car 1,10 2,10 3,10 7,15", results: ['moments = ["Pay", "Car"]', 'mean = "Car"'] },
    [[true], [false]],
  ],
  "withholds a mean that would give a small group away": [ONE_BLUE, [[false, true], [true]]],
  "opens that mean if overlap is allowed": [{ ...ONE_BLUE, allowOverlap: true }, [[false, true], [false]]],
  "withholds moments that could be taken apart along a choice": [
    THREE_RANKS,
    [[false, true, true], [false], [true]],
  ],
  "opens those moments if overlap is allowed": [
    { ...THREE_RANKS, allowOverlap: true },
    [[false, true, true], [false], [false]],
  ],
  "withholds moments that could be taken apart along a bin of one value": [
    {
      table: "Pay,Trips 1,3 2,4 3,5 4,1 5,2 7,0",
      results: ['mean = "Pay", by = ["Trips"]', 'moments = ["Pay", "Trips"]'],
    },
    [[true, true, false], [true]],
  ],
  "opens such moments if every bin has several values": [
    {
      table: "Pay,Heat 1,0.5 2,1 3,1.5 4,-1 5,0 7,-2",
      results: ['mean = "Pay", by = ["Heat"]', 'moments = ["Pay", "Heat"]'],
    },
    [[true, true, false], [false]],
  ],
  "opens moments if the only small group left one of their questions blank": [
    {
      table: "Pay,Mood 1,Low 2,Low 3,Low 7,",
      results: ['mean = "Pay", by = ["Mood"]', 'moments = ["Pay", "Mood"]'],
    },
    [[false, false, false, true], [false]],
  ],
  "withholds moments if the small groups left only another question blank": [
    {
      table: "Pay,Rank,Shift 1,C, 2,C, 7,A,",
      results: ['mean = "Pay", by = ["Rank", "Shift"]', 'moments = ["Pay", "Rank"]'],
    },
    [[false, false, true, false, false, false, false, false, true], [true]],
  ],
};

// The check `withholding` passes only if the product opened the very slots that the page gives.
for (const [name, [survey, withheld]] of Object.entries(WITHHOLDING)) {
  test(`a survey ${name}`, () => {
    const groups = verifyRecord(simulate(survey)).results.map((result) => result.groups ?? [result]);
    expect(groups.map((each) => each.map((group) => group.withheld))).toEqual(withheld);
    for (const group of groups.flat()) expect(group.mean === null).toBe(group.withheld || group.size === 0);
  });
}

const CHEATS = [
  ["fake-contributor", "signatures"],
  ["altered-submission", "rows"],
  ["dropped-row", "addition"],
  ["wrong-sum", "addition"],
];

for (const [cheat, check] of CHEATS) {
  test(`refuses ${cheat} in a survey, at the check "${check}"`, () => {
    const record = simulate(ONE_BLUE, "--cheat", cheat);
    expect(() => verifyRecord(record)).toThrow(`the check "${check}" failed`);
  });
}

/** Each step of a record's Tabulation, as views of its bytes. */
function stepsOf(record) {
  const { market, outcome, ...parts } = dissect(record);
  const round = verifySeal(verifyRound(market, parts.round), parts.seal);
  const n = round.slots.length;
  const readPartial = (input) => {
    const [sig, opened] = [input.sig(), input.take(Math.ceil(n / 8))];
    const k = whole(opened, (bits) => bits.bits(n)).filter(Boolean).length;
    input.take(48 * k);
    return { sig, opened, k, proof: input.take(32 * (k + 1)) };
  };
  return message(Kind.tabulation, outcome, (input) => {
    verifyExcerpt(input, round, 3);
    input.take(48 * (n + 1));
    return many(2, () => {
      const partials = many(2, () => readPartial(input));
      return { partials, totals: input.take(8 * partials[0].k) };
    });
  });
}

// The slots of ONE_BLUE are Red's size, sum and square, the same of Blue, and the sum and square of all.
const toggle =
  (...slots) =>
  ({ opened }) =>
    slots.forEach((slot) => (opened[0] ^= 1 << slot));
const flip = (bytes) => (bytes[bytes.length - 1] ^= 1);

const ALTERED = [
  ["a sum opened in place of a size", "withholding", ([{ partials }]) => partials.forEach(toggle(3, 4))],
  [
    "a withheld sum in place of an open one",
    "withholding",
    ([, { partials }]) => partials.forEach(toggle(1, 4)),
  ],
  ["a slot more from the center", "withholding", ([, { partials }]) => toggle(6)(partials[0])],
  ["a slot fewer from the provider", "withholding", ([, { partials }]) => toggle(1)(partials[1])],
  ["its second step's signature altered", "signed-sums", ([, { partials }]) => flip(partials[1].sig)],
  ["its second step's proof altered", "decryption", ([, { partials }]) => flip(partials[1].proof)],
  ["a size altered", "totals", ([{ totals }]) => flip(totals)],
  ["a figure altered", "totals", ([, { totals }]) => flip(totals)],
];

for (const [name, check, alter] of ALTERED) {
  test(`refuses a survey with ${name}, at the check "${check}"`, () => {
    const record = simulate(ONE_BLUE);
    const steps = stepsOf(record);
    expect(steps.map(({ partials }) => partials[0].opened[0])).toEqual([0b1001, 0b0110]);
    alter(steps);
    expect(() => verifyRecord(record)).toThrow(`the check "${check}" failed`);
  });
}

// The product signs no such terms, so they are given to the verifier as if it had read them.
const question = (name, fields) => ({
  name,
  text: "",
  unit: "",
  edges: [],
  options: [],
  scores: [],
  ...fields,
});
const choice = (name, count) => question(name, { kind: "choice", options: many(count, String) });
const number = (name, range, edges = []) =>
  question(name, { kind: "number", min: 0n, step: SCALE, range, edges });
const result = (kind, questions, by = []) => ({ kind, questions, by });
const [A, B, N] = [choice("A", 2), choice("B", 2), number("N", 9n)];
const FIT = {
  questions: [A, B, N],
  results: [result("mean", ["N"], ["A"])],
  leastGroup: 3,
  allowOverlap: false,
};

const UNFIT = {
  "a survey lacks a question or a result": { results: [] },
  "a name is unfit or repeated": { questions: [A, A, N] },
  "the least group is below 3": { leastGroup: 2 },
  "a text has a control character": { questions: [{ ...A, text: "\t" }, N] },
  "an option is unfit or repeated": { questions: [{ ...A, options: ["Yes", " "] }, N] },
  "a choice has too few options": { questions: [choice("A", 1), N] },
  "scores and options differ in number": { questions: [{ ...A, scores: ["1"] }, N] },
  "a multiple's most ticks are out of range": { questions: [A, N, { ...B, kind: "multiple", mostTicks: 3 }] },
  "a bin holds no value": { questions: [A, number("N", 9n, ["1.2", "1.7"])] },
  "a number has too many bins": {
    questions: [
      A,
      number(
        "N",
        256n,
        many(256, (k) => `${k + 1}`),
      ),
    ],
  },
  "a range is too wide": { questions: [A, N, number("M", 2n ** 46n + 1n)] },
  "a result names an unknown question": { questions: [N] },
  "a result does not suit its questions": { results: [result("mean", ["A"])] },
  "a result cannot be grouped so": { results: [result("counts", ["A"], ["N"])] },
  "a survey has too many slots": {
    questions: [choice("A", 32), choice("B", 32)],
    results: [result("counts", ["A"], ["B"])],
  },
  "a survey has too many bits and helpers": { questions: [A, N, ...many(16, (k) => choice(`C${k}`, 256))] },
  "a sum is too wide": { questions: [A, number("N", 2n ** 23n + 1n)] },
  "two results overlap": { results: [...FIT.results, result("moments", ["N", "B"])] },
};

test("refuses the terms of a survey that breaks a rule", () => {
  const most = 4;
  expect(compileSurvey(FIT, most).slots).toHaveLength(6);
  for (const [reason, change] of Object.entries(UNFIT))
    expect(() => compileSurvey({ ...FIT, ...change }, most), reason).toThrow(reason);
});
