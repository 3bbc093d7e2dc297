// The command line signs only what was meant, and says what it did not take.
import { copyFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import { expect, test } from "@playwright/test";

import { Operator } from "../browser/support/operator.js";
import { startDemo } from "../support/demo.js";
import { desk } from "../support/manual.js";

let demo, operator, cwd, run;

test.beforeAll(async () => {
  [demo, { cwd, run }] = [await startDemo({ contributors: 10 }), desk()];
  operator = new Operator(demo);
  copyFileSync(operator.marketFile, join(cwd, "market.json"));
});
test.afterAll(async () => {
  await demo.stop();
  rmSync(cwd, { recursive: true });
});

/** What a command prints with --json, and its exit code. */
const tpdm = (line) =>
  run(`tpdm ${line} --json`).then(
    (stdout) => ({ ...JSON.parse(stdout), exit: 0 }),
    ({ stdout, code }) => ({ ...JSON.parse(stdout), exit: code }),
  );
const save = (name, lines) => writeFileSync(join(cwd, name), lines.join("\n"), { mode: 0o600 });
const refusal = (words) => ({ exit: 2, error: { message: expect.stringContaining(words) } });
const saying = (words) => expect.arrayContaining([expect.stringContaining(words)]);

async function shares(terms = {}) {
  const round = await operator.open({
    attributes: [{ name: "Share", unit: "%", min: 0, max: 100 }],
    ...terms,
  });
  const tokens = await operator.enrol(4);
  const send = (cells, flags = "") => {
    save("answers.csv", ["token,Share", ...cells.map((cell, at) => `${tokens[at % 4]},${cell}`)]);
    return tpdm(`contribute ${round.id} --file answers.csv ${flags}`);
  };
  return { send, count: async () => (await operator.status(round)).contributors };
}

test("a table is not signed while there is a doubt, or in a dry run", async () => {
  const { send, count } = await shares();
  for (const [cells, words] of [
    [[0.42, 0.35, 0.6], "write 42 for 0.42"],
    [[400, 350, 60], "another scale"],
    [["5 kg", "6 kg", "7 kg"], "written in kg"],
    [[10, 20, 30, 40, 11], "lines 2 and 6"],
    [[400, 350, 600], "no row could be taken"],
  ])
    expect(await send(cells)).toMatchObject(refusal(words));
  expect(await send(["42%", 12.5, 300], "--dry-run")).toMatchObject({
    exit: 0,
    rows: [{ answers: { Share: "42" } }, { answers: { Share: "13" } }],
    skipped: [{ row: 3 }],
    warnings: saying("12.5 on line 3 becomes 13"),
  });
  expect(await count()).toBe(0);
  expect(await send([0.42, 0.35, 0.6], "--sign-anyway")).toMatchObject({
    exit: 0,
    warnings: saying("write 42"),
  });
  expect(await count()).toBe(3);
});

test("a corrected table is not taken for signed", async () => {
  const { send } = await shares({ disclosure: "blind" });
  for (const earlier of [false, true])
    expect(await send([10, 20, 30])).toMatchObject({
      exit: 0,
      warnings: [],
      receipts: Array(3).fill({ signed_earlier: earlier }),
    });
  expect(await send([10, 25, 30, 40])).toMatchObject({
    exit: 2,
    contributors: 3,
    skipped: [{ row: 2, reason: expect.stringContaining("--replace") }],
  });
  expect(await send([11, 21, 31])).toMatchObject(refusal("no row could be taken"));
  expect(await send([11, 21, 31], "--dry-run")).toMatchObject(refusal("signed before"));
  expect(await send([11, 21, 31], "--replace")).toMatchObject({ exit: 0, contributors: 3 });
  await run("rm state/tpdm/rows-*");
  expect(await send([12, 22, 32])).toMatchObject({ warnings: saying("whatever the file says now") });
});

test("typed values are read as a table's are, and an unclear one is not signed", async () => {
  const attributes = ["Debt", "Rent"].map((name) => ({ name, min: -5, max: 90_000 }));
  const round = await operator.open({ service: "means", attributes });
  save("token", await operator.enrol(1));
  const type = (flags) => tpdm(`contribute ${round.id} --token-file token ${flags}`);
  for (const flags of ["--values 0,61.000", "--answer Debt=0 --answer Rent=61.000"]) {
    expect(await type(flags)).toMatchObject(refusal("could mean 61000 or 61"));
    expect(JSON.stringify(await type(`${flags} --decimal comma --dry-run`))).toContain('"61000"');
  }
  expect(await type("--values '−1,1 200'")).toMatchObject({ values: ["-1", "1200"], warnings: [] });
  expect(await type("--values 2,2")).toMatchObject({
    signed_earlier: true,
    warnings: saying("was not taken"),
  });
});

test("a roster's repeats are named, and so are invitations that tokens void", async () => {
  const center = `center --dir ${demo.dir}/center`;
  await operator.invite("dee@example.org");
  save("roster.csv", ["email", "Dee <dee@example.org>", "DEE@example.org", "eve@example.org"]);
  expect(await tpdm(`${center} import roster.csv --tokens --out made.csv`)).toMatchObject({
    admitted: 2,
    warnings: [
      expect.stringContaining("repeats line 2"),
      expect.stringContaining("void: 1, such as that of dee@"),
    ],
  });
});

test("a round file opens in UTF-16, and is refused with the true limits", async () => {
  const file = (more) =>
    `title = "Größe"\nservice = "fitting"\nattributes = [{ name = "x", min = 0, max = 100000 }]\n${more}`;
  const check = (more) => {
    writeFileSync(join(cwd, "round.toml"), `\ufeff${file(more)}`, "utf16le");
    return tpdm("center open round.toml --check");
  };
  expect(await check("")).toMatchObject(refusal("`most_contributors = 1000`"));
  expect(await check("most_contributors = 1000")).toMatchObject({ exit: 0, terms: { title: "Größe" } });
  expect(await check("least_contributors = 1")).toMatchObject(refusal("at least 10 contributors"));
});

test("a warning is the last thing that a person reads, and a mistake in the command obeys --json", async () => {
  save("codes.csv", ["a,b", "1,2", "3,1", "2,2", "99999,3", "4,5", "5,1"]);
  expect(await run("tpdm simulate fit codes.csv")).toMatch(
    /Verified[^]*\nWarning: [^\n]*--missing 99999\.\n$/,
  );
  expect(await tpdm("simulate match codes.csv --query 1,1 --threshold 1.5")).toMatchObject(refusal("99999"));
  expect(await tpdm("simulate fit codes.csv --missing 99999")).toMatchObject({ mean: [3, 2.2] });
  expect(await tpdm("simulate fit codes.csv --colums a")).toMatchObject(refusal("--colums"));
});
