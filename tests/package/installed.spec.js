// The packed tarball, installed in a fresh folder, running the manual's script in every way it promises.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";

import { expect, test } from "@playwright/test";
import * as vite from "vite";
import * as vite7 from "vite7";

import { startDemo } from "../support/demo.js";
import { blocks, desk, freePort } from "../support/manual.js";

const PRINTED = /^row \d+; \d+ matches; verified again: true/;
const TYPES = { ".js": "text/javascript", ".html": "text/html" };
const BY_PATH = '"./node_modules/tpdm/js/dist/index.js"';

let cwd, run, demo, port, script, tpdm;

const write = (name, text) => writeFileSync(join(cwd, name), text);
const page = (source) => `<!doctype html><title>Site</title><script type="module" src="${source}"></script>`;

test.beforeAll(async () => {
  ({ cwd, run } = desk());
  port = await freePort();
  demo = await startDemo({ contributors: 12, args: ["--origin", `http://127.0.0.1:${port}`] });
  execFileSync("scripts/dist", [cwd]);
  write("package.json", '{ "type": "module", "private": true }');
  await run("npm install --offline --no-audit --no-fund ./tpdm-*.tgz");
  script = blocks("docs/package.md", "js")[0].replace("http://127.0.0.1:8400/", new URL(demo.url).href);
  write("main.js", script);
  write("index.html", page("/main.js"));
  tpdm = await import(pathToFileURL(join(cwd, "node_modules/tpdm/js/dist/index.js")));
});

test.afterAll(async () => {
  await demo.stop();
  rmSync(cwd, { recursive: true });
});

/** A plain host that, like many, answers an unknown path with its front page. */
async function host(folder) {
  const server = createServer(({ url }, response) => {
    const named = join(folder, new URL(url, "http://host").pathname);
    const file = extname(named) && existsSync(named) ? named : join(folder, "index.html");
    response
      .writeHead(200, { "content-type": TYPES[extname(file)] ?? "application/octet-stream" })
      .end(readFileSync(file));
  });
  await new Promise((listening) => server.listen(port, "127.0.0.1", listening));
  return { close: () => new Promise((closed) => server.close(closed).closeAllConnections()) };
}

/** Opens a page, and returns the number of workers that it used to print the script's last line. */
async function visit(browserPage, server, path = "") {
  try {
    const printed = new Promise((done, failed) => {
      browserPage.on(
        "console",
        (message) => PRINTED.test(message.text()) && done(browserPage.workers().length),
      );
      browserPage.on("pageerror", failed);
    });
    await browserPage.goto(`http://127.0.0.1:${port}/${path}`);
    return await printed;
  } finally {
    await browserPage.close();
    await server.close();
  }
}

test("in Node", async () => {
  expect(await run("node main.js")).toMatch(PRINTED);
});

for (const [version, bundler] of [
  [7, vite7],
  [8, vite],
]) {
  test(`in Vite ${version}'s development server`, async ({ page }) => {
    const server = await bundler.createServer({
      root: cwd,
      logLevel: "silent",
      server: { host: "127.0.0.1", port, strictPort: true },
    });
    expect(await visit(page, await server.listen())).toBeGreaterThan(0);
  });

  test(`in a build by Vite ${version}`, async ({ page }) => {
    await bundler.build({ root: cwd, logLevel: "error" });
    expect(await visit(page, await host(join(cwd, "dist")))).toBeGreaterThan(0);
  });
}

test("from a plain script tag", async ({ page: browserPage }) => {
  write("plain.js", script.replace('"tpdm"', BY_PATH));
  write("plain.html", page("plain.js"));
  expect(await visit(browserPage, await host(cwd), "plain.html")).toBeGreaterThan(0);
});

test("in a worker", async ({ page: browserPage }) => {
  write("inside.js", script.replace('"tpdm"', BY_PATH));
  write("outside.js", 'new Worker("inside.js", { type: "module" });');
  write("worker.html", page("outside.js"));
  expect(await visit(browserPage, await host(cwd), "worker.html")).toBe(1);
});

test("the module comes from a URL or from bytes, and HTML in its place is named", async () => {
  const [server, file] = [await host(cwd), `${new URL(demo.url).href}market.json`];
  const [right, wrong] = ["node_modules/tpdm/js/wasm/tpdm_bg.wasm", "moved.wasm"].map(
    (path) => `http://127.0.0.1:${port}/${path}`,
  );
  const refusal = await tpdm.Market.connect(file, { wasm: wrong }).catch((error) => error);
  expect(refusal).toMatchObject({ code: "load_failed", message: expect.stringMatching(/moved\.wasm.*HTML/) });
  for (const wasm of [right, readFileSync(join(cwd, "node_modules/tpdm/js/wasm/tpdm_bg.wasm"))]) {
    const market = await tpdm.Market.connect(file, { wasm });
    const matching = (await market.rounds()).find((round) => round.service === "matching");
    expect((await market.round(matching)).attributes).toHaveLength(10);
  }
  await server.close();
});

test("bad arguments throw coded errors, nothing is used up, and calls can be cancelled", async () => {
  const market = await tpdm.Market.connect(`${new URL(demo.url).href}market.json`);
  const token = await market.signUp({ name: "careless", password: "a long password" });
  const rounds = await market.rounds();
  const [round, sealed] = ["open", "sealed"].map((phase) =>
    rounds.find((one) => one.phase === phase && one.service === "matching"),
  );
  const values = Array(10).fill(5);
  for (const [call, code] of [
    [() => market.contribute(), "invalid_argument"],
    [() => market.contribute({ token, round, values: "5" }), "invalid_argument"],
    [() => market.contribute({ token, round: "music", values }), "invalid_argument"],
    [() => market.contribute({ token, round, values: [NaN, ...values.slice(1)] }), "invalid_argument"],
    [() => market.contribute({ token, round, values: [5] }), "wrong_value_count"],
    [() => market.contribute({ token, round, values: [11, ...values.slice(1)] }), "out_of_range"],
    [() => market.contribute({ token: "guess", round, values }), "unauthorized"],
    [() => market.contribute({ token, round: sealed, values }), "round_closed"],
    [() => market.contribute({ token, round, values, signal: AbortSignal.abort() }), "aborted"],
    [() => market.query({ token, round, profile: values, threshold: 3 }), "not_sealed"],
    [() => market.query({ token, round: sealed, profile: values, threshold: 0 }), "invalid_argument"],
    [() => market.fit({ token, round: sealed }), "invalid_argument"],
    [() => market.audit({}), "invalid_argument"],
    [() => market.deliver(null), "invalid_argument"],
    [() => tpdm.verifyRecord("record"), "invalid_argument"],
    [() => tpdm.Market.connect({ ...market.file, provider: market.file.center }), "invalid_argument"],
  ]) {
    const thrown = await call().catch((error) => error);
    expect([thrown instanceof tpdm.TpdmError, thrown.code], String(call)).toEqual([true, code]);
  }
  const submission = Object.freeze(await market.sign({ token, round, values }));
  expect((await market.deliver(submission)).row).toBe((await market.deliver(submission)).row);

  const again = await market.contribute({ token, round, values: Array(10).fill(1) });
  expect([submission.signedEarlier, again.signedEarlier, again.digest]).toEqual([
    false,
    true,
    submission.digest,
  ]);

  const purchase = JSON.parse(
    JSON.stringify(await market.orderMatches({ token, round: sealed, profile: values, threshold: 100 })),
  );
  const cancel = new AbortController();
  const onProgress = ({ stage }) => stage === "auditing" && cancel.abort();
  await expect(market.audit(purchase, { signal: cancel.signal, onProgress })).rejects.toMatchObject({
    code: "aborted",
  });
  expect((await market.audit(purchase)).matches).toHaveLength(12);
});

test("a survey is answered by name, and its results take a regression", async () => {
  const market = await tpdm.Market.connect(`${new URL(demo.url).href}market.json`);
  const token = await market.signUp({ name: "member", password: "a long password" });
  const rounds = await market.rounds();
  const find = (phase, service) => rounds.find((one) => one.phase === phase && one.service === service);
  const [round, answers] = [
    find("open", "survey"),
    { Role: "Manager", Site: "At home", Years: 12, Salary: "61 000" },
  ];
  expect((await market.round(round)).questions.at(-1)).toMatchObject({
    kind: "multiple",
    most: 2,
    optional: true,
  });
  for (const [given, code, cause] of [
    [{ values: [1, 2] }, "invalid_argument", "by their questions' names"],
    [{ values: answers }, "invalid_argument", "`answers` by question name"],
    [{ answers: new Map() }, "invalid_argument", "must be an object"],
    [{ answers: { ...answers, Role: null } }, "invalid_argument", "“Role” needs an answer"],
    [{ answers: { ...answers, Content: undefined } }, "invalid_argument", "“Content” must be a label"],
    [{ answers: { ...answers, Contnet: "Yes" } }, "invalid_argument", "no question is named “Contnet”"],
    [{ answers: { ...answers, Years: 51 } }, "out_of_range", "from 0 to 50"],
    [{ answers: { ...answers, Perks: ["Bonus", "Car", "Training"] } }, "out_of_range", "at most 2"],
  ])
    await expect(market.contribute({ token, round, ...given })).rejects.toMatchObject({
      code,
      message: expect.stringContaining(cause),
    });
  const receipt = await market.contribute({
    token,
    round,
    answers: { ...answers, Content: null, Perks: [] },
  });
  expect(receipt).toMatchObject({ row: 21, signedEarlier: false });

  const survey = await market.fit({ token, round: find("sealed", "survey") });
  expect(survey.results.map(({ kind }) => kind)).toEqual(["mean", "counts", "mean", "counts", "moments"]);
  const fit = JSON.parse(JSON.stringify(await market.fit({ token, round: find("sealed", "fitting") })));
  const line = await tpdm.regress(fit, "Heating per year ~ Floor area");
  expect(line.coefficients[1]).toBeCloseTo(fit.covariance[0][2] / fit.covariance[0][0], 6);
  for (const call of [() => tpdm.regress(fit, "a ~ b"), () => tpdm.regress({}, "a ~ b")])
    await expect(call()).rejects.toMatchObject({ code: "invalid_argument" });
});

test("a provider that never answers is given up on, even after the garbage is collected", async () => {
  write(
    "stalled.js",
    `import { Market } from "tpdm";
     const market = await Market.connect("${new URL(demo.url).href}market.json");
     const token = await market.signUp({ name: "patient", password: "a long password" });
     const round = (await market.rounds()).find((one) => one.phase === "open" && one.service === "matching");
     const submission = await market.sign({ token, round, values: Array(10).fill(5) });
     const [send, collecting] = [fetch, setInterval(gc, 500)];
     globalThis.fetch = (url, { signal, ...rest }) => {
       if (!url.endsWith("/submissions")) return send(url, { signal, ...rest });
       return new Promise((_, failed) => signal.addEventListener("abort", failed));
     };
     console.log(String((await market.deliver(submission)).appealed));
     clearInterval(collecting);`,
  );
  expect(await run("node --expose-gc stalled.js")).toBe("true\n");
});

/** Where a request about a query has its ask: behind header, signature, holder, ticket and query. */
const ASK_OF_A_QUERY = 2 + 64 + 1 + 192 + 33;
const ROWS = 2;

test("a purchase is pinned before the first request for evidence, and held to that result", async () => {
  const [items, file] = [new Map(), `${new URL(demo.url).href}market.json`];
  const storage = { getItem: (key) => items.get(key), setItem: (key, value) => items.set(key, value) };
  const market = await tpdm.Market.connect(file, { storage, patience: 0 });
  const token = await market.signUp({ name: "wary", password: "a long password" });
  const round = (await market.rounds()).find((one) => one.phase === "sealed" && one.service === "matching");
  const order = (threshold) => market.orderMatches({ token, round, profile: Array(10).fill(5), threshold });
  const [purchase, other, send] = [await order(3), await order(4), globalThis.fetch];
  await market.audit(other);

  let pinnedByThen;
  globalThis.fetch = async (url, options) => {
    const isRequest = url === `${market.file.provider.url}/v1/requests`;
    if (!isRequest || new Uint8Array(options.body)[ASK_OF_A_QUERY] !== ROWS) return send(url, options);
    pinnedByThen ??= order(3).then(({ verdict }) => verdict);
    throw new Error("a feigned outage");
  };
  const outage = await market.audit(purchase).catch((error) => error);
  globalThis.fetch = send;
  expect([outage.code, await pinnedByThen]).toEqual(["unavailable", expect.stringMatching(/^[0-9a-f]{64}$/)]);
  expect(purchase.verdict).toBe(await pinnedByThen);
  expect((await market.audit(Object.freeze({ ...purchase, verdict: undefined }))).verified).toBe(true);

  // Another pin stands for another first result: in the purchase on a new device, then in the storage.
  const caught = { verified: false, failure: { check: "answer", party: "both" } };
  const elsewhere = await tpdm.Market.connect(file);
  expect(await elsewhere.audit({ ...purchase, verdict: other.verdict })).toMatchObject(caught);
  for (const [key, value] of items) if (value === purchase.verdict) items.set(key, other.verdict);
  expect(await market.audit(purchase)).toMatchObject(caught);
});

test("the types hold under strict TypeScript, and nothing in them is `any`", async () => {
  write(
    "typed.ts",
    `import { Market } from "tpdm";
     const market = await Market.connect("market.json");
     const result = await market.query({ token: "", round: "", profile: [1, "2"], threshold: 1 });
     // @ts-expect-error: there are no matches until the audit is known to have passed.
     result.matches;
     export const rows: number[] = result.verified ? result.matches : [];`,
  );
  await run(
    `${resolve("node_modules/.bin/tsc")} --strict --noEmit --module nodenext --target es2022 typed.ts`,
  );
  expect(await run("grep -hE '[:<|] *any\\b' node_modules/tpdm/js/dist/*.d.ts || true")).toBe("");
});

test("the archive's binary runs", async () => {
  expect(await run("tar -xzf tpdm-*.tar.gz && ./tpdm-*/tpdm --version")).toMatch(/^tpdm \d/);
  expect(await run("cat tpdm-*/deploy/tpdm@.service")).toContain("ProtectSystem=strict");
});
