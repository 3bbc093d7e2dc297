// Starts and stops the real binary.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

export const binary = resolve(process.env.TPDM_BINARY ?? "target/release/tpdm");

/** The flags that put freshly built pages in place of the embedded ones. */
export const pagesFlags = process.env.TPDM_PAGES ? ["--pages", resolve(process.env.TPDM_PAGES)] : [];

/** Runs the binary until its output matches `ready`, and returns that match and a way to stop it. */
export async function launch(args, ready) {
  const child = spawn(binary, args, { stdio: ["ignore", "pipe", "pipe"] });
  let output = "";
  const match = await new Promise((found, failed) => {
    const read = (text) => {
      output += text;
      const seen = ready.exec(output);
      if (seen) found(seen);
    };
    for (const stream of [child.stdout, child.stderr]) stream.setEncoding("utf8").on("data", read);
    child.on("error", failed);
    child.on("close", (code) => failed(new Error(`tpdm ${args.join(" ")} ended with ${code}:\n${output}`)));
  });
  const stop = async () => {
    if (child.exitCode !== null || child.signalCode !== null) return;
    child.kill("SIGTERM");
    await once(child, "exit");
  };
  return { match, stop };
}

/** A demo market in a new folder, on free ports. Its `url` ends with a slash. */
export async function startDemo({ contributors = 20, args: extra = [] } = {}) {
  const dir = await mkdtemp(join(tmpdir(), "tpdm-demo-"));
  const remove = () => rm(dir, { recursive: true, force: true });
  const args = ["demo", "--port", "0", "--contributors", String(contributors), "--dir", dir, ...pagesFlags];
  const { match, stop } = await launch([...args, ...extra], /^Open (http\S+)\n/m).catch(async (error) => {
    await remove();
    throw error;
  });
  return {
    url: match[1],
    dir,
    marketFile: join(dir, "center", "market.json"),
    stop: () => stop().then(remove),
  };
}
