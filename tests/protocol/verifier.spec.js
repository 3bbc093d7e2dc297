// Holds docs/protocol.md to the product: a verifier written from that page judges the product's records.
import { sha256 } from "@noble/hashes/sha2.js";
import { expect, test } from "@playwright/test";
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { GT } from "./verifier/groups.js";
import { verifyRecord } from "./verifier/record.js";

const BINARY = process.env.TPDM_BINARY ?? "target/release/tpdm";
const TABLE = "a,b\n0.1,0.2\n0.3,0\n-0.2,0.6\n";
// The rows' squared distances from this profile are 1, 5 and 34 steps.
const MATCH = ["match", "--query", "0.1,0.1", "--threshold", "0.25"];
const DISTANCES = [...MATCH, "--disclose", "distances"];

function simulate([service, ...options]) {
  const [table, record] = ["table.csv", "audit.tpdm"].map((name) => test.info().outputPath(name));
  writeFileSync(table, TABLE);
  const run = spawnSync(BINARY, ["simulate", service, table, ...options, "--record", record], {
    encoding: "utf8",
  });
  expect(run.status, run.error?.message ?? run.stderr).toBe(options.includes("--cheat") ? 1 : 0);
  return readFileSync(record);
}

test("the page's test vector is the pairing of the generators", () => {
  const digest = Buffer.from(sha256(GT.encode(GT.base))).toString("hex");
  expect(readFileSync(new URL("../../docs/protocol.md", import.meta.url), "utf8")).toContain(digest);
});

const HONEST = {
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
