// Reads the code out of the manual, and runs it as a reader would.
import { execFile } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, dirname, join, resolve } from "node:path";
import { promisify } from "node:util";

import { binary } from "./demo.js";

/** A page's fenced blocks in one language, in order. */
export function blocks(page, language) {
  const fences = readFileSync(page, "utf8").matchAll(/^```(\w*)\n(.*?)^```$/gms);
  return [...fences].filter(([, found]) => found === language).map(([, , code]) => code);
}

export async function freePort() {
  const server = createServer();
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  const { port } = server.address();
  await new Promise((closed) => server.close(closed));
  return port;
}

/** An empty folder outside the checkout, with the examples in it and `tpdm` on the PATH. */
export function desk() {
  const cwd = mkdtempSync(join(tmpdir(), "tpdm-"));
  cpSync("examples", join(cwd, "examples"), { recursive: true });
  const PATH = dirname(resolve(binary)) + delimiter + process.env.PATH;
  const env = { ...process.env, PATH, XDG_STATE_HOME: join(cwd, "state") };
  const run = async (script) =>
    (await promisify(execFile)("bash", ["-eo", "pipefail", "-c", script], { cwd, env })).stdout;
  return { cwd, env, run };
}
