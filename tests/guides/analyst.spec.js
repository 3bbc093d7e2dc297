import { copyFileSync, rmSync } from "node:fs";
import { join } from "node:path";

import { expect, test } from "@playwright/test";

import { startDemo } from "../support/demo.js";
import { blocks, desk } from "../support/manual.js";

test("the README's commands verify a match, a survey and a record", async () => {
  const { cwd, run } = desk();
  const [, simulate, ...rest] = blocks("README.md", "sh");
  expect(rest).toEqual([]);
  expect((await run(simulate)).match(/^Verified: all (11|60) rows/gm)).toHaveLength(3);
  const cheating = run(`${simulate.split("\n")[0]} --cheat invented-result`);
  await expect(cheating).rejects.toMatchObject({ code: 1, stdout: expect.stringContaining("NOT VERIFIED") });
  rmSync(cwd, { recursive: true });
});

test("the noise guide's command forecasts a useful round", async () => {
  const { cwd, run } = desk();
  const printed = await run(blocks("docs/noise.md", "sh").join("\n"));
  expect(printed).toContain("Counts of Transport: each count ±36");
  expect(printed).not.toContain("Warning");
  rmSync(cwd, { recursive: true });
});

test("the command-line guide works against the demo, and a second run is not charged", async () => {
  const [demo, { cwd, run }] = [await startDemo({ contributors: 12 }), desk()];
  try {
    copyFileSync(join(demo.dir, "center/market.json"), join(cwd, "market.json"));
    const [signUp, trade, ...rest] = blocks("docs/command-line.md", "sh");
    expect(rest).toEqual([]);
    expect(await run(signUp)).toMatch(/Signed in as analyst@example.org[^]*Hip-hop/);
    for (const earlier of [false, true]) {
      const printed = await run(trade);
      expect(printed).toContain("Receipt verified: you are row 21");
      expect(printed.includes("the first time")).toBe(earlier);
      expect(printed.match(/^Verified/gm)).toHaveLength(3);
    }
    const { rounds } = JSON.parse(await run("tpdm rounds --json"));
    expect(rounds.find(({ title }) => title.endsWith("generated listeners")).queries).toBe(1);
  } finally {
    await demo.stop();
    rmSync(cwd, { recursive: true });
  }
});
