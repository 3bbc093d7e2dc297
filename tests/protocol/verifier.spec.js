// Holds docs/protocol.md to the product: a verifier written from that page judges the product's records.
import { sha256 } from "@noble/hashes/sha2.js";
import { expect, test } from "@playwright/test";
import { readFileSync } from "node:fs";
import { buySampled } from "./purchase.js";
import { dissect, simulateTable } from "./records.js";
import { Kind, many } from "./verifier/bytes.js";
import { GT } from "./verifier/groups.js";
import { verifyRecord } from "./verifier/record.js";

const TABLE = "a,b\n0.1,0.2\n0.3,0\n-0.2,0.6\n";
// The rows' squared distances from this profile are 1, 5 and 34 steps.
const BLIND = ["match", "--query", "0.1,0.1", "--threshold", "0.25"];
const MATCH = [...BLIND, "--disclose", "matches"];
const DISTANCES = [...BLIND, "--disclose", "distances"];

const simulate = (order) => simulateTable(TABLE, order);

test("the page's test vector is the pairing of the generators", () => {
  const digest = Buffer.from(sha256(GT.encode(GT.base))).toString("hex");
  expect(readFileSync(new URL("../../docs/protocol.md", import.meta.url), "utf8")).toContain(digest);
});

const HONEST = {
  "blind matches": [BLIND, { matches: [0, 1], distances: null }],
  matches: [MATCH, { matches: [0, 1], distances: null }],
  distances: [DISTANCES, { matches: [0, 1], distances: [1, 5, 34] }],
  "a fit": [
    ["fit"],
    {
      mean: ["1/15", "4/15"],
      covariance: [
        ["19/450", "-23/450"],
        ["-23/450", "14/225"],
      ],
    },
  ],
  means: [["fit", "--means-only"], { mean: ["1/15", "4/15"], covariance: null }],
};

for (const [name, [order, answer]] of Object.entries(HONEST)) {
  test(`accepts ${name}, with the right answer`, () => {
    expect(verifyRecord(simulate(order))).toEqual({ full: true, ...answer });
  });
}

const CHEATS = [
  ["fake-contributor", "matches", "signatures"],
  ["altered-submission", "a fit", "rows"],
  ["skipped-rows", "matches", "evaluation"],
  ["invented-result", "distances", "evaluation"],
  ["hidden-match", "matches", "answer-proof"],
  ["false-match", "distances", "answer-proof"],
  ["fake-contributor", "blind matches", "signatures"],
  ["altered-submission", "blind matches", "rows"],
  ["skipped-rows", "blind matches", "evaluation"],
  ["invented-result", "blind matches", "evaluation"],
  ["hidden-match", "blind matches", "answer-proof"],
  ["false-match", "blind matches", "answer-proof"],
  ["dropped-row", "a fit", "addition"],
  ["wrong-sum", "means", "addition"],
];

for (const [cheat, name, check] of CHEATS) {
  test(`refuses ${cheat} in ${name}, at the check "${check}"`, () => {
    const record = simulate([...HONEST[name][0], "--cheat", cheat]);
    expect(() => verifyRecord(record)).toThrow(`the check "${check}" failed`);
  });
}

test("refuses a record that is cut short or runs on", () => {
  const record = simulate(["fit", "--means-only"]);
  for (const damaged of [record.subarray(0, -1), Buffer.concat([record, Buffer.alloc(1)])])
    expect(() => verifyRecord(damaged)).toThrow('the check "evidence" failed');
});

// No simulated cheat reaches these checks. The outcome ends with `γ`, and a Block with a proof of its Marks.
const ALTERED = [
  ["the opening of its matches", "answer", ({ outcome }) => outcome],
  ["its block", "results", ({ replies }) => replies.find((reply) => reply[1] === Kind.block)],
];

for (const [name, check, pick] of ALTERED) {
  test(`refuses a blind record with ${name} altered, at the check "${check}"`, () => {
    const record = simulate(BLIND);
    const bytes = pick(dissect(record));
    bytes[bytes.length - 1] ^= 1;
    expect(() => verifyRecord(record)).toThrow(`the check "${check}" failed`);
  });
}

test("accepts a sample of one blind block in two, with the matches of both", async () => {
  // Blocks of unequal sizes, and enough matches that all fall in one block only once in 2^31 deals.
  const { matches, record } = await buySampled(many(1025, (at) => Number(at < 32)));
  const { plan, replies } = dissect(record);
  expect(plan).toEqual({ type: 2, items: [expect.any(Number)] });
  expect(replies.map((reply) => reply[1])).toEqual([Kind.rows, Kind.block, Kind.rows]);
  expect(matches).toHaveLength(32);
  expect(verifyRecord(record)).toEqual({ full: false, matches, distances: null });
});
