// Holds what docs/protocol.md says of withdrawals, extensions and vouchers to the product. A simulation has
// none of them, so these records are bought from real servers.
import { expect, test } from "@playwright/test";
import { readFile } from "node:fs/promises";
import { Operator } from "../browser/support/operator.js";
import { startDemo } from "../support/demo.js";
import { printedResults } from "./figures.js";
import { newAccount } from "./purchase.js";
import { dissect, reportOn } from "./records.js";
import { Cause, Later, readEntry, verifyExcerpt, verifyWhitelist } from "./verifier/board.js";
import { Kind, join, many, message, u32, u8 } from "./verifier/bytes.js";
import { verifyRecord } from "./verifier/record.js";
import { verifyRound, verifySeal } from "./verifier/round.js";

const PRICE = "5 € at the front desk";
const VOUCHERS = { buyers: "vouchers", price: PRICE };
const TEA = { name: "Tea", min: 0, max: 7 };
const SURVEY = { questions: [{ ...TEA, kind: "number" }], results: [{ mean: "Tea" }], ...VOUCHERS };

// Row 5 is withdrawn, and then row 1 is replaced by row 11, so the board has them in another order than the
// seal. The ten rows that count add up to 30, and their squares to 144.
const VALUES = [0, 7, 1, 2, 3, 7, 4, 5, 6, 0, 2];
const [WITHDRAWN, REPLACED, REPLACEMENT] = [5, 1, 7];

let demo, operator;

async function sealAmended(terms) {
  const round = await operator.open(terms);
  const answer = (value) => (terms.questions ? ["--answer", `Tea=${value}`] : ["--values", String(value)]);
  const people = [];
  for (const value of VALUES) {
    people.push(await newAccount(operator));
    await people.at(-1)("contribute", round.id, ...answer(value));
  }
  await people[WITHDRAWN]("withdraw", round.id);
  await operator.center("extend", round.id, "1d");
  await people[REPLACED]("contribute", round.id, ...answer(REPLACEMENT), "--replace");
  return operator.close(round);
}

/** Buys as a new account, and returns the record. */
async function buy(command, round, ...order) {
  const [buyer, record] = [await newAccount(operator), operator.newPath("tpdm")];
  const voucher = await operator.write("txt", (await operator.vouchers(round.id, 1))[0]);
  await buyer(command, round.id, ...order, "--voucher-file", voucher, "--record", record);
  return readFile(record);
}

async function buyBoth(command, terms, ...order) {
  const round = await sealAmended(terms);
  return {
    full: await buy(command, round, ...order, "--full"),
    sampled: await buy(command, round, ...order, "--sample", "8"),
  };
}

const records = {};

test.beforeAll(async () => {
  demo = await startDemo();
  operator = new Operator(demo);
  records.survey = await buyBoth("fit", SURVEY);
  records.noisy = await buyBoth("fit", { ...SURVEY, epsilon: 8 });
  const blind = { disclosure: "blind", attributes: [TEA], ...VOUCHERS };
  records.blind = await buyBoth("query", blind, "--query", "7", "--threshold", "2");
});

test.afterAll(() => demo?.stop());

function roundOf(record) {
  const { market, round, seal } = dissect(record);
  return verifySeal(verifyRound(market, round), seal);
}

function excerptOf(record) {
  const { outcome } = dissect(record);
  return message(Kind.tabulation, outcome, (input) => {
    const excerpt = verifyExcerpt(input, roundOf(record), 3);
    input.take(outcome.length - input.at);
    return excerpt;
  });
}

/** The withdrawals and extensions in a full survey's one Page, with views of their bytes. */
function laterEntries(record) {
  const page = dissect(record).replies.at(-1);
  const count = excerptOf(record).close - roundOf(record).board.size;
  return message(Kind.page, page, (input) => {
    const entries = many(count, () => readEntry(input));
    input.take(page.length - input.at);
    return entries.filter(({ k }) => k !== undefined);
  });
}

test("reads the price, the withdrawn rows, and the entries of an amended round", () => {
  const { full } = records.survey;
  expect(roundOf(full)).toMatchObject({ price: PRICE, listed: 12, m: 10, withdrawn: [REPLACED, WITHDRAWN] });
  const entries = laterEntries(full);
  expect(entries).toMatchObject([
    { k: Later.withdrawal, index: WITHDRAWN, cause: Cause.asked },
    { k: Later.extension },
    { k: Later.withdrawal, index: REPLACED, cause: Cause.replaced },
  ]);
  expect(entries[1].to).toBeGreaterThan(entries[1].from);
});

for (const plan of ["full", "sampled"]) {
  const full = plan === "full";

  test(`accepts a ${plan} audit of an amended survey, with the figures of the rows that count`, () => {
    const record = records.survey[plan];
    const [proved, report] = [verifyRecord(record), reportOn(record)];
    expect(proved).toMatchObject({
      full,
      results: [{ groups: [{ size: 10, mean: "3", variance: "27/5" }] }],
    });
    expect(report).toMatchObject({ verified: true, results: printedResults(proved.results, report) });
  });

  test(`accepts a ${plan} audit of an amended survey with noise, with the product's figures`, () => {
    const record = records.noisy[plan];
    const [proved, report] = [verifyRecord(record), reportOn(record)];
    expect(proved).toMatchObject({ full, results: [{ groups: [{ size: 10 }] }] });
    const results = printedResults(proved.results, report);
    expect(report).toMatchObject({ verified: true, epsilon: proved.epsilon, results });
  });

  test(`accepts a ${plan} audit of an amended blind round, in which no withdrawn row matches`, () => {
    const record = records.blind[plan];
    expect(verifyRecord(record)).toEqual({ full, matches: [8, 11], distances: null });
    // The command numbers rows from 1.
    expect(reportOn(record)).toMatchObject({ verified: true, matches: [9, 12] });
  });
}

test("accepts an extended round of means, which vouchers alone make version 2", async () => {
  const rows = VALUES.map((value) => [value]);
  const round = await operator.open({ service: "means", attributes: [TEA], rows, ...VOUCHERS });
  await operator.center("extend", round.id, "1d");
  const record = await buy("fit", await operator.close(round), "--full");
  expect([record[0], dissect(record).seal[1]]).toEqual([2, Kind.seal]);
  expect(verifyRecord(record)).toEqual({ full: true, mean: ["37/11"], covariance: null });
  record[0] = 1;
  expectRefused(record, "evidence");
});

function expectRefused(record, check) {
  expect(() => verifyRecord(record)).toThrow(`the check "${check}" failed`);
  expect(reportOn(record).failed_check).toBe(check);
}

/** The record with its seal's fields under another kind, and with other withdrawn indexes. */
function resealed(record, kind, withdrawn) {
  const { seal } = dissect(record);
  const start = seal.byteOffset - record.byteOffset;
  const fields = seal.subarray(2, 2 + 4 + 32 + 2 * 64);
  const other = join(u8(kind === Kind.seal ? 1 : 2), u8(kind), fields, withdrawn.map(u32));
  return join(record.subarray(0, start - 4), u32(other.length), other, record.subarray(start + seal.length));
}

const RESEALED = {
  "another row withdrawn": [Kind.amendedSeal, [1, 6]],
  "a withdrawn row left out": [Kind.amendedSeal, [1]],
  "its withdrawn rows out of order": [Kind.amendedSeal, [5, 1]],
  "an AmendedSeal of no withdrawn row": [Kind.amendedSeal, []],
  "a Seal for its AmendedSeal": [Kind.seal, []],
};

for (const [name, [kind, withdrawn]] of Object.entries(RESEALED)) {
  test(`refuses a record with ${name}, at the check "seal"`, () => {
    for (const { sampled } of Object.values(records)) {
      expect(resealed(sampled, Kind.amendedSeal, [1, 5])).toEqual(sampled);
      expectRefused(resealed(sampled, kind, withdrawn), "seal");
    }
  });
}

// Each sets one byte of one of `laterEntries`, counted from the start of its body.
const BODY = 2 + 32 + 1;
const ALTERED = [
  ["a withdrawal of another row", "whitelist", { entry: 0, at: 35, byte: 6 }],
  ["a withdrawal for another cause", "whitelist", { entry: 0, at: 36, byte: Cause.operator }],
  ["a withdrawal for an unknown cause", "evidence", { entry: 0, at: 36, byte: 4 }],
  ["a withdrawal with other filling", "evidence", { entry: 0, at: 95, byte: 1 }],
  ["an extension to another time", "whitelist", { entry: 1, at: 43, byte: 1 }],
  ["an extension with other filling", "evidence", { entry: 1, at: 48, byte: 1 }],
  ["a later entry of an unknown kind", "evidence", { entry: 1, at: 31, byte: 3 }],
];

for (const [name, check, { entry, at, byte }] of ALTERED) {
  test(`refuses a board with ${name}, at the check "${check}"`, () => {
    const record = Buffer.from(records.survey.full);
    laterEntries(record)[entry].bytes[BODY + at] = byte;
    expectRefused(record, check);
  });
}

// In a record the signatures give any altered list away, whether or not it is compared with the board.
test("refuses a seal whose withdrawn rows are not the board's", () => {
  const { full } = records.survey;
  const [round, excerpt, page] = [roundOf(full), excerptOf(full), dissect(full).replies.at(-1)];
  const verify = (withdrawn) => () => verifyWhitelist({ ...round, withdrawn }, excerpt, () => page);
  expect(verify([1, 5])).not.toThrow();
  for (const withdrawn of [[], [1], [1, 6], [1, 5, 6]])
    expect(verify(withdrawn)).toThrow('the check "whitelist" failed');
});

test('refuses a sample that names a withdrawn row, at the check "evidence"', () => {
  const record = Buffer.from(records.survey.sampled);
  const { outcome, plan } = dissect(record);
  const items = [...plan.items.slice(1), WITHDRAWN].sort((a, b) => a - b);
  record.set(join(items.map(u32)), outcome.byteOffset - record.byteOffset + outcome.length + 1 + 4);
  expect(dissect(record).plan).toEqual({ type: 1, items });
  expectRefused(record, "evidence");
});

test('refuses another price, at the check "round"', () => {
  const record = Buffer.from(records.survey.sampled);
  record.write("6", record.indexOf(PRICE));
  expectRefused(record, "round");
});
