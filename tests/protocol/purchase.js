// A simulation audits every row, so a sampled record has to be bought from real servers.
import { readFile, writeFile } from "node:fs/promises";
import { Operator, tpdm } from "../browser/support/operator.js";
import { startDemo } from "../support/demo.js";
import { many, runs } from "./verifier/bytes.js";

/** The receipts of more would overflow the buffer for a command's output. */
const ROWS_PER_COMMAND = 256;

async function tokens(operator, count) {
  const roster = await operator.write("csv", ["name", ...many(count, (at) => `person-${at}`)].join("\n"));
  const out = operator.newPath("csv");
  await operator.center("import", roster, "--tokens", "--out", out);
  const lines = (await readFile(out, "utf8")).trim().split("\n").slice(1);
  return lines.map((line) => line.split(",")[1]);
}

async function buy(operator, values) {
  const client = (...args) =>
    tpdm(...args, "--market", operator.marketFile, "--state", operator.newPath("state"));
  const [buyer, ...people] = await tokens(operator, values.length + 1);
  const round = await operator.open({ disclosure: "blind", attributes: [{ name: "Tea", min: 0, max: 1 }] });
  const lines = people.map((token, at) => `${token},${values[at]}`);
  for (const run of runs(lines, ROWS_PER_COMMAND))
    await client(
      "contribute",
      round.id,
      "--file",
      await operator.write("csv", ["token,Tea", ...run].join("\n")),
    );
  await operator.close(round);

  const [token, record] = ["token", "tpdm"].map((ending) => operator.newPath(ending));
  await writeFile(token, buyer, { mode: 0o600 });
  const order = ["--query", "1", "--threshold", "1", "--token-file", token, "--record", record];
  const report = await client("query", round.id, ...order);
  // The command numbers rows from 1.
  return { matches: report.matches.map((row) => row - 1), record: await readFile(record) };
}

/** Seals a blind round with a row for each of `values`, 0 or 1, and buys the rows that are 1. */
export async function buySampled(values) {
  const demo = await startDemo();
  try {
    return await buy(new Operator(demo), values);
  } finally {
    await demo.stop();
  }
}
