// `make bench`: prints each figure beside its target, and writes them all to target/bench.json.
// `node crate/lab/bench/run.js costs`, `scale` or `table` runs one part, and keeps the others' figures from the last run.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { gzipSync } from "node:zlib";

import { measureCosts, measureLongAudit } from "./browser.js";
import { measureTable } from "./table.js";

const [OUT, INPUTS] = ["target/bench.json", "target/bench-inputs"];
const ROWS = 10_000;

function native(...args) {
  console.error(`Measuring: ${args.join(" ")}`);
  return JSON.parse(
    execFileSync("target/release/tpdm-bench", args.map(String), { stdio: ["ignore", "pipe", "inherit"] }),
  );
}

const parts = {
  async costs() {
    mkdirSync(INPUTS, { recursive: true });
    const wasm_gzip_bytes = gzipSync(readFileSync("js/wasm/tpdm_bg.wasm"), { level: 9 }).length;
    const blind = native("blind", ROWS, INPUTS);
    return {
      processor: cpus()[0].model,
      ...native("protocol", ROWS, INPUTS),
      ...blind,
      ...native("survey", INPUTS),
      ...(await measureCosts(INPUTS, blind.blind_block_rows)),
      wasm_gzip_bytes,
    };
  },
  table: () => measureTable("target/bench-table.csv"),
  async scale() {
    const runs = [
      [ROWS, 1, "matches"],
      [ROWS, 2, "matches"],
      [10 * ROWS, 2, "matches"],
      [ROWS, 1, "blind"],
      [ROWS, 2, "blind"],
      [10 * ROWS, 2, "blind"],
    ];
    return {
      ...(await measureLongAudit()),
      servers: runs.map((run) => native("servers", ...run, "target/release/tpdm")),
    };
  },
};

const asked = process.argv[2] ? [process.argv[2]] : Object.keys(parts);
const figures = process.argv[2] && existsSync(OUT) ? JSON.parse(readFileSync(OUT)) : {};
for (const part of asked) {
  Object.assign(figures, await parts[part]());
  writeFileSync(OUT, `${JSON.stringify(figures, null, 2)}\n`);
}

const shown = (value) => (value >= 1000 ? Math.round(value).toLocaleString("en") : value.toPrecision(3));

function line(name, value, unit, sign, target) {
  const verdict = sign
    ? `${sign} ${target.toLocaleString("en")}: ${(sign === "≤" ? value <= target : value >= target) ? "holds" : "MISSED"}`
    : "";
  console.log(`${name.padEnd(52)} ${shown(value).padStart(8)} ${unit.padEnd(6)} ${verdict}`.trimEnd());
}

if (figures.match) {
  line("P, one blst pairing", 1000 * figures.pairing_seconds, "ms");
  line("W, one mcl-wasm pairing", 1000 * figures.wasm_pairing_seconds, "ms");
  for (const [key, unit, target] of [
    ["match", "P", 8],
    ["blind_match", "P", 2.5],
    ["blind_audit", "W", 1.2],
    ["blind_bytes", "bytes", 1000],
    ["signature", "P", 0.3],
    ["intake", "P", 1.5],
    ["fit", "P", 10_000],
    ["contribute", "W", 6],
    ["survey_contribute", "W", 25],
    ["survey_first_contribute", "W"],
    ["large_survey_contribute", "W", 400],
    ["large_survey_first_contribute", "W"],
    ["noise", "P", 1000],
    ["noise_audit", "W", 100],
    ["audit", "W", 1.5],
    ["submission_bytes", "bytes", 2600],
    ["wasm_gzip_bytes", "bytes", 350_000],
  ]) {
    line(key, figures[key], unit, target && "≤", target);
  }
  line(
    `${figures.signatures.count.toLocaleString("en")} signatures, on all cores`,
    figures.signatures.seconds,
    "s",
  );
}
if (figures.table) {
  const { file_bytes, peak_bytes } = figures.table;
  line("a table of 1,000,000 by 40: peak memory", peak_bytes / 1e6, "MB", "≤", 1000);
  line("the same, against its file", peak_bytes / file_bytes, "times");
}
if (figures.servers) {
  const [one, two, large, blindOnOne, blind, largeBlind] = figures.servers;
  for (const work of ["intake", "query"]) {
    line(`${work}: two cores against one`, one[work].seconds / two[work].seconds, "times", "≥", 1.7);
    line(`${work}: both servers, per row of 10,000`, two[work].pairings_per_row, "P");
    line(
      `${work}: cost per row of 100,000, against that`,
      large[work].pairings_per_row / two[work].pairings_per_row,
      "times",
      "≤",
      1.2,
    );
  }
  line(
    "blind query: two cores against one",
    blindOnOne.query.seconds / blind.query.seconds,
    "times",
    "≥",
    1.7,
  );
  const cost = ({ query }) => query.pairings_per_row;
  line("blind query: both servers, against a paired one", cost(blind) / cost(two), "times", "≤", 0.45);
  line(
    "blind query: cost per row of 100,000, against 10,000",
    cost(largeBlind) / cost(blind),
    "times",
    "≤",
    1.2,
  );
  ["center", "provider"].forEach((holder, at) => {
    line(`${holder}: peak memory at 100,000`, large.peak_megabytes[at], "MB", "≤", 500);
    line(`${holder}: the same, blind`, largeBlind.peak_megabytes[at], "MB", "≤", 500);
  });
  line(
    `submissions per second, held for ${Math.round(large.intake.seconds)} s`,
    large.rows / large.intake.seconds,
    "",
  );
  line("wait for a receipt: median", large.intake.median_wait, "s");
  line("wait for a receipt: 99th percentile", large.intake.p99_wait, "s");
  line("a million-row blind query on two cores, projected", (10 * largeBlind.query.seconds) / 60, "min");
  const { seconds, longest_pause_seconds } = figures.long_audit;
  line("a full audit in the browser: two workers against one", seconds[0] / seconds[1], "times");
  line("the page's longest pause meanwhile", 1000 * longest_pause_seconds, "ms");
}
