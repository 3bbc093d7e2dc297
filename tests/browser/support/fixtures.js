import { test as base, expect } from "@playwright/test";
import { startDemo } from "../../support/demo.js";
import { Operator } from "./operator.js";
import { Visitor } from "./visitor.js";

export { expect };

/** Just more than one page of the board's lists. */
export const GENERATED = 24;

export const test = base.extend({
  // One demo serves every test, and each test opens the rounds that it changes.
  operator: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern
    async ({}, use) => {
      const demo = await startDemo({ contributors: GENERATED });
      await use(new Operator(demo));
      await demo.stop();
    },
    { scope: "worker", timeout: 240_000 },
  ],

  // Each visitor has a browser of her own. An uncaught error or a breach of the page's policy fails the test.
  newVisitor: async ({ browser }, use) => {
    const [contexts, faults] = [[], []];
    await use(async (operator) => {
      const context = await browser.newContext();
      contexts.push(context);
      context.on("weberror", (fault) => faults.push(String(fault.error())));
      await context.exposeFunction("reportViolation", (violation) => faults.push(violation));
      await context.addInitScript(() =>
        addEventListener("securitypolicyviolation", (event) =>
          window.reportViolation(`${event.violatedDirective} refused ${event.blockedURI}`),
        ),
      );
      return new Visitor(await context.newPage(), operator);
    });
    await Promise.all(contexts.map((context) => context.close()));
    expect(faults).toEqual([]);
  },

  visitor: async ({ newVisitor, operator }, use) => use(await newVisitor(operator)),
  page: ({ visitor }, use) => use(visitor.page),
});
