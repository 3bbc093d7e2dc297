import { readFile } from "node:fs/promises";
import { expect, test } from "./support/fixtures.js";
import { expectUsable } from "./support/usable.js";
import { DONE, IN_FULL, QUICKLY } from "./support/visitor.js";

const MARKUP = '<img src=x onerror="alert(1)">';
const FORMULA = "=1+1";

const PAY = {
  least_group: 3,
  questions: [
    { name: "Role", kind: "choice", options: ["Engineer", "Manager", MARKUP], text: "What do you do?" },
    { name: "Salary", kind: "number", unit: "EUR", min: 0, max: 200_000, step: 100, bins: [45_000, 60_000] },
    { name: "Years", kind: "number", min: 0, max: 50, optional: true, text: "How long have you worked?" },
    { name: "Content", kind: "choice", options: ["No", "Partly", "Yes"], scores: [1, 2, 3], optional: true },
    { name: "Perks", kind: "multiple", options: ["Bonus", "Car", FORMULA], most: 2, optional: true },
  ],
  results: [
    { mean: "Salary", by: ["Role"] },
    { counts: "Salary", by: ["Role"] },
    { mean: "Salary" },
    { counts: "Perks" },
    { moments: ["Content", "Years"] },
  ],
  rows: [
    ...[0, 1, 2, 3, 4, 5].map((at) => [
      "engineer",
      40_000 + 2000 * at,
      at,
      ["No", "Partly", "Yes"][at >> 1],
      "Bonus",
    ]),
    ...[0, 1, 2].map((at) => ["Manager", 70_000 + 5000 * at, 10 + at, "Yes", `Car; ${FORMULA}`]),
    [MARKUP, 123_400, "", "", ""],
  ],
};

test("a survey goes from a form on a phone to verified charts, a regression and files", async ({
  visitor,
  page,
  operator,
}) => {
  const round = await operator.open(PAY);
  await page.setViewportSize({ width: 360, height: 720 });
  await visitor.join("contribute", round);
  await page.getByText("Your answers are encrypted here.").click();
  await expect(visitor.region("The terms")).toContainText("The average and spread of Salary, for each Role.");
  await expect(visitor.region("The terms")).toContainText("A group of fewer than 3 people is withheld");
  const tick = (group, name) => page.getByRole("group", { name: group }).getByLabel(name, { exact: true });

  for (const perk of ["Bonus", "Car", FORMULA]) await tick("Perks", perk).check();
  await visitor.press("Continue");
  for (const complaint of ["Choose one.", "Enter a value.", "That is more than 2"])
    await visitor.sees(complaint);
  await expect(tick("What do you do?", "Engineer")).toBeFocused();
  await expectUsable(page, "survey-mistakes");

  await page.setViewportSize({ width: 360, height: 720 });
  await tick("Perks", "None of these").check();
  await expect(tick("Perks", "Car")).not.toBeChecked();
  await tick("Perks", "Car").check();
  await expect(tick("Perks", "None of these")).not.toBeChecked();
  await tick("What do you do?", "Engineer").check();
  await visitor.box("Salary").fill("52 049");
  await visitor.sees("Will be submitted as 52000 EUR");
  await visitor.box("How long have you worked? (optional)").fill("7");
  await tick("Years", "Prefer not to say").check();
  await expect(visitor.box("How long have you worked? (optional)")).toHaveValue("");
  await page.reload();
  for (const [group, name] of [
    ["Perks", "Car"],
    ["What do you do?", "Engineer"],
    ["Years", "Prefer not to say"],
  ])
    await expect(tick(group, name)).toBeChecked();
  await expect(tick("Content", "Prefer not to say")).not.toBeChecked();
  await expectUsable(page, "survey-form");
  await page.setViewportSize({ width: 360, height: 720 });
  await visitor.send();
  await visitor.sees(DONE);
  await operator.close(round);

  await visitor.goTo("buy", round);
  await expectUsable(page, "survey-order");
  await visitor.press("Get the statistics");
  await visitor.sees(QUICKLY);
  const means = visitor.region("Average Salary, by Role").getByRole("listitem");
  await expect(means).toContainText([
    /Engineer · 7 people46,000\sEUR ±\s4,000/,
    /75,000\sEUR/,
    `${MARKUP} · 1 personWithheld: fewer than 3 people.`,
  ]);
  await expect(page.getByRole("region", { name: "Average Salary", exact: true })).toContainText(
    "by subtraction",
  );
  await expect(
    visitor.region("Answers to Salary").getByRole("listitem").filter({ hasText: "median" }),
  ).toHaveText([/^45,000 to under 60,000\sEUR median4\s·\s57%$/, /^60,000\sEUR or more median3\s·\s100%$/]);
  await expect(visitor.region("Answers to Perks").getByRole("listitem")).toHaveText([
    "Bonus6 · 60%",
    "Car4 · 40%",
    `${FORMULA}3 · 30%`,
  ]);
  await expect(page.getByRole("table", { name: "Correlations" }).locator("tbody td").nth(1)).toHaveText(
    "0.80",
  );

  await page.getByLabel("Explain").selectOption("Years");
  await visitor.press("Fit the regression");
  // Of nine people, the sums of Content and Years are 21 and 48, of their products 137, and of Content's squares 55.
  await expect(
    page.getByRole("table", { name: "Regression: Years ~ Content" }).getByRole("row").nth(2),
  ).toContainText("Content4.167");
  await expectUsable(page, "survey-results");
  const line = JSON.parse(await readFile(await visitor.download("Regression as JSON"), "utf8"));
  expect(line).toMatchObject({ names: ["intercept", "Content"], coefficients: [-79 / 18, 25 / 6] });

  await visitor.press("Run the full audit");
  await visitor.sees(IN_FULL);
  await visitor.sees("Passed: Exactly the groups that are large enough were opened");
  const { results } = JSON.parse(await readFile(await visitor.download("Download JSON"), "utf8"));
  expect(results[0].groups[2]).toEqual({ by: [MARKUP], size: 1, withheld: true, mean: null, variance: null });
  const csv = (await readFile(await visitor.download("Download CSV"), "utf8")).split("\r\n");
  expect(csv).toEqual(
    expect.arrayContaining([
      '\ufeff"result","Role","people","figure","of","value","unit","note"',
      '"Average Salary, by Role","Engineer",7,"mean","Salary",46000,"EUR",""',
      `"Answers to Perks","",10,"count","'${FORMULA}",3,"",""`,
    ]),
  );
  expect(csv.join()).not.toContain("123400");

  const record = await visitor.download("Save the record");
  await visitor.goTo("verify");
  await page.getByLabel("Drop a record here").setInputFiles(record);
  await expect(means.first()).toContainText("46,000");
  await visitor.press("Fit the regression");
  await expect(page.getByRole("table", { name: "Regression: Content ~ Years" })).toBeVisible();
});

test("the demo's first round is a pay survey, which a visitor can fill in and buy", async ({
  newVisitor,
  operator,
}) => {
  const visitor = await newVisitor(operator);
  const { rounds } = await operator.center("list");
  const own = rounds.filter(({ title }) => /: (generated|visitors' round 1$)/.test(title));
  expect(own[0].title).toBe("Pay survey: visitors' round 1");
  await visitor.join("contribute", own[0]);
  await visitor.press("Make up answers");
  await expectUsable(visitor.page, "survey-demo-form");
  await visitor.send();
  await visitor.press("Close the round and query it");
  await visitor.press("Get the statistics");
  await expect(visitor.region("Average Content, by Role and Site")).toContainText(
    "Role: Engineer · Site: Main office",
  );
  await expectUsable(visitor.page, "survey-demo-results");
});

test("a round of 1,000 slots shows its progress, off the page's own thread", async ({
  visitor,
  page,
  operator,
}) => {
  const choice = (name, count) => ({
    name,
    kind: "choice",
    options: Array.from({ length: count }, (_, at) => `${name} ${at}`),
  });
  const round = await operator.open({
    questions: [choice("Site", 40), choice("Team", 24)],
    results: [{ counts: "Team", by: ["Site"] }],
  });
  await visitor.join("contribute", round);
  await visitor.press("Make up answers");
  await page.evaluate(() => {
    // Each is seen only if the page runs between two steps of the work.
    globalThis.shown = new Set();
    const note = () => globalThis.shown.add(document.querySelector("progress[value]")?.value);
    new MutationObserver(note).observe(document.body, { subtree: true, attributes: true });
  });
  await visitor.send();
  await visitor.sees(DONE);
  expect(
    await page.evaluate(() => [...globalThis.shown].filter((share) => share > 0 && share < 1).length),
  ).toBe(15);
});
