// The browser's half of `make bench`. The unit W is one pairing in mcl-wasm, in the same page.
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join, normalize } from "node:path";

import { chromium } from "@playwright/test";

import config from "../../../playwright.config.js";
import { startDemo } from "../../../tests/support/demo.js";

const AUDITED_ROWS = 475;
const LONG_AUDIT_ROWS = 1024;

/** A blank page that can load the checkout's files, and the native half's from `/inputs/`. */
async function withPage(folder, use) {
  const server = createServer(({ url }, response) => {
    const path = normalize(url.split("?")[0]);
    if (path === "/") return response.end("<!doctype html>");
    try {
      const file = readFileSync(path.startsWith("/inputs/") ? join(folder, path.slice(8)) : join(".", path));
      response.writeHead(200, extname(path) === ".js" ? { "content-type": "text/javascript" } : {}).end(file);
    } catch {
      response.writeHead(404).end();
    }
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  const browser = await chromium.launch(config.use.launchOptions);
  try {
    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${server.address().port}/`);
    return { chromium: browser.version(), ...(await use(page)) };
  } finally {
    await browser.close();
    server.close();
  }
}

async function defineWork() {
  const { mcl } = globalThis;
  await mcl.init(mcl.BLS12_381);
  const [p, q] = [mcl.hashAndMapToG1("p"), mcl.hashAndMapToG2("q")];
  const read = async (path) => new Uint8Array(await (await fetch(path)).arrayBuffer());
  const tpdm = await import("/js/wasm/tpdm.js");
  const module_or_path = await WebAssembly.compile(await read("/js/wasm/tpdm_bg.wasm"));
  await tpdm.default({ module_or_path });
  let copies = 0;
  const instance = async () => {
    const fresh = await import(`/js/wasm/tpdm.js?${copies++}`);
    await fresh.default({ module_or_path });
    return fresh;
  };
  const inputs = (...names) => Promise.all(names.map((name) => read(`/inputs/${name}`)));
  const [keys, record, blindRecord, noiseRecord] = await inputs(
    "keys",
    "record",
    "blind-record",
    "noise-record",
  );
  // It includes the check of the credential. Signing with one credential again is safe only here.
  const signer = async (prefix, values, names) => {
    const [keys, id, terms, credentials] = await inputs(
      ...["keys", "id", "round", "credential"].map((name) => prefix + name),
    );
    const replies = { credentials, account: new TextEncoder().encode('{"name":"bench"}') };
    // Holders that answer at once, and a storage that keeps nothing.
    const outside = async (name, _, path) =>
      name === "send" ? (replies[path.split("/").pop()] ?? terms) : undefined;
    return ({ Client } = tpdm) =>
      new Client(keys, 0, 0, outside).sign(new TextDecoder().decode(id), "token", values, names);
  };
  const survey = await signer(
    "survey-",
    ["61000", "12", "Manager", "Yes", ["Car"]],
    ["Salary", "Years", "Role", "Content", "Perks"],
  );
  const largeSurvey = await signer(
    "large_survey-",
    ["61000", "o3", "o7", "o1"],
    ["Salary", "Role", "Site", "Team"],
  );
  globalThis.work = {
    pairing: () => mcl.pairing(p, q),
    contribute: await signer("", [..."3917508264"]),
    survey,
    largeSurvey,
    // What a first visit adds: the round is verified, and the generators are hashed.
    firstSurvey: async () => survey(await instance()),
    firstLargeSurvey: async () => largeSurvey(await instance()),
    audit() {
      const [{ verified, rowsChecked }] = tpdm.verifyRecord(record, keys, () => undefined);
      if (!verified || rowsChecked !== 475) throw new Error("the audit did not verify 475 rows");
    },
    // The whole audit of a round of two, of which the noise is a part.
    async noiseAudit() {
      const [{ verified }] = (await instance()).verifyRecord(noiseRecord, undefined, () => undefined);
      if (!verified) throw new Error("the noise did not verify");
    },
    // In a new instance, so that each audit hashes the shuffle's generators for itself.
    async blindAudit() {
      const [{ verified, blocks }] = (await instance()).verifyRecord(blindRecord, undefined, () => undefined);
      if (!verified || blocks.audited !== 1) throw new Error("the audit did not verify one block");
    },
  };
}

/** CPU time on the page's one thread, with the unit measured between the pieces of work. */
export function measureCosts(folder, blockRows) {
  return withPage(folder, async (page) => {
    await page.addScriptTag({ url: "/node_modules/mcl-wasm/browser/mcl.js" });
    await page.evaluate(defineWork);
    const session = await page.context().newCDPSession(page);
    await session.send("Performance.enable");
    const clock = async () =>
      (await session.send("Performance.getMetrics")).metrics.find(({ name }) => name === "ThreadTime").value;
    const each = async (name, times) => {
      const before = await clock();
      const repeat = async ([name, times]) => {
        for (let done = 0; done < times; done++) await globalThis.work[name]();
      };
      await page.evaluate(repeat, [name, times]);
      return ((await clock()) - before) / times;
    };
    const ROUNDS = 4;
    const times = {
      pairing: 150,
      contribute: 25,
      audit: 1,
      blindAudit: 1,
      noiseAudit: 1,
      survey: 5,
      firstSurvey: 3,
      largeSurvey: 1,
      firstLargeSurvey: 1,
    };
    const seconds = {};
    for (let round = 0; round <= ROUNDS; round++) {
      for (const name of Object.keys(times)) {
        const took = await each(name, times[name]);
        // The first round lets the engine optimise both modules.
        if (round > 0) seconds[name] = (seconds[name] ?? 0) + took / ROUNDS;
      }
    }
    return {
      wasm_pairing_seconds: seconds.pairing,
      contribute: seconds.contribute / seconds.pairing,
      survey_contribute: seconds.survey / seconds.pairing,
      survey_first_contribute: seconds.firstSurvey / seconds.pairing,
      large_survey_contribute: seconds.largeSurvey / seconds.pairing,
      large_survey_first_contribute: seconds.firstLargeSurvey / seconds.pairing,
      noise_audit: seconds.noiseAudit / seconds.pairing,
      audit: seconds.audit / AUDITED_ROWS / seconds.pairing,
      blind_audit: seconds.blindAudit / blockRows / seconds.pairing,
    };
  });
}

async function auditWithOneWorkerAndTwo(url) {
  const { Market } = await import("/js/dist/index.js");
  const markets = await Promise.all([1, 2].map((workers) => Market.connect(url, { workers })));
  const token = await markets[0].signUp({ name: "bench", password: "a long password" });
  const round = (await markets[0].rounds()).find(
    ({ phase, service }) => phase === "sealed" && service === "matching",
  );
  const query = { token, round, profile: Array(10).fill(5), threshold: 4 };
  for (const market of markets) await market.query({ ...query, sample: 1 });
  let [last, longestPause] = [performance.now(), 0];
  setInterval(() => {
    longestPause = Math.max(longestPause, performance.now() - last);
    last = performance.now();
  }, 5);
  const seconds = [];
  for (const market of markets) {
    const began = performance.now();
    if (!(await market.query({ ...query, full: true })).verified) throw new Error("the audit failed");
    seconds.push((performance.now() - began) / 1000);
  }
  return { seconds, longest_pause_seconds: longestPause / 1000 };
}

/** A full audit through the npm package: how it spreads, and how long the page's own thread is ever held up. */
export function measureLongAudit() {
  return withPage("", async (page) => {
    const demo = await startDemo({ contributors: LONG_AUDIT_ROWS, args: ["--origin", page.url()] });
    try {
      return {
        long_audit: {
          rows: LONG_AUDIT_ROWS,
          ...(await page.evaluate(auditWithOneWorkerAndTwo, `${demo.url}market.json`)),
        },
      };
    } finally {
      await demo.stop();
    }
  });
}
