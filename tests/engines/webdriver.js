// Just enough of W3C WebDriver for the browsers that Playwright cannot drive as Debian ships them.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync } from "node:fs";

import { expect } from "@playwright/test";

import { freePort } from "../support/manual.js";

function miniBrowser() {
  const folders = ["/usr/libexec", ...readdirSync("/usr/lib").map((name) => `/usr/lib/${name}`)];
  const versions = ["webkit2gtk-4.1", "webkit2gtk-4.0", "webkitgtk-6.0"];
  return folders
    .flatMap((folder) => versions.map((name) => `${folder}/${name}/MiniBrowser`))
    .find(existsSync);
}

export const ENGINES = {
  Firefox: (port, spare) => ({
    command: ["geckodriver", "--port", port, "--websocket-port", spare],
    capabilities: { "moz:firefoxOptions": { args: ["--headless"], prefs: { "network.dns.disabled": true } } },
  }),
  WebKit: (port) => ({
    command: ["xvfb-run", "--auto-servernum", "WebKitWebDriver", `--port=${port}`],
    capabilities: { "webkitgtk:browserOptions": { binary: miniBrowser(), args: ["--automation"] } },
  }),
};

/** Runs `use` with a page in a new browser. */
export async function withBrowser(engine, use) {
  const port = await freePort();
  const { command, capabilities } = engine(port, await freePort());
  // In a process group of its own, so that the browser and its display end with it.
  const driver = spawn(command[0], command.slice(1), { stdio: "ignore", detached: true });
  await once(driver, "spawn");
  const call = async (method, path, body) => {
    const request = { method, body: JSON.stringify(body), headers: { "content-type": "application/json" } };
    const response = await fetch(`http://127.0.0.1:${port}${path}`, request);
    const { value } = await response.json();
    if (!response.ok) throw new Error(`${path}: ${value.error}: ${value.message}`);
    return value;
  };
  try {
    await expect(() => call("GET", "/status")).toPass({ timeout: 60_000 });
    const { sessionId } = await call("POST", "/session", { capabilities: { alwaysMatch: capabilities } });
    const post = (path, body) => call("POST", `/session/${sessionId}${path}`, body);
    const text = () => post("/execute/sync", { script: "return document.body.innerText", args: [] });
    const click = async (name) => {
      const found = await post("/element", {
        using: "xpath",
        value: `//button[normalize-space()="${name}"]`,
      });
      await post(`/element/${Object.values(found)[0]}/click`, {});
    };
    await use({
      goTo: (url) => post("/url", { url }),
      press: (name) => expect(() => click(name)).toPass({ timeout: 60_000 }),
      sees: (words) => expect.poll(text).toContain(words),
    }).finally(() => call("DELETE", `/session/${sessionId}`));
  } finally {
    process.kill(-driver.pid);
  }
}
