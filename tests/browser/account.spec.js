import { expect, test } from "./support/fixtures.js";
import { flipped } from "./support/forgery.js";
import { DIAGONAL, RATINGS } from "./support/operator.js";
import { expectUsable } from "./support/usable.js";

const NOT_SIGNED_HERE = "You have already answered, on another device";

test("she sees her receipt, the seal over it and her credits", async ({
  visitor,
  page,
  newVisitor,
  operator,
}) => {
  const round = await operator.open({ rows: DIAGONAL });
  const login = await visitor.join("account");
  await visitor.sees("You have not contributed yet.");
  await expectUsable(page, "account-empty");
  await visitor.goTo("contribute", round);
  await visitor.contribute([1, 2, 3]);
  await visitor.goTo("account");
  await visitor.sees("Receipt verified: row 11");
  await visitor.sees("Not counted yet");
  const figures = page.locator(".figures dd");
  await expect(figures).toHaveText([login.name, "0", "0", "1"]);

  await operator.close(round);
  await page.route(
    /\/seal\/\d+$/,
    async (route) => route.fulfill({ body: flipped(await (await route.fetch()).body(), -1) }),
    { times: 1 },
  );
  await page.reload();
  await expect(visitor.alert).toContainText("did not pass your browser's checks");
  await visitor.press("Try again");
  await visitor.sees("Verified on the round's final list");
  await expect(figures).toHaveText([login.name, "3", "0", "1"]);
  await expect(page.getByText(NOT_SIGNED_HERE)).toHaveCount(0);

  const elsewhere = await newVisitor(operator);
  await elsewhere.goTo("account");
  await elsewhere.signIn(login);
  await elsewhere.sees(NOT_SIGNED_HERE);
  await expectUsable(elsewhere.page, "account-elsewhere");
  await elsewhere.goTo("contribute", round);
  await elsewhere.sees(NOT_SIGNED_HERE);
});

test("introductions are answered or declined, and markup in anyone's text stays text", async ({
  visitor,
  page,
  newVisitor,
  operator,
}) => {
  const markup = (text) => `<img src=x onerror=alert(1)><marquee>${text}</marquee>`;
  const attributes = RATINGS.map((rating) => ({ ...rating, name: markup(rating.name), unit: "<marquee>" }));
  const round = await operator.open({
    title: markup("title"),
    description: markup("about"),
    attributes,
    rows: DIAGONAL,
  });
  const showsAsText = async (who, ...texts) => {
    for (const text of texts) await who.sees(markup(text));
    await expect(who.page.locator("main img, marquee")).toHaveCount(0);
  };
  await visitor.join("contribute", round, markup("name"));
  await showsAsText(visitor, "title", "about", "Tea");
  await visitor.contribute([10, 0, 5]);
  await operator.close(round);

  const buyer = await newVisitor(operator);
  await buyer.join("buy", round);
  for (const threshold of [1, 2]) {
    await buyer.goTo("buy", round);
    await buyer.query([10, 0, 5], threshold);
    await expect(buyer.page.getByLabel("To", { exact: true }).getByRole("option")).toHaveText(["Row 11"]);
    await buyer.box("Message").fill(markup(`letter ${threshold}`));
    await buyer.press("Send through the center");
    await buyer.sees("No reply yet");
  }

  await visitor.goTo("index");
  await visitor.sees("You have 2 new messages");
  await expectUsable(page, "news");
  await visitor.goTo("account");
  await showsAsText(visitor, "name", "title", "letter 1", "letter 2");
  const letter = (number) => page.getByRole("listitem").filter({ hasText: `letter ${number}` });
  await letter(1).getByRole("button", { name: "Decline" }).click();
  await visitor.sees("You declined");
  await expectUsable(page, "account-inbox");
  await letter(2).getByRole("textbox").fill(markup("reply"));
  await visitor.press("Send reply");
  await visitor.sees("You replied");

  await buyer.press("Check for replies");
  await showsAsText(buyer, "letter 2", "reply");
  await expect(buyer.page.locator("main")).not.toContainText(markup("name"));
  await expectUsable(buyer.page, "introduction");
  await buyer.goTo("buy", round);
  await buyer.sees("You have 2 new replies");
  await buyer.region("Your queries").getByRole("link").first().click();
  await buyer.sees("Declined");

  await buyer.goTo("board");
  await buyer.page.getByRole("link", { name: markup("title") }).click();
  await expect(await buyer.list("Budgets spent")).toHaveText([/2 of 5$/]);
  await expect(await buyer.list("Queries and verdicts")).toHaveText([/Answered/, /Answered/]);
  await showsAsText(buyer, "title", "about");
});
