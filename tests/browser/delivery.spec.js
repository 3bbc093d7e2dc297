import { expect, test } from "./support/fixtures.js";
import { answer, flipped, holdBack, spoiled } from "./support/forgery.js";
import { expectUsable } from "./support/usable.js";
import { DONE, Visitor } from "./support/visitor.js";

const SUBMISSIONS = /\/submissions$/;
const DELIVERIES = /\/(submissions|appeals)$/;

const distinct = (sent) => new Set(sent.map(({ body }) => body.toString("hex")));

test("a reload and a lost connection resend the same bytes, on one credential", async ({
  visitor,
  page,
  operator,
}) => {
  const round = await operator.open();
  const [credentials, deliveries] = [visitor.record(/\/credentials$/), visitor.record(DELIVERIES)];
  await visitor.join("contribute", round);
  const release = await holdBack(page, DELIVERIES);
  await visitor.submit([1, 2, 3]);
  await expect.poll(() => deliveries.length).toBe(1);
  await expectUsable(page, "sending");

  await page.reload();
  await expect.poll(() => deliveries.length).toBeGreaterThan(1);
  await expect(visitor.button("Continue")).toHaveCount(0);
  await page.context().setOffline(true);
  await page.context().route(DELIVERIES, (route) => route.abort("internetdisconnected"));
  release();
  await visitor.sees("You are offline");
  await expect(visitor.alert).toContainText("The market cannot be reached");
  await expectUsable(page, "offline");

  await page.context().unroute(DELIVERIES);
  await page.context().setOffline(false);
  await visitor.sees(DONE);
  expect(credentials).toHaveLength(1);
  expect(distinct(deliveries).size).toBe(1);
  expect((await operator.status(round)).contributors).toBe(1);
});

test("a second tab signs nothing, and says that its values were not used", async ({
  visitor,
  page,
  operator,
}) => {
  const [round, credentials] = [await operator.open(), visitor.record(/\/credentials$/)];
  await visitor.join("contribute", round);
  const otherTab = new Visitor(await page.context().newPage(), operator);
  await otherTab.goTo("contribute", round);
  await otherTab.enter([9, 9, 9]);
  await visitor.contribute([1, 2, 3]);
  await otherTab.contribute([]);
  await otherTab.sees("the values from this tab were not used");
  expect(credentials).toHaveLength(1);
});

test("a forged receipt is never shown as done", async ({ visitor, page, operator }) => {
  await visitor.join("contribute", await operator.open());
  await page.route(/\/submissions$|\/receipts\//, async (route) => {
    const response = await route.fetch();
    // This byte is in the center's signature on the checkpoint.
    await route.fulfill({ response, body: flipped(await response.body(), 50) });
  });
  await visitor.submit([1, 2, 3]);
  await expect(visitor.alert).toContainText("The reply did not pass your browser's checks");
  await expect(page.getByText(DONE)).toHaveCount(0);

  await page.unrouteAll();
  await visitor.press("Try again");
  await visitor.sees(DONE);
});

test("a submission that was batched with junk is resubmitted without being asked", async ({
  visitor,
  page,
  operator,
}) => {
  const round = await operator.open({ tracing_depth: 1 });
  const [deliveries, refusals] = [visitor.record(DELIVERIES), []];
  await visitor.join("contribute", round);
  const batchWithJunk = async (route) => {
    const own = route.request().postDataBuffer();
    const url = route.request().url().replace("submissions", "batches");
    const [{ error }] = await (
      await route.fetch({ url, postData: Buffer.concat([own, spoiled(own)]) })
    ).json();
    refusals.push(error.code);
    await answer(route, 409, error);
  };
  await page.route(SUBMISSIONS, batchWithJunk, { times: 1 });
  await visitor.contribute([1, 2, 3]);
  expect(refusals).toEqual(["resubmit"]);
  expect(deliveries.map(({ url }) => url.split("/").pop())).toEqual(["submissions", "submissions"]);
  expect(distinct(deliveries).size).toBe(1);

  await visitor.goTo("board", round);
  await expect(await visitor.list("Resubmit list"), "the junk alone still waits").toHaveCount(1);
});

const OBSTRUCTIONS = {
  refuses: (route) => answer(route, 409, { code: "round_full", message: "there is no room" }),
  ignores: (route) => route.abort("timedout"),
};

for (const [conduct, obstruct] of Object.entries(OBSTRUCTIONS)) {
  test(`a contributor whom the provider ${conduct} gets in on appeal`, async ({
    visitor,
    page,
    operator,
  }) => {
    const round = await operator.open();
    await visitor.join("contribute", round);
    await page.route(SUBMISSIONS, obstruct);
    await visitor.contribute([1, 2, 3]);
    await expect(visitor.region("Your receipt")).toContainText("By the center, on appeal");
    await visitor.goTo("board", round);
    await expect(await visitor.list("Admitted")).toHaveText([/On appeal/]);
  });
}

test("a withdrawal that the center hides is shown on the provider's word", async ({
  visitor,
  page,
  operator,
}) => {
  const round = await operator.open({ disclosure: "blind" });
  const { name } = await visitor.join("contribute", round);
  await visitor.contribute([1, 2, 3]);
  await operator.center("revoke", name, "--withdraw");
  await operator.center("reinstate", name);
  const center = operator.market.center.url;
  await page.route(`${center}/v1/rounds/*/withdrawals/*`, (route) =>
    answer(route, 404, { code: "not_found", message: "no" }),
  );
  await page.route(`${center}/v1/account`, async (route) =>
    answer(route, 200, { ...(await (await route.fetch()).json()), withdrawals: [] }),
  );
  await page.reload();
  await visitor.sees("The center withdrew your answer");
  await expectUsable(page, "withdrawn-by-center");
});
