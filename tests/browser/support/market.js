// A real market: two holders, each with its own folder and process.
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { tmpdir } from "node:os";
import { launch, pagesFlags } from "../../support/demo.js";
import { freePort } from "../../support/manual.js";
import { tpdm } from "./operator.js";

export const HOLDERS = ["center", "provider"];

/** Runs `use` with the market's folder. `cards` has each holder's flags for `init`. */
export async function withMarket({ host = "127.0.0.1", origins = [], cards = {} }, use) {
  const [dir, running] = [await mkdtemp(join(tmpdir(), "tpdm-market-")), []];
  const as = (holder) => [holder, "--dir", join(dir, holder)];
  try {
    for (const holder of HOLDERS) {
      await tpdm(...as(holder), "init", "--listen", `${host}:${await freePort()}`, ...(cards[holder] ?? []));
      const config = join(dir, holder, "config.toml");
      const settings = await readFile(config, "utf8");
      await writeFile(config, settings.replace("origins = []", `origins = ${JSON.stringify(origins)}`));
    }
    for (const [holder, other] of [HOLDERS, HOLDERS.toReversed()]) {
      await tpdm(...as(holder), "pair", join(dir, other, `${other}.json`));
      running.push(await launch([...as(holder), "serve", ...pagesFlags], /listening/));
    }
    await use(dir);
  } finally {
    await Promise.all(running.map(({ stop }) => stop()));
    await rm(dir, { recursive: true });
  }
}
