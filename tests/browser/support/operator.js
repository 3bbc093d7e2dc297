// What the center's operator does, through the real commands.
import { execFile } from "node:child_process";
import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { binary } from "../../support/demo.js";

export async function tpdm(...args) {
  return JSON.parse((await promisify(execFile)(binary, ["--json", ...args], { maxBuffer: Infinity })).stdout);
}

export const RATINGS = ["Tea", "Coffee", "Cocoa"].map((name) => ({ name, min: 0, max: 10 }));

/** The same three as a survey. */
export const RATINGS_SURVEY = {
  questions: RATINGS.map((rating) => ({ ...rating, kind: "number", bins: [8] })),
  results: [{ mean: "Tea", by: ["Coffee"] }],
};

/** Ten people, whose rows are (0, 0, 0) up to (9, 9, 9). */
export const DIAGONAL = Array.from({ length: 10 }, (_, at) => [at, at, at]);

function inline(value) {
  if (Array.isArray(value)) return `[${value.map(inline).join(", ")}]`;
  return typeof value === "object" ? `{ ${pairs(value).join(", ")} }` : JSON.stringify(value);
}

const pairs = (fields) => Object.entries(fields).map(([key, value]) => `${key} = ${inline(value)}`);

const quoted = (cell) => `"${String(cell).replaceAll('"', '""')}"`;

export class Operator {
  /** `dir` holds both holders' folders, and `url` is where the pages are. */
  constructor({ dir, url }) {
    Object.assign(this, { dir, url, marketFile: join(dir, "center", "market.json") });
    this.market = JSON.parse(readFileSync(this.marketFile, "utf8"));
  }

  center(...args) {
    return tpdm("center", "--dir", join(this.dir, "center"), ...args);
  }

  /** The provider's codes for a round. */
  async vouchers(round, count) {
    const out = this.newPath("csv");
    await tpdm(
      "provider",
      "--dir",
      join(this.dir, "provider"),
      "vouchers",
      round,
      "--count",
      String(count),
      "--out",
      out,
    );
    return (await readFile(out, "utf8")).trim().split(/\r?\n/).slice(1);
  }

  newPath(ending) {
    return join(this.dir, `${randomUUID()}.${ending}`);
  }

  async write(ending, contents) {
    const path = this.newPath(ending);
    await writeFile(path, contents);
    return path;
  }

  async invite(name = `person-${randomUUID().slice(0, 8)}`) {
    const [{ invitation }] = (await this.center("invite", name)).invitations;
    return { name, invitation, password: `secret ${randomUUID()}` };
  }

  /** Opens a round, by default for matching on three ratings, and contributes `rows` to it. */
  async open({ rows = [], ...terms } = {}) {
    const title = `Hot drinks ${randomUUID().slice(0, 4)}`;
    const asked = terms.questions ? { service: "survey" } : { service: "matching", attributes: RATINGS };
    const plan = { title, least_contributors: 10, reward: 3, ...asked, ...terms };
    const round = await this.center("open", await this.write("toml", pairs(plan).join("\n")));
    if (rows.length > 0) await this.#contribute(round, plan.questions ?? plan.attributes, rows);
    return round;
  }

  close(round) {
    return this.center("close", round.id, "--abort");
  }

  async sealed(plan = {}) {
    return this.close(await this.open({ rows: DIAGONAL, ...plan }));
  }

  async status(round) {
    return (await this.center("list")).rounds.find(({ id }) => id === round.id);
  }

  /** The tokens of new accounts. */
  async enrol(count) {
    const [names, out] = [
      Array.from({ length: count }, () => `generated-${randomUUID()}`),
      this.newPath("csv"),
    ];
    await this.center(
      "import",
      await this.write("csv", ["name", ...names].join("\n")),
      "--tokens",
      "--out",
      out,
    );
    return (await readFile(out, "utf8"))
      .trim()
      .split("\n")
      .slice(1)
      .map((line) => line.split(",")[1]);
  }

  async #contribute(round, attributes, rows) {
    const tokens = await this.enrol(rows.length);
    const header = ["token", ...attributes.map(({ name }) => name)];
    const table = [header, ...rows.map((row, at) => [tokens[at], ...row])].map((cells) =>
      cells.map(quoted).join(","),
    );
    const file = await this.write("csv", table.join("\n"));
    await tpdm(
      "contribute",
      round.id,
      "--file",
      file,
      "--market",
      this.marketFile,
      "--state",
      this.newPath("state"),
    );
  }
}
