import { readFile } from "node:fs/promises";
import { expect, test } from "./support/fixtures.js";
import { expectUsable } from "./support/usable.js";
import { DONE, IN_FULL, QUICKLY } from "./support/visitor.js";

const QUESTIONS = [
  { name: "Size", kind: "number", min: 0, max: 10, bins: [5] },
  { name: "Price", kind: "number", unit: "EUR", min: 0, max: 20 },
  { name: "Kind", kind: "choice", options: ["Common", "Unheard of"] },
];

const contribute = async (visitor) => {
  await visitor.press("Make up answers");
  await visitor.send();
  await visitor.sees(DONE);
};

test("a contributor is told what ε means, and her account adds it up", async ({
  visitor,
  page,
  operator,
}) => {
  const open = (epsilon) => operator.open({ epsilon, questions: QUESTIONS, results: [{ mean: "Price" }] });
  const rounds = [
    await open(1),
    await open(0.5),
    await open(2),
    await operator.open({ questions: QUESTIONS }),
  ];
  expect(rounds.slice(0, 2).map(({ epsilon }) => epsilon.toFixed(1))).toEqual(["1.0", "0.5"]);
  await visitor.join("contribute", rounds[0]);
  await expect(visitor.region("The terms")).toContainText(`(ε = ${rounds[0].epsilon}): someone who was torn`);
  await expect(visitor.region("The terms")).toContainText(/at most 7[34]% sure/);
  await expectUsable(page, "noise-form");
  for (const round of rounds) {
    await visitor.goTo("contribute", round);
    await contribute(visitor);
  }
  await operator.close(rounds[2]);
  await visitor.goTo("account");
  const total = Number((rounds[0].epsilon + rounds[1].epsilon).toFixed(3));
  await expect(visitor.region("Privacy spent")).toContainText(
    `ε = ${total} in all, over 2 rounds with noise`,
  );
  await expect(visitor.region("Privacy spent")).toContainText("does not cover your 1 round without noise");
  await expectUsable(page, "noise-account");
});

test("a buyer checks the noise, and gets intervals in charts, files and a regression", async ({
  visitor,
  page,
  operator,
}) => {
  const round = await operator.sealed({
    epsilon: 8,
    questions: QUESTIONS,
    results: [
      { counts: "Size", by: ["Kind"] },
      { mean: "Price", by: ["Kind"] },
      { moments: ["Price", "Size"], weight: 3 },
    ],
    rows: Array.from({ length: 440 }, (_, at) => [at % 11, (at % 11) + 10 * (at % 2), "Common"]),
  });
  await visitor.join("buy", round);
  await visitor.press("Get the statistics");
  await visitor.sees(QUICKLY);
  await visitor.sees("These figures have noise in them");
  await visitor.sees("Passed: Each added noise within its bounds");
  const { results } = JSON.parse(await readFile(await visitor.download("Download JSON"), "utf8"));
  const [common, unheard] = results[0].groups;
  const [low, high] = common.counts_interval[0].map(Math.round);
  expect(Math.abs(common.counts[0] - 200)).toBeLessThan(4 * (high - low));
  const bars = visitor.region("Answers to Size").getByRole("listitem");
  await expect(bars.first()).toContainText(`${common.counts[0]} (${low} to ${high})`);
  await expect(bars.filter({ hasText: "mostly noise" })).toHaveCount(
    unheard.counts_mostly_noise.filter(Boolean).length,
  );
  await expect(visitor.region("Average Price, by Kind").getByText("Too few people to tell")).toHaveCount(
    Number(results[1].groups[1].too_noisy),
  );

  const csv = await readFile(await visitor.download("Download CSV"), "utf8");
  expect(csv).toContain('"value","low (95%)","high (95%)","unit","note"');
  expect(csv).toContain(`"count","<5",${common.counts[0]},${common.counts_interval[0].join()},"",""`);

  await visitor.press("Fit the regression");
  await expect(
    page.getByRole("table", { name: "Regression: Price ~ Size" }).getByRole("row").nth(2),
  ).toContainText(/Size[\d.]+ \([\d.]+\sto\s[\d.]+\)/);
  await expectUsable(page, "noise-results");
  await visitor.press("Run the full audit");
  await visitor.sees(IN_FULL);
  await visitor.goTo("board", round);
  await page.getByRole("heading", { name: "Noise", exact: true }).click();
  await visitor.sees("Each holder's noise, fixed by its hash");
});

test("the demo has a round with noise", async ({ newVisitor, operator }) => {
  const visitor = await newVisitor(operator);
  const { rounds } = await operator.center("list");
  await visitor.join(
    "buy",
    rounds.find(({ title }) => title === "Getting to work: generated commuters"),
  );
  await visitor.press("Get the statistics");
  await expect(visitor.region("Answers to Transport").getByRole("listitem")).toHaveCount(3);
  await expectUsable(visitor.page, "noise-demo-results");
});
