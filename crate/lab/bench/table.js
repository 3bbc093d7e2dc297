// The memory that a large table takes, up to the moment when its first row would be encrypted.
import { spawn } from "node:child_process";
import { appendFileSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";

const [ROWS, COLUMNS, AT_ONCE] = [1_000_000, 40, 10_000];

function write(path) {
  const line = (cell) => `${Array.from({ length: COLUMNS }, cell).join()}\n`;
  writeFileSync(
    path,
    line((_, at) => `c${at}`),
  );
  const row = () => line(() => (100 * Math.random()).toFixed(1));
  for (let done = 0; done < ROWS; done += AT_ONCE)
    appendFileSync(path, Array.from({ length: AT_ONCE }, row).join(""));
}

export async function measureTable(path) {
  write(path);
  // This step is too fine, which is found once every row has been read.
  const child = spawn("target/release/tpdm", ["simulate", "fit", path, "--step", "0.00001"]);
  let [said, peak, isOver] = ["", 0, false];
  child.stderr.on("data", (text) => (said += text));
  child.on("close", () => (isOver = true));
  const began = performance.now();
  while (!isOver) {
    if (child.exitCode === null) {
      const status = readFileSync(`/proc/${child.pid}/status`, "utf8");
      peak = Math.max(peak, 1024 * (/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? 0));
    }
    await setTimeout(20);
  }
  if (!said.includes("would fit")) throw new Error(`the table was not read: ${said}`);
  const table = {
    file_bytes: statSync(path).size,
    peak_bytes: peak,
    seconds: (performance.now() - began) / 1000,
  };
  rmSync(path);
  return { table };
}
