import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { defineConfig } from "vite";

const PAGES = ["index", "contribute", "buy", "account", "board", "verify", "console"];
const here = (name) => join(import.meta.dirname, name);

/** Each page is a title followed by its content, and is set into `layout.html`. */
const layout = {
  name: "layout",
  transformIndexHtml: {
    order: "pre",
    handler(page, { filename }) {
      const [, title, content] = /^(<title>.*<\/title>)([^]*)$/.exec(page);
      const ownLink = `<a href="${basename(filename)}"`;
      // A page may bring its own navigation.
      const [nav = "", rest = content] = /^\s*(<nav[^]*<\/nav>)([^]*)$/.exec(content)?.slice(1) ?? [];
      return readFileSync(here("layout.html"), "utf8")
        .replace(/<nav[^]*<\/nav>/, (usual) => nav || usual)
        .replace(ownLink, `${ownLink} aria-current="page"`)
        .replace("<!-- title -->", () => title)
        .replace("<!-- content -->", () => rest);
    },
  },
};

export default defineConfig({
  base: "./",
  appType: "mpa",
  plugins: [layout],
  worker: { format: "es" },
  build: {
    // The oldest browsers that the manual names. Newer CSS, such as light-dark(), is rewritten for them.
    target: ["chrome111", "firefox115", "safari16.4"],
    // The content security policy allows no data: URL.
    assetsInlineLimit: 0,
    modulePreload: { polyfill: false },
    rolldownOptions: { input: PAGES.map((page) => here(`${page}.html`)) },
  },
});
