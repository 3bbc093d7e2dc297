import { readFile } from "node:fs/promises";
import { expect, test } from "./support/fixtures.js";
import { expectUsable } from "./support/usable.js";
import { IN_FULL, QUICKLY } from "./support/visitor.js";

const reopen = (visitor, file) => visitor.page.getByLabel("Open a saved purchase").setInputFiles(file);

test("a saved purchase opens in a browser that has forgotten it, and is not charged again", async ({
  visitor,
  newVisitor,
  operator,
}) => {
  const round = await operator.sealed();
  const login = await visitor.join("buy", round);
  await visitor.query([2, 2, 2], 2);
  await visitor.sees("3 matches among 10 contributors");
  await expectUsable(visitor.page, "purchase");
  const file = await visitor.download("Save the purchase");
  const saved = JSON.parse(await readFile(file, "utf8"));

  const later = await newVisitor(operator);
  await later.goTo("buy", round);
  await later.signIn(login);
  for (const [contents, refusal] of [
    ["row,match", "is not a saved purchase"],
    [JSON.stringify({ ...saved, market: "00" }), "from another market"],
    [JSON.stringify({ ...saved, purchase: { ...saved.purchase, ticket: 7 } }), "is damaged"],
  ]) {
    await reopen(later, await operator.write("json", contents));
    await expect(later.alert).toContainText(refusal);
  }
  await expectUsable(later.page, "reopen");
  await later.goTo("buy");
  await reopen(later, await operator.write("json", `\ufeff${JSON.stringify(saved)}`));
  await later.sees("Profile 2 · 2 · 2, with a threshold of 2");
  await later.sees("3 matches among 10 contributors");
  expect((await operator.status(round)).queries).toBe(1);
});

test("a saved purchase is held to its result, and audited in full if it names none", async ({
  visitor,
  newVisitor,
  operator,
}) => {
  const round = await operator.sealed({ service: "means" });
  await visitor.join("buy", round);
  await visitor.press("Get the statistics");
  await visitor.sees(QUICKLY);
  const saved = JSON.parse(await readFile(await visitor.download("Save the purchase"), "utf8"));
  for (const [verdict, outcome] of [
    [saved.purchase.verdict, QUICKLY],
    [undefined, IN_FULL],
    ["0".repeat(64), "two different results"],
  ]) {
    const later = await newVisitor(operator);
    await later.join("buy", round);
    const file = JSON.stringify({ ...saved, purchase: { ...saved.purchase, verdict } });
    await reopen(later, await operator.write("json", file));
    await later.sees(outcome);
  }
});

test("the pages need nothing that Safari 16.4 lacks", async ({ visitor, page, operator }) => {
  // Workers keep these, but make no calls.
  await page.addInitScript(() => {
    delete AbortSignal.any;
    delete URL.canParse;
    delete Promise.withResolvers;
    delete Object.groupBy;
    delete Array.fromAsync;
  });
  const round = await operator.open({ rows: Array(9).fill([1, 1, 1]) });
  await visitor.join("contribute", round);
  await visitor.contribute([9, 9, 9]);
  await operator.close(round);
  await visitor.goTo("buy", round);
  await visitor.query([9, 9, 9], 1);
  await visitor.sees(IN_FULL);
  const styles = await page.evaluate(() =>
    [...document.styleSheets].flatMap((sheet) => [...sheet.cssRules].map((rule) => rule.cssText)),
  );
  expect(styles.join()).not.toContain("light-dark(");
});
