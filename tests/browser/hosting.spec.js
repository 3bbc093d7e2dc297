import { once } from "node:events";
import { mkdtemp, readFile, readdir, rm } from "node:fs/promises";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { extname, join } from "node:path";
import { pagesFlags } from "../support/demo.js";
import { expect, test as base } from "./support/fixtures.js";
import { HOLDERS, withMarket } from "./support/market.js";
import { DIAGONAL, Operator, tpdm } from "./support/operator.js";
import { expectUsable } from "./support/usable.js";
import { IN_FULL } from "./support/visitor.js";

const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };

/** A plain file host, which sets no security header of its own. */
async function serveFiles(folder) {
  const server = createServer(async (request, response) => {
    const { pathname } = new URL(request.url, "http://localhost");
    const contents = await readFile(join(folder, pathname)).catch(() => undefined);
    response.writeHead(contents ? 200 : 404, {
      "content-type": TYPES[extname(pathname)] ?? "application/octet-stream",
    });
    response.end(contents);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const stop = () => new Promise((stopped) => server.close(stopped).closeAllConnections());
  return { address: `127.0.0.1:${server.address().port}`, stop };
}

const test = base.extend({
  loopback: "127.0.0.1",
  // A real market of two processes, whose pages are below a path on a third origin.
  hosted: async ({ loopback }, use) => {
    const site = await mkdtemp(join(tmpdir(), "tpdm-site-"));
    const host = await serveFiles(site);
    await withMarket({ host: loopback, origins: [`http://${host.address}`] }, async (dir) => {
      const operator = new Operator({ dir, url: `http://${host.address}/some/path/` });
      await tpdm("pages", join(site, "some/path"), "--market", operator.marketFile, ...pagesFlags);
      await use(Object.assign(operator, { site }));
    }).finally(() => Promise.all([host.stop(), rm(site, { recursive: true })]));
  },
});

test("exported pages work from a third origin, under their policy, and call nobody else", async ({
  hosted,
  newVisitor,
}) => {
  const visitor = await newVisitor(hosted);
  const [{ page }, sent] = [visitor, visitor.record()];
  const openings = {
    index: "Who sees what",
    contribute: "No round is open",
    buy: "No round has closed yet",
    board: "The board is empty",
    verify: "Drop a record here",
    account: "I have an invitation",
  };
  for (const [name, text] of Object.entries(openings)) {
    await visitor.goTo(name);
    await visitor.sees(text);
    await expect(page.locator('meta[http-equiv="Content-Security-Policy"]')).toHaveAttribute(
      "content",
      /^default-src 'none'/,
    );
    await expect(page.getByText(/Demo:|as a guest/), "only the demo offers these").toHaveCount(0);
    if (name !== "index") await expectUsable(page, `empty-${name}`);
  }

  const exported = await readdir(hosted.site, { recursive: true });
  expect(exported.filter((name) => /console|account\.html/.test(name))).toEqual(["some/path/account.html"]);

  const round = await hosted.open({ rows: DIAGONAL });
  await visitor.join("contribute", round);
  await visitor.contribute([10, 0, 5]);
  await expect(visitor.button("Close the round and query it")).toHaveCount(0);
  await hosted.close(round);
  await visitor.goTo("buy", round);
  await visitor.query([10, 0, 5], 1);
  await visitor.sees(IN_FULL);
  expect(page.workers().length, "the cryptography runs in a worker").toBeGreaterThan(0);

  const origins = (urls) => new Set(urls.map((url) => new URL(url).origin));
  expect(origins(sent.map(({ url }) => url))).toEqual(
    origins([hosted.url, ...HOLDERS.map((holder) => hosted.market[holder].url)]),
  );
});

test.describe("with holders at an IPv6 address", () => {
  test.use({ loopback: "[::1]" });

  test("the pages' policy lets them through", async ({ hosted, newVisitor }) => {
    const visitor = await newVisitor(hosted);
    await visitor.join("contribute", await hosted.open());
    await visitor.contribute([10, 0, 5]);
    await visitor.sees("Through the provider");
  });
});
