import { GENERATED, expect, test } from "./support/fixtures.js";
import { flipped, forkedCheckpoint, longBoard, spoiledAndSigned } from "./support/forgery.js";
import { RATINGS } from "./support/operator.js";
import { expectUsable } from "./support/usable.js";
import { Visitor } from "./support/visitor.js";

const INTACT = "The board is intact";

test("anyone can browse, page through and search a round's lists", async ({ visitor, page, operator }) => {
  await visitor.goTo("board");
  await visitor.sees(INTACT);
  await expectUsable(page, "board");
  const { rounds } = await operator.center("list");
  await visitor.goTo(
    "board",
    rounds.find(({ title }) => title === "Household energy: generated homes"),
  );
  const rewarded = await visitor.list("Reward list");
  await expect(rewarded).toHaveCount(20);
  await visitor.press("Next");
  await visitor.sees(`21 to ${GENERATED} of ${GENERATED}`);
  await expect(rewarded.last()).toHaveText(new RegExp(`^${GENERATED}.*5 credits$`));

  const pseudonym = await rewarded.last().locator("code").last().textContent();
  await page.getByRole("searchbox").fill(pseudonym.slice(0, 16));
  await expect(rewarded).toHaveText([new RegExp(`^${GENERATED}.*${pseudonym}`)]);
});

test("a board of 100,000 entries is verified, and shown a page at a time", async ({
  visitor,
  page,
  operator,
}) => {
  const round = await operator.open();
  const board = longBoard(operator, round, 100_000);
  await page.route("**/v1/board/checkpoint", (route) => route.fulfill({ body: board.checkpoint }));
  await page.route("**/v1/board/entries?*", (route) => {
    const span = new URL(route.request().url()).searchParams;
    return route.fulfill({ body: board.page(Number(span.get("from")), Number(span.get("to"))) });
  });
  await visitor.goTo("board", round);
  await visitor.sees("Your browser checked 100,000 entries");
  const whitelist = await visitor.list("Admitted");
  await visitor.press("Last");
  await expect(whitelist).toHaveCount(20);
  await expect(whitelist.last()).toHaveText(/^100,000/);
  await expectUsable(page, "board-long");
});

test("a rewritten history raises the alarm, though both holders signed it", async ({
  visitor,
  page,
  operator,
}) => {
  await visitor.goTo("board");
  await visitor.sees(INTACT);
  await page.route("**/v1/board/checkpoint", async (route) =>
    route.fulfill({ body: forkedCheckpoint(operator, await (await route.fetch()).body()) }),
  );
  await page.reload();
  await expect(visitor.alert).toContainText("Alarm: the board's history has been rewritten");
  await expect(page.getByText(INTACT)).toHaveCount(0);
  await expectUsable(page, "alarm");
});

test("entries that are not under the checkpoint are not shown", async ({ visitor, page }) => {
  await page.route("**/v1/board/entries?*", async (route) =>
    route.fulfill({ body: flipped(await (await route.fetch()).body(), 20) }),
  );
  await visitor.goTo("board");
  await expect(visitor.alert).toContainText("did not pass your browser's checks");
  await expect(visitor.region("Rounds")).toHaveCount(0);
});

test("one account goes from a bad submission to revocation", async ({ visitor, page, operator }) => {
  const [round, onSale] = [await operator.open(), await operator.sealed()];
  const { name } = await visitor.join("contribute", round);
  const credential = page.waitForResponse(/\/credentials$/).then((response) => response.body());
  await page.route(/\/(submissions|appeals)$/, async (route) => {
    const postData = spoiledAndSigned(route.request().postDataBuffer(), await credential, RATINGS.length + 1);
    await route.fulfill({ response: await route.fetch({ postData }) });
  });
  await visitor.submit([1, 2, 3]);
  await expect(visitor.alert).toContainText("signed, but its values are not proved to be in range");
  await expectUsable(page, "refused");
  await page.unrouteAll();
  await visitor.press("Back to your values");
  await expect(visitor.box("Cocoa")).toHaveValue("3");
  await visitor.press("Continue");

  // Both forms are open before she is revoked, so that it is the center that refuses her.
  const buying = new Visitor(await page.context().newPage(), operator);
  await buying.goTo("buy", onSale);
  await buying.sees("The profile to look for");
  const { blacklist } = await operator.center("blacklist", round.id);
  expect(blacklist).toMatchObject([{ attributable: true }]);
  const reason = "Signed a <b>false</b> proof";
  expect(
    await operator.center("trace", round.id, blacklist[0].pseudonym, "--reason", reason, "--revoke"),
  ).toEqual({ name, revoked: true });
  for (const [who, button, route] of [
    [visitor, "Encrypt and contribute", /\/credentials$/],
    [buying, "Find matches", /\/tickets$/],
  ]) {
    const [refusal] = await Promise.all([who.page.waitForResponse(route), who.press(button)]);
    expect(refusal.status()).toBe(403);
    await expect(who.alert).toContainText("Your account has been revoked");
  }

  await visitor.goTo("account");
  await visitor.sees("Your account has been revoked");
  await visitor.goTo("board", round);
  await expect(await visitor.list("Blacklist")).toHaveText([/signed by the pseudonym's owner/]);
  const openings = await visitor.list("Openings");
  await expect(openings.locator("td")).toContainText([blacklist[0].pseudonym, reason, "Revoked"]);
  await expect(page.locator("main")).not.toContainText(name);
  await expectUsable(page, "board-round");
});
