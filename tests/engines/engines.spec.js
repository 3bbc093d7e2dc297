// The pages in the other two browser engines.
import { expect, test } from "@playwright/test";

import { DIAGONAL, Operator } from "../browser/support/operator.js";
import { DONE, IN_FULL, QUICKLY } from "../browser/support/visitor.js";
import { startDemo } from "../support/demo.js";
import { ENGINES, withBrowser } from "./webdriver.js";

let demo;

test.beforeAll(async () => (demo = await startDemo({ contributors: 10 })));
test.afterAll(() => demo.stop());

for (const [name, engine] of Object.entries(ENGINES)) {
  test(`${name} contributes, queries and fits`, async () => {
    const operator = new Operator(demo);
    const [open, matching] = [await operator.open(), await operator.sealed({ disclosure: "blind" })];
    const fitting = await operator.sealed({ service: "fitting", rows: DIAGONAL });
    await withBrowser(engine, async ({ goTo, press, sees }) => {
      await goTo(`${demo.url}contribute.html?round=${open.id}`);
      await press("Continue as a guest");
      await press("Make up values");
      await press("Continue");
      await press("Encrypt and contribute");
      await sees(DONE);

      // The form starts at (5, 5, 5) with a threshold of 3.8, which reaches the rows from 3 to 7.
      await goTo(`${demo.url}buy.html?round=${matching.id}`);
      await press("Find matches");
      await sees(IN_FULL);
      await sees("5 matches among 10 contributors");

      await goTo(`${demo.url}buy.html?round=${fitting.id}`);
      await press("Get the statistics");
      await sees(QUICKLY);
      await press("Run the full audit");
      await sees(IN_FULL);
      await sees("4.5");
    });
    expect((await operator.status(open)).contributors).toBe(1);
  });
}
