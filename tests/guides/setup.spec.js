// The build's own set-up, with stand-ins for the tools that it looks for.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";

import { expect, test } from "@playwright/test";

for (const [version, isReplaced] of [
  ["0.9.1", true],
  ["0.13.1", true],
  ["0.15.1", false],
  ["1.0.0", false],
]) {
  test(`wasm-pack ${version} is ${isReplaced ? "replaced" : "used"}`, () => {
    const folder = mkdtempSync(join(tmpdir(), "tpdm-tools-"));
    mkdirSync(join(folder, "lib/rustlib/wasm32-unknown-unknown"), { recursive: true });
    const tools = { "wasm-pack": `wasm-pack ${version}`, cargo: 'cargo "$@"', rustc: folder };
    for (const [name, printed] of Object.entries(tools))
      writeFileSync(join(folder, name), `#!/bin/sh\necho ${printed}\n`, { mode: 0o755 });
    const env = { ...process.env, PATH: folder + delimiter + process.env.PATH, XDG_CACHE_HOME: folder };
    const printed = execFileSync("scripts/with-wasm-pack", ["wasm-pack"], { env, stdio: "pipe" }).toString();
    rmSync(folder, { recursive: true });
    expect(/cargo install .* wasm-pack@/.test(printed)).toBe(isReplaced);
  });
}
