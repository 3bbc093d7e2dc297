import { readFile } from "node:fs/promises";
import { GENERATED, expect, test } from "./support/fixtures.js";
import { DIAGONAL } from "./support/operator.js";
import { expectUsable } from "./support/usable.js";
import { IN_FULL, QUICKLY } from "./support/visitor.js";

const matchesOn = (page) => page.getByRole("list", { name: "Matches" }).getByRole("listitem");

test("from an invitation to a verified match, through both pages", async ({ visitor, page, operator }) => {
  const [round, login] = [await operator.open({ rows: DIAGONAL }), await operator.invite()];
  await page.goto(operator.url);
  await expectUsable(page, "front");
  await page.getByRole("link", { name: "Contribute to a round" }).click();
  await visitor.sees(round.title);
  await expectUsable(page, "contribute-list");
  await page.getByRole("link", { name: round.title }).click();
  await expect(visitor.region("The terms")).toContainText("100 queries in all, and 5 for each buyer");
  await expect(visitor.region("What can be learned about you")).toContainText("Together they can.");
  await visitor.accept({ ...login, invitation: "not-an-invitation" });
  await expect(visitor.alert).toContainText("This invitation does not work");
  await expectUsable(page, "sign-up");
  await visitor.box("Invitation code").fill(login.invitation);
  await page.keyboard.press("Enter");
  await visitor.contribute([10, 0, 5]);
  await expect(visitor.region("Your receipt")).toContainText("Row 11");
  await expectUsable(page, "receipt");

  await visitor.goTo("account");
  await visitor.press("Sign out");
  await visitor.sees("I have an invitation");
  await operator.close(round);
  await page.getByRole("link", { name: "Buy" }).click();
  await page.getByRole("link", { name: round.title }).click();
  await visitor.signIn({ ...login, password: "not her password" });
  await expect(visitor.alert).toContainText("The name or the password is wrong");
  await visitor.signIn(login);
  await visitor.query([9, 1, 5], 2);
  await visitor.sees(IN_FULL);
  await expect(matchesOn(page)).toHaveText(["Row 11 (you)"]);
  const checks = page.getByRole("list", { name: "Checks" }).getByRole("listitem");
  await expect(checks.first()).toHaveText("Passed: Provider and center both signed this round's terms");
  await expect(checks.filter({ hasNotText: "Passed" })).toHaveCount(0);

  await page.reload();
  await expect(matchesOn(page)).toHaveText(["Row 11 (you)"]);
  expect((await operator.status(round)).queries).toBe(1);
  await page.getByRole("link", { name: "Ask another" }).click();
  await visitor.query([0, 10, 0], 1);
  await visitor.sees("0 matches among 11 contributors");
  await page.goBack();
  await expect(visitor.region("Your queries").getByRole("link")).toHaveCount(2);
});

test("a guest queries a sealed round at once, then joins an open one and finds herself", async ({
  visitor,
  page,
}) => {
  await visitor.goTo("buy");
  await visitor.sees("Demo: catch a cheat");
  await expectUsable(page, "buy-list");
  await page.getByRole("link", { name: "Music taste: generated listeners" }).click();
  await visitor.press("Continue as a guest");
  await visitor.sees("The profile to look for");
  await expectUsable(page, "query");
  await visitor.press("Find matches");
  await visitor.sees(`The full audit checked all ${GENERATED} contributions`);

  await visitor.goTo("contribute");
  await page.getByRole("link", { name: "Music taste: visitors' round" }).click();
  await visitor.press("Make up values");
  await expectUsable(page, "ratings");
  await visitor.send();
  await visitor.press("Close the round and query it");
  await visitor.press("Find matches");
  await visitor.sees("You are among them, as row 21.");
  await visitor.sees("Send through the center");
  await expectUsable(page, "matches");
});

test("no plain value reaches either server, and no password or name reaches the provider", async ({
  visitor,
  operator,
}) => {
  const attributes = ["Length", "Width"].map((name) => ({ name, min: 7_000_000, max: 7_002_800 }));
  const round = await operator.open({
    attributes,
    rows: DIAGONAL.map(([at]) => [7_000_000 + at, 7_000_000]),
  });
  const [values, profile, sent] = [[7_002_731, 7_002_647], [7_002_733, 7_002_641], visitor.record()];
  const { name, password } = await visitor.join("contribute", round);
  await visitor.contribute(values);
  await operator.close(round);
  await visitor.goTo("buy", round);
  await visitor.query(profile, 10);
  await visitor.sees("1 match among 11 contributors");

  const textOf = ({ url, headers, body }) => url + JSON.stringify(headers) + body.toString("latin1");
  const to = (holder) =>
    sent
      .filter(({ url }) => url.startsWith(`${operator.market[holder].url}/`))
      .map(textOf)
      .join("\n");
  expect(to("center")).toContain(password);
  expect(to("provider")).toContain("/submissions");
  for (const secret of [password, name, "Bearer"]) expect(to("provider")).not.toContain(secret);
  for (const value of [...values, ...profile]) {
    // As text, and as a wide integer in either byte order, with and without the minimum taken off.
    const integers = [value, value - 7_000_000].map((number) =>
      Buffer.from(number.toString(16).padStart(16, "0"), "hex"),
    );
    const forms = integers.flatMap((bytes) => [bytes.toString("latin1"), bytes.reverse().toString("latin1")]);
    for (const form of [String(value), ...forms])
      expect(sent.map(textOf).filter((text) => text.includes(form))).toEqual([]);
  }
});

test("a round that discloses distances shows them, and downloads them all", async ({
  visitor,
  page,
  operator,
}) => {
  await visitor.join("buy", await operator.sealed({ disclosure: "distances" }));
  await visitor.query([0, 0, 0], 2);
  await visitor.sees("2 matches among 10 contributors");
  expect((await matchesOn(page).allTextContents()).map((text) => text.split(" at ")[1]).sort()).toEqual([
    "0",
    "1.732",
  ]);
  const lines = (await readFile(await visitor.download("Download CSV"), "utf8"))
    .trim()
    .split("\r\n")
    .slice(1);
  const distances = lines.map((line) => Number(line.split(",")[2])).sort((a, b) => a - b);
  expect(distances).toEqual(DIAGONAL.map((row) => expect.closeTo(Math.hypot(...row), 9)));
});

test("a large round gets a sampled audit, which says what it can miss", async ({
  visitor,
  page,
  operator,
}) => {
  const rows = Array.from({ length: 520 }, (_, at) => [at < 3 ? 1 : 0]);
  await visitor.join(
    "buy",
    await operator.sealed({ attributes: [{ name: "Owns a kettle", min: 0, max: 1 }], rows }),
  );
  await visitor.query([1], 1);
  await visitor.sees(QUICKLY);
  await visitor.sees("every match, and 475 other rows drawn at random, of 520 contributions");
  // 1 − 0.99^475, and 475 of the 517 rows that did not match.
  await expect(visitor.region("Make sure")).toContainText(
    /chance of 99\.1% or more, but a single hidden match with only 91\.8%/,
  );
  await expect(matchesOn(page)).toHaveCount(3);
  await expectUsable(page, "sampled");
});
