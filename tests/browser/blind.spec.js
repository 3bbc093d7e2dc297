import { readFile } from "node:fs/promises";
import { expect, test } from "./support/fixtures.js";
import { holdBack } from "./support/forgery.js";
import { DIAGONAL } from "./support/operator.js";
import { expectUsable } from "./support/usable.js";
import { IN_FULL, QUICKLY } from "./support/visitor.js";

test("the operator and a contributor are told what the center will see", async ({
  visitor,
  page,
  operator,
}) => {
  const [blind, paired] = [await operator.open({ disclosure: "blind" }), await operator.open()];
  expect(blind.warnings).toEqual([]);
  expect(paired.warnings).toEqual([expect.stringContaining('`disclosure = "blind"`')]);
  const told = visitor.region("What can be learned about you");
  await visitor.goTo("contribute", paired);
  await expect(told).toContainText("The center sees your distance from every query");
  await visitor.goTo("contribute", blind);
  await expect(told).toContainText("only after the provider has shuffled them");
  await expect(told).not.toContainText("sees your distance");
  await expectUsable(page, "blind-terms");
});

test("a purchase that is left halfway goes on in another browser, and reaches a match", async ({
  visitor,
  newVisitor,
  page,
  operator,
}) => {
  const [round, member] = [
    await operator.open({ disclosure: "blind", rows: DIAGONAL }),
    await newVisitor(operator),
  ];
  await member.join("contribute", round);
  await member.contribute([10, 0, 5]);
  await operator.close(round);

  const login = await visitor.join("buy", round);
  await holdBack(page, `${operator.market.provider.url}/v1/requests`);
  const halfway = page.waitForRequest(`${operator.market.provider.url}/v1/requests`);
  await visitor.query([9, 1, 5], 2);
  await halfway;
  const file = await visitor.download("Save the purchase");
  expect(JSON.parse(await readFile(file, "utf8")).purchase.verdict).toBeUndefined();
  await page.close();

  const later = await newVisitor(operator);
  await later.goTo("buy", round);
  await later.signIn(login);
  await later.page.getByLabel("Open a saved purchase").setInputFiles(file);
  await later.sees(IN_FULL);
  await later.sees("1 match among 11 contributors");
  expect((await operator.status(round)).queries).toBe(1);
  await later.box("Message").fill("Shall we meet?");
  await later.press("Send through the center");
  await later.sees("No reply yet");
  await expectUsable(later.page, "blind-matches");
  await member.goTo("account");
  await member.sees("Shall we meet?");
});

test("a quick audit gives its odds by blocks, and its record says whose choice they were", async ({
  visitor,
  page,
  operator,
}) => {
  const rows = Array.from({ length: 1024 }, (_, at) => [at < 3 ? 1 : 0]);
  const attributes = [{ name: "Owns a kettle", min: 0, max: 1 }];
  await visitor.join("buy", await operator.sealed({ disclosure: "blind", attributes, rows }));
  await visitor.query([1], 1);
  await visitor.sees(QUICKLY);
  await visitor.sees("3 matches among 1,024 contributors");
  await visitor.sees("every proof in 1 of 2 blocks");
  await expect(visitor.region("Make sure")).toContainText(/chance of 1 in 2\. .* even a reported match/);
  await expect(page.locator("main")).not.toContainText("%");
  await expectUsable(page, "blind-sampled");
  const record = await visitor.download("Save the record");
  await visitor.press("Run the full audit");
  await visitor.sees("The full audit checked all 1,024 contributions");

  await visitor.goTo("verify");
  await page.getByLabel("Drop a record here").setInputFiles(record);
  await visitor.sees("whoever made this record chose its blocks");
  await expectUsable(page, "blind-record");
});
