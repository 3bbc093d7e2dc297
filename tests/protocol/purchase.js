// A simulation audits every row, so a sampled record has to be bought from real servers.
import { readFile, writeFile } from "node:fs/promises";
import { Operator, tpdm } from "../browser/support/operator.js";
import { startDemo } from "../support/demo.js";

/** Returns a way to run commands as a new account. */
export async function newAccount(operator) {
  const [token, state] = ["token", "state"].map((ending) => operator.newPath(ending));
  await writeFile(token, (await operator.enrol(1))[0], { mode: 0o600 });
  return (...args) => tpdm(...args, "--token-file", token, "--market", operator.marketFile, "--state", state);
}

async function buy(operator, values) {
  const attributes = [{ name: "Tea", min: 0, max: 1 }];
  const round = await operator.open({ disclosure: "blind", attributes });
  const [leaver, buyer] = [await newAccount(operator), await newAccount(operator)];
  await leaver("contribute", round.id, "--values", "1");
  const lines = (await operator.enrol(values.length)).map((token, at) => `${token},${values[at]}`);
  const file = await operator.write("csv", ["token,Tea", ...lines].join("\n"));
  const [record, state] = ["tpdm", "state"].map((ending) => operator.newPath(ending));
  await tpdm("contribute", round.id, "--file", file, "--market", operator.marketFile, "--state", state);
  await leaver("withdraw", round.id);
  await operator.close(round);
  const report = await buyer("query", round.id, "--query", "1", "--threshold", "1", "--record", record);
  // The command numbers rows from 1.
  return { matches: report.matches.map((row) => row - 1), record: await readFile(record) };
}

/**
 * Seals a blind round with a row for each of `values`, 0 or 1, and buys the rows that are 1. A withdrawn row
 * comes first, so that no row's index is its place in the deal.
 */
export async function buySampled(values) {
  const demo = await startDemo();
  try {
    return await buy(new Operator(demo), values);
  } finally {
    await demo.stop();
  }
}
