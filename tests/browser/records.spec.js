import { readFile } from "node:fs/promises";
import { expect, test } from "./support/fixtures.js";
import { flipped } from "./support/forgery.js";
import { tpdm } from "./support/operator.js";
import { expectUsable } from "./support/usable.js";
import { IN_FULL } from "./support/visitor.js";

async function drop(page, bytes) {
  const dataTransfer = await page.evaluateHandle(
    (contents) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(contents)], "result.tpdm"));
      return transfer;
    },
    [...bytes],
  );
  await page.getByText("Drop a record here").dispatchEvent("drop", { dataTransfer });
}

test("a saved record verifies with no server, and fails once it is changed", async ({
  visitor,
  newVisitor,
  operator,
}) => {
  await visitor.join("buy", await operator.sealed());
  await visitor.query([5, 5, 5], 2);
  const path = await visitor.download("Save the record");
  const record = await readFile(path);
  expect(await tpdm("verify", path, "--market", operator.marketFile)).toMatchObject({ verified: true });

  const auditor = await newVisitor(operator);
  const { page } = auditor;
  await auditor.goTo("verify");
  await auditor.sees("Drop a record here");
  await page.context().setOffline(true);
  const calls = auditor.record(/\/v1\//);
  await drop(page, record);
  await auditor.sees(IN_FULL);
  await auditor.sees("3 matches among 10 contributors");
  await auditor.sees("The record names the pinned keys");

  await page.getByLabel("Keys to hold it to").selectOption("none");
  for (const text of ["The keys are not pinned", operator.market.center.key, operator.market.provider.key])
    await auditor.sees(text);
  await expectUsable(page, "verify-unpinned");

  const swapped = { ...operator.market, center: operator.market.provider, provider: operator.market.center };
  await page.getByLabel("Keys to hold it to").selectOption("file");
  await page
    .getByLabel("Market file", { exact: true })
    .setInputFiles(await operator.write("json", JSON.stringify(swapped)));
  await auditor.sees("This record names other keys");
  await expect(auditor.alert).toContainText("Not verified");

  await page.getByLabel("Keys to hold it to").selectOption("site");
  for (const changed of [
    flipped(record, record.length >> 1),
    record.subarray(0, -1),
    Buffer.from("no record"),
  ]) {
    await auditor.sees(IN_FULL);
    await drop(page, changed);
    await expect(auditor.alert).toContainText("Not verified");
    await expect(page.getByText("matches among")).toHaveCount(0);
    await page.getByLabel("Drop a record here").setInputFiles(path);
  }
  expect(calls).toEqual([]);
});
