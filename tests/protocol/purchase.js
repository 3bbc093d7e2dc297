// A simulation audits every row, so a sampled record has to be bought from real servers.
import { readFile, writeFile } from "node:fs/promises";
import { Operator, tpdm } from "../browser/support/operator.js";
import { startDemo } from "../support/demo.js";

async function buy(operator, values) {
  const attributes = [{ name: "Tea", min: 0, max: 1 }];
  const round = await operator.sealed({
    disclosure: "blind",
    attributes,
    rows: values.map((value) => [value]),
  });
  const [token, record, state] = ["token", "tpdm", "state"].map((ending) => operator.newPath(ending));
  await writeFile(token, (await operator.enrol(1))[0], { mode: 0o600 });
  const order = ["--query", "1", "--threshold", "1", "--token-file", token, "--record", record];
  const report = await tpdm("query", round.id, ...order, "--market", operator.marketFile, "--state", state);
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
