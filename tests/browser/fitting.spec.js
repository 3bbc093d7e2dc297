import { readFile } from "node:fs/promises";
import { expect, test } from "./support/fixtures.js";
import { holdBack } from "./support/forgery.js";
import { expectUsable } from "./support/usable.js";
import { IN_FULL, QUICKLY } from "./support/visitor.js";

const attributes = [
  { name: "Electricity", unit: "kWh", min: 0, max: 20_000, step: 10 },
  { name: "Winter low", unit: "°C", min: -30, max: 20, step: 0.1 },
  { name: '=SUM(1,2)&"x"', unit: "@home", min: 0, max: 100 },
];
const rows = Array.from({ length: 10 }, (_, at) => [
  2000 + 700 * at,
  4 - 1.5 * ((at * 7) % 10),
  90 - at * at,
]);

const average = (numbers) => numbers.reduce((sum, number) => sum + number) / numbers.length;

function momentsOf(table) {
  const mean = attributes.map((_, column) => average(table.map((row) => row[column])));
  const between = (a, b) => average(table.map((row) => (row[a] - mean[a]) * (row[b] - mean[b])));
  return { mean, covariance: mean.map((_, a) => mean.map((_, b) => between(a, b))) };
}

test("typed numbers go into a fit, which is verified both ways and downloaded", async ({
  visitor,
  page,
  operator,
}) => {
  const round = await operator.open({ service: "fitting", attributes, rows });
  await visitor.join("contribute", round);
  await visitor.enter(["12,345"]);
  await visitor.sees("Which do you mean?");
  await visitor.enter(["12 345", "−3,46", " 7 "]);
  await visitor.sees("Will be submitted as 12350 kWh");
  await visitor.sees("Will be submitted as -3.5 °C");
  await expectUsable(page, "numbers");
  await visitor.contribute([]);
  await operator.close(round);
  const { mean, covariance } = momentsOf([...rows, [12_350, -3.5, 7]]);

  await visitor.goTo("buy", round);
  await visitor.press("Get the statistics");
  await visitor.sees(QUICKLY);
  await expect(visitor.region("Make sure")).toContainText("needs the provider or the center to be honest");
  await expect(visitor.region("Averages")).toContainText(
    `${mean[0].toLocaleString("en", { maximumFractionDigits: 1 })} kWh`,
  );
  const correlation = (covariance[0][2] / Math.sqrt(covariance[0][0] * covariance[2][2])).toFixed(2);
  await expect(page.getByRole("table", { name: "Correlations" }).locator("tbody td").nth(2)).toHaveText(
    correlation.replace("-", "−"),
  );
  await page.getByLabel("Up", { exact: true }).selectOption({ index: 2 });
  await expect(page.getByRole("img", { name: "Confidence ellipses" })).toHaveAccessibleName(
    new RegExp(`is ${correlation}$`),
  );
  await expectUsable(page, "fit");

  // Of the two steps of the full audit, only the second asks the center.
  const release = await holdBack(page, `${operator.market.center.url}/v1/requests`);
  await visitor.press("Run the full audit");
  await visitor.sees("Checking the evidence on this device…");
  await expect(page.getByRole("progressbar")).toHaveAttribute("value", "0.5");
  await expectUsable(page, "auditing");
  await visitor.press("Cancel");
  await visitor.sees("The quick audit's result still stands.");
  await expect(page.getByText(IN_FULL)).toHaveCount(0);
  release();
  await visitor.press("Run the full audit");
  await visitor.sees(IN_FULL);
  await visitor.sees("Passed: The sums are what all the contributions add up to");

  const near = (numbers) => numbers.map((number) => expect.closeTo(number, 6));
  const json = JSON.parse(await readFile(await visitor.download("Download JSON"), "utf8"));
  expect(json).toMatchObject({
    verified: true,
    full: true,
    contributors: 11,
    mean: near(mean),
    covariance: covariance.map(near),
  });
  const csv = (await readFile(await visitor.download("Download CSV"), "utf8")).split("\r\n");
  expect(csv[0]).toMatch(/^\ufeff"attribute","unit","mean","standard deviation",/);
  expect(csv[2].split(",").slice(0, 3)).toEqual(['"Winter low"', '"°C"', String(json.mean[1])]);
  expect(csv[3]).toContain(`"'=SUM(1,2)&""x""","'@home",${json.mean[2]},`);
});

test("a round that sells means shows no spread", async ({ visitor, page, operator }) => {
  await visitor.join("buy", await operator.sealed({ service: "means" }));
  await visitor.press("Get the statistics");
  await expect(visitor.region("Averages").locator("strong")).toHaveText(["4.5", "4.5", "4.5"]);
  await expect(page.getByRole("table", { name: "Correlations" })).toHaveCount(0);
});

test("a value that everyone shares has no correlation and no ellipse", async ({
  visitor,
  page,
  operator,
}) => {
  await visitor.join(
    "buy",
    await operator.sealed({ service: "fitting", rows: rows.map((_, at) => [at, 3, at]) }),
  );
  await visitor.press("Get the statistics");
  await visitor.sees("Everyone gave the same value for one of these");
  await expect(
    page.getByRole("table", { name: "Correlations" }).locator("tbody tr").first().locator("td"),
  ).toHaveText(["1.00", "none", "1.00"]);
});
