// Records of simulated purchases, and their parts.
import { expect, test } from "@playwright/test";
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { many, whole } from "./verifier/bytes.js";

const BINARY = process.env.TPDM_BINARY ?? "target/release/tpdm";

/** Writes a file among the running test's output, and returns its path. */
export function written(name, text) {
  const path = test.info().outputPath(name);
  writeFileSync(path, text);
  return path;
}

export function simulateTable(table, [service, ...options]) {
  const record = test.info().outputPath("audit.tpdm");
  const order = ["simulate", service, written("table.csv", table), ...options, "--record", record];
  const run = spawnSync(BINARY, order, { encoding: "utf8" });
  expect(run.status, run.error?.message ?? run.stderr).toBe(options.includes("--cheat") ? 1 : 0);
  return readFileSync(record);
}

/** What the product's own verifier says of a record, whether or not it holds. */
export function reportOn(record) {
  const run = spawnSync(BINARY, ["verify", written("judged.tpdm", record), "--json"], { encoding: "utf8" });
  expect([0, 1], run.error?.message ?? run.stderr).toContain(run.status);
  return JSON.parse(run.stdout);
}

/** A record's market, case, plan and replies, as views of its bytes. */
export function dissect(record) {
  return whole(record, (input) => {
    input.take(2); // The header.
    const market = many(2, input.hash);
    const [round, seal, , outcome] = many(4, input.blob);
    const type = input.u8();
    const plan = { type, items: type === 0 ? [] : many(input.u32(), input.u32) };
    const replies = [];
    while (input.at < record.length) replies.push(input.blob());
    return { market, round, seal, outcome, plan, replies };
  });
}
