// An association runs a survey from roster to payout, in browsers alone but for the provider's vouchers.
import { readFile } from "node:fs/promises";
import { expect, test as base } from "./support/fixtures.js";
import { withMarket } from "./support/market.js";
import { Operator } from "./support/operator.js";
import { expectUsable } from "./support/usable.js";
import { DONE, IN_FULL } from "./support/visitor.js";

const PHONE = { width: 360, height: 640 };
const PASSWORD = "a long password";
const TITLE = "Pay <b>2027</b>";
const [MARKUP, FORMULA] = ['<img src=x onerror="alert(1)">', "=1+1"];
const [ADA, BEN, CY, BUYER] = ["ada", "ben", "cy", "buyer"].map((name) => `${name}@example.org`);
const OTHERS = [MARKUP, FORMULA, ...[1, 2, 3, 4, 5, 6].map((at) => `jan8${at}@example.org`)];

const cards = {
  center: [
    "--name",
    "Guild of <i>Makers</i>",
    "--contact",
    "office@example.org",
    "--privacy",
    "We keep your address.",
  ],
  provider: ["--name", "Counting House", "--privacy", "https://example.org/privacy"],
};

const test = base.extend({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern
  association: ({}, use) =>
    withMarket({ cards }, (dir) => {
      const operator = new Operator({ dir });
      return use(Object.assign(operator, { url: `${operator.market.center.url}/` }));
    }),
});

const follow = (visitor, name) => visitor.page.getByRole("link", { name, exact: true }).click();

async function confirm(visitor, label) {
  await visitor.press(label);
  await visitor.press(`Yes, ${label.toLowerCase()}`);
}

async function savedRows(visitor, button) {
  const lines = (await readFile(await visitor.download(button), "utf8")).trim().split("\r\n");
  return lines.map((line) =>
    [...line.matchAll(/"((?:[^"]|"")*)"|[^,]+/g)].map(([cell, text]) => text?.replaceAll('""', '"') ?? cell),
  );
}

async function choosePassword(visitor, link) {
  await visitor.page.goto(link);
  await visitor.page.getByLabel("Password", { exact: true }).fill(PASSWORD);
  await visitor.press("Continue");
  await expect(visitor.page.getByLabel("Password", { exact: true })).toHaveCount(0);
}

async function answer(visitor, role, salary) {
  await visitor.page.getByLabel(role, { exact: true }).check();
  await visitor.box("What do you earn?").fill(salary);
  await visitor.send();
  await visitor.sees(DONE);
}

async function writeSurvey(office) {
  const { page } = office;
  const part = (name) => page.getByRole("group", { name, exact: true });
  await office.box("Title").fill(TITLE);
  await office.box("Question").fill("What do you do?");
  await office.box("Short name").fill("Role");
  await office.box("Options").fill(`Maker\n${MARKUP}`);
  await office.press("Add a question");
  await part("Question 2").getByLabel("The answer is").selectOption("number");
  const typed = {
    Question: "What do you earn?",
    "Short name": "Salary",
    From: "0",
    To: "200000",
    "In steps of": "100",
    Unit: "EUR",
  };
  for (const [label, text] of Object.entries(typed))
    await part("Question 2").getByLabel(label, { exact: true }).fill(text);
  await office.press("Add a result");
  await page.getByLabel("It gives").selectOption("mean");
  await part("Of").getByLabel("Salary").check();
  await part("For each").getByLabel("Role").check();
  await page.getByLabel("Credits for an answer").fill("5");
  await office.box("Price").fill("200 EUR, from the Counting House.");
}

test("an association runs a survey from roster to payout", async ({ association, newVisitor }) => {
  test.slow();
  const visitor = () => newVisitor(association);
  const [office, { link: consoleLink }] = [await visitor(), await association.center("console")];
  const member = (name) => office.page.getByRole("listitem").filter({ hasText: name });

  await test.step("the console is entered by its link, once", async () => {
    await office.page.goto(consoleLink);
    await office.sees("There are no rounds yet.");
    expect(office.page.url()).not.toContain("#");
    const stranger = await visitor();
    await stranger.page.goto(consoleLink);
    await stranger.sees("This is for the center's operator");
    await expectUsable(stranger.page, "console-stranger");
  });

  await test.step("write a survey", async () => {
    await follow(office, "Write a round");
    await office.sees("Not ready yet");
    await writeSurvey(office);
    await office.sees("The round needs 10 contributors, and 0 people are admitted");
    await expect(office.region("What members will see")).toContainText(MARKUP);
    await expectUsable(office.page, "console-editor");
    const file = await office.download("Save as a file");
    await office.box("Title").fill("Something else");
    await office.page.getByLabel("Load a round file").setInputFiles(file);
    await expect(office.box("Title")).toHaveValue(TITLE);
    await confirm(office, "Open the round");
    await office.sees("0 answers");
  });
  const roundLink = await office.box("The link for members").inputValue();

  const links = await test.step("invite by link", async () => {
    await follow(office, "Members");
    await office.box("E-mail addresses").fill([`Ada <${ADA}>`, ADA, BEN, CY, BUYER, ...OTHERS].join("\n"));
    await office.press("Make their links");
    await office.sees("Invited: 12");
    await expectUsable(office.page, "console-invited");
    return Object.fromEntries(await savedRows(office, "Download the links as CSV"));
  });
  expect(Object.keys(links)).toEqual(expect.arrayContaining([`'${FORMULA}`, "jan81@example.org"]));

  const ada = await visitor();
  await test.step("answer on a phone", async () => {
    const sent = ada.record();
    await ada.page.goto(links[ADA]);
    await ada.sees("This link is from Guild of <i>Makers</i> (office@example.org)");
    await expectUsable(ada.page, "invitation");
    await choosePassword(ada, links[ADA]);
    expect(sent.filter(({ url }) => url.split("#")[0].includes("invitation="))).toEqual([]);
    await ada.page.setViewportSize(PHONE);
    await ada.page.goto(roundLink);
    await expect(ada.page.getByLabel("Maker", { exact: true })).toBeInViewport({ ratio: 1 });
    await expect(ada.page.getByRole("contentinfo")).toContainText(/Guild of <i>Makers.*Counting House/);
    await ada.page.getByLabel("Maker", { exact: true }).check();
    await ada.box("What do you earn?").fill("61.000");
    await ada.press("Continue");
    await ada.sees("Which do you mean?");
    await expectUsable(ada.page, "ambiguous-number");
    await ada.page.getByRole("button", { name: /^61\s000/ }).click();
    await ada.press("Continue");
    await expect(ada.region("A last look")).toContainText(/Maker.*61,?000\sEUR/);
    await expectUsable(ada.page, "last-look");
    await ada.press("Encrypt and contribute");
    await expect(ada.region("Your receipt")).toContainText(/Maker.*61,?000\sEUR/);
    await expectUsable(ada.page, "receipt-with-answers");
  });

  const crowd = await visitor();
  const answerAs = async (name, role, salary) => {
    await choosePassword(crowd, links[name] ?? links[`'${name}`]);
    await crowd.page.goto(roundLink);
    await answer(crowd, role, salary);
  };
  for (const name of OTHERS) await answerAs(name, "Maker", "50000");

  await test.step("reset a password, and replace an answer from another device", async () => {
    await office.page.reload();
    await member(ADA).getByText(ADA).click();
    await confirm(office, "Reset the password");
    const link = await office.box(`Send this link to ${ADA}. It works once`).inputValue();
    await expectUsable(office.page, "console-reset");
    await ada.page.reload();
    await ada.sees("Sign in to contribute");
    const laptop = await visitor();
    await choosePassword(laptop, link);
    await laptop.page.goto(roundLink);
    await laptop.sees("You have already answered, on another device");
    await expect(laptop.alert).toHaveCount(0);
    await expectUsable(laptop.page, "answered-elsewhere");
    await laptop.press("Replace my answer");
    await answer(laptop, "Maker", "70000");
  });

  await test.step("withdraw another", async () => {
    await answerAs(BEN, MARKUP, "199000");
    await crowd.press("Withdraw it");
    await expectUsable(crowd.page, "withdrawing");
    await crowd.press("Yes, withdraw it");
    await crowd.sees("You have withdrawn your answer");
    await expectUsable(crowd.page, "withdrawn");
    await ada.signIn({ name: ADA, password: PASSWORD });
    await ada.sees("You have already answered, on another device");
    await ada.goTo("account");
    await ada.sees("Your answer was replaced, and not from this browser");
    await expectUsable(ada.page, "replaced-elsewhere");
  });

  await test.step("remind, extend and close", async () => {
    await follow(office, "Rounds");
    await office.sees("9 answers. It needs 10. Withdrawn or replaced: 2.");
    await office.press("Remind");
    await expect(office.box("Not answered yet: 1")).toHaveValue(BEN);
    await expectUsable(office.page, "console-remind");
    await office.press("Extend");
    await expectUsable(office.page, "console-extend");
    await office.press("Move the closing time");
    await office.sees("(extended from");
    await answerAs(CY, "Maker", "30000");
    await crowd.sees("Extended to");
    await office.page.reload();
    await confirm(office, "Close it now");
    await office.sees("The round has closed.");
  });

  await test.step("buy with a voucher", async () => {
    const [buyer, [voucher]] = [await visitor(), await association.vouchers(TITLE, 2)];
    await choosePassword(buyer, links[BUYER]);
    await buyer.page.goto(roundLink.replace("contribute", "buy"));
    await buyer.press("Get the statistics");
    await expect(buyer.alert).toContainText("voucher");
    await expectUsable(buyer.page, "voucher-needed");
    await buyer.box("Voucher").fill(voucher);
    await buyer.press("Get the statistics");
    await buyer.press("Run the full audit");
    await buyer.sees(IN_FULL);
    // Eight earn 50,000, one 70,000 and one 30,000. Neither 61,000 nor 199,000 counts.
    await expect(buyer.region("Average Salary, by Role")).toContainText(/Maker · 10 people50,000\sEUR/);
    await buyer.page.goto(roundLink.replace("contribute", "board"));
    await expect(await buyer.list("Withdrawn")).toHaveCount(2);
    await expect(await buyer.list("Extensions")).toHaveCount(1);
    await expectUsable(buyer.page, "board-withdrawn");
  });

  await test.step("pay out", async () => {
    await follow(office, "Who has answered");
    expect(await savedRows(office, "Download as CSV")).toEqual(
      expect.arrayContaining([
        [`'${FORMULA}`, "joined", "yes", "5", "0", "5"],
        [MARKUP, "joined", "yes", "5", "0", "5"],
        [ADA, "joined", "yes", "5", "0", "5"],
        [BEN, "joined", "no", "0", "0", "0"],
      ]),
    );
    await confirm(office, "Record all as paid");
    await office.sees("Recorded: 50 credits to 10 people.");
    await expect(member(MARKUP)).toContainText("Earned 5, paid 5");
    await member(BEN).getByText(BEN).click();
    await office.press("Delete");
    await expectUsable(office.page, "console-members");
    await office.press("Yes, delete");
    await office.sees("A deleted account");
    for (const { page } of [office, ada])
      await expect(page.locator("main img, main b, footer i")).toHaveCount(0);
  });
});
