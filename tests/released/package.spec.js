// The npm package as it was released, against today's servers. `make test-released` builds it.
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";

import { expect, test } from "@playwright/test";

import { DIAGONAL, Operator, RATINGS_SURVEY } from "../browser/support/operator.js";
import { startDemo } from "../support/demo.js";

/** The kinds of round that it knows. */
const RELEASED = {
  matches: { service: "matching" },
  distances: { service: "matching", disclosure: "distances", budget_total: 2 },
  fitting: { service: "fitting" },
  means: { service: "means" },
};

/**
 * Every later kind belongs here too. It cannot skip a board entry of a type that it does not know, and
 * its full audits read the entries of other rounds. So each of these is opened, filled, sealed and
 * bought from while the released rounds are open.
 */
const BYSTANDERS = [
  RELEASED.matches,
  RELEASED.fitting,
  { service: "matching", disclosure: "blind" },
  RATINGS_SURVEY,
  { ...RATINGS_SURVEY, epsilon: 1 },
];

const load = (folder) => import(pathToFileURL(resolve(join(folder, "js/dist/index.js"))));
const query = { profile: [9, 9, 8], threshold: 3 };

let demo, released, today;

test.beforeAll(async () => {
  demo = await startDemo({ contributors: 10 });
  [released, today] = await Promise.all([process.env.TPDM_RELEASED, "."].map(load));
});
test.afterAll(() => demo.stop());

async function connect({ Market }, items) {
  const storage = { getItem: (key) => items.get(key), setItem: (key, value) => items.set(key, value) };
  return Market.connect(`${demo.url}market.json`, { storage });
}

function buy(market, token, round, options) {
  const order = { token, round, ...options };
  return round.service === "matching" ? market.query({ ...order, ...query }) : market.fit(order);
}

test("it signs up, contributes, buys, audits and reads the board, and today's opens what it stored", async () => {
  const [operator, items] = [new Operator(demo), new Map()];
  const market = await connect(released, items);
  const token = await market.signUp(await operator.invite());
  const [rounds, receipts] = [{}, {}];
  for (const [kind, terms] of Object.entries(RELEASED)) {
    const round = (rounds[kind] = await operator.open({ ...terms, rows: DIAGONAL }));
    const submission = await market.sign({ token, round, values: [10, 10, 10] });
    receipts[kind] = await (kind === "means" ? market.appeal(submission) : market.deliver(submission));
  }
  const other = await connect(today, new Map());
  for (const terms of BYSTANDERS)
    expect((await buy(other, token, await operator.sealed(terms))).verified).toBe(true);
  await operator.close(await operator.open());
  const changed = await operator.open({ disclosure: "blind", buyers: "vouchers", rows: DIAGONAL });
  for (const replace of [false, true])
    await other.contribute({ token, round: changed, values: [9, 9, 9], replace });
  await other.withdraw({ token, round: changed });
  // A released round can be extended too.
  for (const round of [changed, rounds.fitting]) await operator.center("extend", round.id, "1d");
  const [voucher] = await operator.vouchers((await operator.close(changed)).id, 1);
  expect(await buy(other, token, changed, { voucher, full: true })).toMatchObject({
    verified: true,
    matches: [9, 10],
  });

  const results = {};
  for (const [kind, round] of Object.entries(rounds)) {
    await operator.close(round);
    await market.verifySealed(receipts[kind]);
    expect((await buy(market, token, round)).verified).toBe(true);
    results[kind] = await buy(market, token, round, { full: true, record: true });
  }
  const audited = { verified: true, full: true, contributors: 11 };
  expect(results).toMatchObject({
    matches: { ...audited, matches: [9, 10, 11], distances: null },
    distances: { ...audited, matches: [9, 10, 11] },
    fitting: { ...audited, mean: [5, 5, 5], covariance: Array(3).fill([10, 10, 10]) },
    means: { ...audited, mean: [5, 5, 5], covariance: null },
  });
  expect((await market.rounds()).map(({ service }) => service)).not.toContain("survey");
  const board = await market.board();
  const types = ["abort", "close", "open", "query", "seal", "verdict", "whitelist"];
  expect([...new Set(board.entries.map(({ type }) => type))].sort()).toEqual(types);

  const upgraded = await connect(today, items);
  for (const [kind, round] of Object.entries(rounds)) {
    const { record, ...result } = results[kind];
    expect(await upgraded.contribute({ token, round, values: [0, 0, 0] })).toEqual({
      ...receipts[kind],
      // The same listing, under a later checkpoint.
      bytes: expect.any(String),
      signedEarlier: true,
    });
    expect(await buy(upgraded, token, round, { full: true })).toMatchObject(result);
    expect(await today.verifyRecord(record)).toMatchObject(await released.verifyRecord(record));
  }
  expect(await market.board(), "nothing was signed or charged again").toEqual(board);
  const known = ({ type }) => type !== "verdict" && types.includes(type);
  expect((await upgraded.board()).entries.filter(known)).toEqual(board.entries.filter(known));
  expect(Object.keys(today)).toEqual(expect.arrayContaining(Object.keys(released)));
});

test("it asks to be updated for a blind round or its record, and signs nothing", async () => {
  const [operator, items] = [new Operator(demo), new Map()];
  const [market, current] = [await connect(released, items), await connect(today, new Map())];
  const token = await market.signUp(await operator.invite());
  const round = await operator.open({ disclosure: "blind", rows: DIAGONAL });
  expect((await market.rounds()).map(({ id }) => id)).toContain(round.id);
  await expect(market.contribute({ token, round, values: [1, 1, 1] })).rejects.toMatchObject({
    code: "unsupported_version",
  });
  expect([...items.keys()]).toEqual([]);
  await operator.close(round);
  const { record } = await buy(current, token, round, { record: true });
  expect((await released.verifyRecord(record)).failure.detail).toContain("update it");
});
