import { expect, test } from "./support/fixtures.js";
import { answer } from "./support/forgery.js";
import { DIAGONAL } from "./support/operator.js";
import { expectUsable } from "./support/usable.js";
import { DONE, IN_FULL } from "./support/visitor.js";

test("a value out of range or missing is named, and nothing is sent or lost", async ({
  visitor,
  page,
  operator,
}) => {
  const credentials = visitor.record(/\/credentials$/);
  await visitor.join("contribute", await operator.open());
  await visitor.enter([4, 11]);
  await visitor.press("Continue");
  await expect(visitor.box("Coffee")).toBeFocused();
  await expect(visitor.box("Coffee")).toHaveAttribute("aria-invalid", "true");
  await expect(visitor.box("Coffee")).toHaveAccessibleDescription(/Coffee.*11/);
  await expect(visitor.box("Cocoa")).toHaveAccessibleDescription(/Enter a value/);
  await expectUsable(page, "out-of-range");
  expect(credentials).toEqual([]);

  await page.reload();
  await expect(visitor.box("Tea")).toHaveValue("4");
  await visitor.contribute([4, 10, 0]);
});

test("a round that closes under her says so, and then that too few contributed", async ({
  visitor,
  page,
  operator,
}) => {
  const round = await operator.open({ rows: DIAGONAL.slice(0, 2) });
  await visitor.join("contribute", round);
  await visitor.enter([4, 5, 6]);
  await operator.close(round);
  await visitor.send();
  await expect(visitor.alert).toContainText("This round has closed");
  await visitor.press("Change them");
  await expect(visitor.box("Cocoa")).toHaveValue("6");

  await visitor.goTo("buy", round);
  await visitor.sees("Too few people contributed");
  await visitor.sees("closed with 2 of the 10 contributors that it needs");
  await expectUsable(page, "too-few");
});

test("a result that is not ready is waited for, and charged once", async ({ visitor, page, operator }) => {
  const round = await operator.open({ rows: DIAGONAL });
  await visitor.goTo("buy", round);
  await visitor.sees("The result is not ready yet");
  await expectUsable(page, "not-ready");
  await operator.close(round);
  await visitor.press("Check again");
  await visitor.press("Continue as a guest");

  const notReady = { code: "not_ready", message: "the result is not ready yet" };
  await page.route(`${operator.market.center.url}/v1/requests`, (route) => answer(route, 409, notReady));
  await visitor.query([5, 5, 5], 2);
  await visitor.sees("The result is not ready yet. Waiting for it…");
  await visitor.press("Cancel");
  await visitor.sees("Your purchase is kept");
  await page.unrouteAll();
  await page.reload();
  await visitor.sees("3 matches among 10 contributors");
  expect((await operator.status(round)).queries).toBe(1);
});

test("a spent budget says so before she types, and leaves earlier results", async ({
  visitor,
  page,
  operator,
}) => {
  await visitor.join("buy", await operator.sealed({ budget_per_consumer: 1 }));
  await visitor.query([5, 5, 5], 2);
  await visitor.sees(IN_FULL);
  await page.getByRole("link", { name: "Ask another" }).click();
  await visitor.sees("The query budget is spent");
  await expect(visitor.box("Cocoa")).toHaveCount(0);
  await expectUsable(page, "budget-spent");
  await visitor.region("Your queries").getByRole("link").click();
  await visitor.sees("3 matches among 10 contributors");
});

test("a session that has ended keeps what she typed", async ({ visitor, page, operator }) => {
  const calls = visitor.record(/\/v1\/account$/);
  const login = await visitor.join("contribute", await operator.open());
  await visitor.enter([7, 8, 9]);
  const { authorization } = calls.at(-1).headers;
  await page.request.post(`${operator.market.center.url}/v1/sessions/end`, { headers: { authorization } });
  await visitor.send();
  await expect(visitor.alert).toContainText("You are signed out");
  await page.getByRole("link", { name: "Sign in again" }).click();
  await visitor.signIn(login);
  await expect(visitor.box("Cocoa")).toHaveValue("9");
  await visitor.send();
  await visitor.sees(DONE);
});

test("a market that is down, and a round that does not exist, are reported", async ({ visitor, page }) => {
  await page.route("**/v1/info", (route) => route.abort(), { times: 1 });
  await visitor.goTo("buy", { id: "nothing" });
  await expect(visitor.alert).toContainText("The market cannot be reached");
  await visitor.press("Try again");
  await expect(visitor.alert).toContainText("This market has no such round");
});
