import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";

import { expect, test } from "@playwright/test";

import { blocks, desk, freePort } from "../support/manual.js";

let cwd, env, run, servers;

test.beforeEach(() => {
  ({ cwd, env, run } = desk());
  servers = [];
});

test.afterEach(async () => {
  await Promise.all(servers.map((server) => server.stop()));
  rmSync(cwd, { recursive: true });
});

/** Starts a server as its own process, and waits until it listens. */
async function serve(line) {
  const child = spawn("bash", ["-c", `exec ${line} --log debug`], { cwd, env });
  const exited = once(child, "close");
  const server = { log: "", stop: async () => (child.kill("SIGTERM"), (await exited)[0]) };
  servers.push(server);
  await new Promise((listening, failed) => {
    child.stderr.on("data", (text) => (server.log += text).includes('"listening"') && listening());
    exited.then(() => failed(new Error(server.log)));
  });
  return server;
}

/** The guide's blocks, on ports that are free. */
async function guide() {
  const ports = { 8401: await freePort(), 8402: await freePort() };
  return {
    ports,
    steps: blocks("docs/operating.md", "sh").map((code) => code.replace(/840[12]/g, (port) => ports[port])),
  };
}

async function follow(steps) {
  let printed = "";
  for (const step of steps) {
    if (step.includes(" serve\n")) for (const line of step.trim().split("\n")) await serve(line);
    else printed += await run(step);
  }
  return printed;
}

const BUY = `(umask 077 && sed -n 2p tokens.csv | cut -d, -f2 > buyer.token)
  test -e vouchers.csv || tpdm provider vouchers "Music taste" --count 3 --out vouchers.csv > /dev/null
  tpdm query "Music taste" --voucher-file vouchers.csv --query 8,5,4,3,3 --threshold 4 --full --market tpdm-center/market.json --token-file buyer.token --json`;

test("two operators follow the guide, as two processes", async () => {
  const { ports, steps } = await guide();
  const printed = await follow(steps);
  expect(printed).toContain("12 contributions have verified receipts");
  expect(printed).toMatch(/matching +sealed +12 /);
  expect(printed).toMatch(/fitting +aborted, erased +0 /);
  expect(printed).toContain("member12@example.org (revoked)");
  const bought = JSON.parse(await run(BUY));
  expect(bought).toMatchObject({ verified: true, contributors: 12 });
  const lines = readFileSync("examples/generated-answers.csv", "utf8").trim().split("\n").slice(1);
  const rows = lines.map((line) => line.replace(/^.*?,/, ""));
  const distance = (row) => Math.hypot(...row.split(",").map((value, at) => value - [8, 5, 4, 3, 3][at]));
  expect(bought.matches).toEqual(rows.flatMap((row, at) => (distance(row) < 4 ? [at + 1] : [])));
  await run("tpdm center open examples/music.toml && tpdm center open examples/music.toml");
  await expect(run('tpdm center close "Music taste" --abort')).rejects.toMatchObject({
    stderr: expect.stringContaining("several rounds"),
  });
  expect(readFileSync(join(cwd, "site/index.html"), "utf8")).toContain("Content-Security-Policy");

  for (const port of Object.values(ports)) {
    expect(await (await fetch(`http://127.0.0.1:${port}/health`)).text()).toBe("ok\n");
    expect(await (await fetch(`http://127.0.0.1:${port}/metrics`)).text()).toContain(
      "tpdm_board_unsigned_entries 0",
    );
  }
  const folders = ["tpdm-center", "tpdm-provider", "center-backup"].map((folder) => join(cwd, folder));
  const files = folders.flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)));
  const readable = [...files, join(cwd, "tokens.csv")].filter((file) => statSync(file).mode & 0o077);
  expect(readable.filter((file) => !file.endsWith(".json"))).toEqual([]);

  for (const server of servers) {
    expect(await server.stop()).toBe(0);
    const lines = server.log.trim().split("\n");
    expect(JSON.parse(lines.at(-1)).message).toBe("stopped");
    expect(lines.filter((line) => JSON.parse(line).message === "request").length).toBeGreaterThan(5);
    // No name, token, invitation or pseudonym; the only long hexadecimal is a round's or a query's id.
    expect(server.log.replace(/"(round|subject)":"[0-9a-f]{64}"/g, "")).not.toMatch(
      /example\.org|[0-9a-f]{32}/,
    );
  }
});

for (const holder of ["center", "provider"]) {
  test(`a ${holder} restored from an old backup catches up, and loses no receipt or charge`, async () => {
    const { steps } = await guide();
    const contributing = steps.findLastIndex((step) => step.includes("tpdm contribute"));
    await follow([...steps.slice(0, contributing), `tpdm ${holder} backup old`, steps[contributing]]);
    const restore = async () => {
      await servers.splice(holder === "center" ? servers.length - 2 : -1, 1)[0].stop();
      await run(`rm -r tpdm-${holder} && tpdm ${holder} restore old`);
      await serve(`tpdm ${holder} serve`);
      expect(await run(`tpdm ${holder} list`)).toMatch(/, held .* Music taste/);
      expect(await run(`tpdm ${holder} resume`)).toMatch(/^The board's head is \d+:[0-9a-f]{24}\./);
      if (holder === "center") servers.reverse();
    };
    await restore();
    await expect(run(`rm -r state/tpdm/submission-* && ${steps[contributing]}`)).rejects.toMatchObject({
      stdout: expect.stringContaining("already contributed"),
    });
    await run('tpdm center close "Music taste" && tpdm center open examples/energy.toml');
    expect(JSON.parse(await run(BUY))).toMatchObject({ verified: true, contributors: 12 });

    await restore();
    // The query that was paid for is answered again, and a new one is charged.
    for (const buy of [BUY, BUY.replace("--threshold 4", "--threshold 5")]) {
      expect(JSON.parse(await run(buy))).toMatchObject({ verified: true });
    }
    const { rounds } = JSON.parse(await run(`tpdm ${holder} list --json`));
    expect(rounds[0]).toMatchObject({ title: "Household energy", erased: true });
    expect(rounds.at(-1)).toMatchObject({ phase: "sealed", contributors: 12, queries: 2 });
  });
}

test("both holders do their own TLS, and an untrusted certificate is refused", async () => {
  const { ports, steps } = await guide();
  await run(`openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem -days 2 \
    -subj /CN=tpdm -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE`);
  await run(steps[0].replace(/--listen (\S+)/g, "--listen $1 --url https://$1"));
  await run(
    `printf 'tls_certificate = "../cert.pem"\\ntls_key = "../key.pem"\\n' | tee -a tpdm-*/config.toml`,
  );
  env.SSL_CERT_FILE = join(cwd, "cert.pem");
  await follow([steps[1]]);
  expect(await run("tpdm center open examples/music.toml && tpdm provider list")).toMatch(/open[^]*open/);
  await expect(fetch(`http://127.0.0.1:${ports[8401]}/health`)).rejects.toThrow();
  await expect(run("env -u SSL_CERT_FILE tpdm center list")).rejects.toMatchObject({
    code: 2,
    stderr: expect.stringContaining("certificate"),
  });
});

test("mistakes in setting up are named, and overwrite nothing", async () => {
  await run("tpdm center init && tpdm provider init && tpdm provider init --dir other");
  for (const [line, cause] of [
    ["tpdm center init", "is not empty"],
    ["tpdm center init --dir far --url http://center.example.org", "must begin with https://"],
    ["tpdm center serve", "tpdm center pair"],
    ["tpdm center pair tpdm-center/center.json", "the provider's is needed"],
    [
      "tpdm center pair tpdm-provider/provider.json && tpdm center pair other/provider.json",
      "already paired",
    ],
    ["chmod 644 tpdm-center/secret.key && tpdm center serve", "chmod 600"],
    ["tpdm provider list --dir tpdm-center", "not a provider's folder"],
  ]) {
    await expect(run(line)).rejects.toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
  }
});

test("an association runs the survey guide", async () => {
  const { steps } = await guide();
  await follow(
    steps.slice(
      0,
      steps.findIndex((step) => step.includes("tpdm center open")),
    ),
  );
  const [trial, open, answer, buy, ...rest] = blocks("docs/surveys.md", "sh");
  expect(rest).toEqual([]);
  expect(await run(trial)).toMatch(/withheld: fewer than 5 people[^]*Role=Manager/);
  await run(`${open}
    cp tpdm-center/market.json .
    (echo name && seq -f 'worker%g@example.org' 60) > roster.csv && tpdm center import roster.csv --tokens --out all.csv
    paste -d, examples/generated-pay.csv roster.csv > answers.csv
    tpdm contribute "Pay survey" --file answers.csv --tokens-from all.csv
    umask 077 && echo 'a long password' > password && tpdm center invite new@example.org | grep -o 'invite_[0-9a-f]*' > code
    tpdm login new@example.org --password-file password --invitation-file code`);
  await expect(run('tpdm contribute "Pay survey" --answer role=Desiner')).rejects.toMatchObject({
    stderr: expect.stringContaining('nearest: "Designer"'),
  });
  expect(await run(answer)).toContain(
    "Site: At home; Years: 7; Salary: 52000; Content: blank; Perks: Bonus, Training.",
  );
  expect(await run('tpdm rounds "Pay survey"')).toMatch(/up to 2 of: Bonus[^]*Mean of Salary, by Role/);
  expect(await run(buy)).toMatch(/Designer +20 [^]*Verified: all 61 rows[^]*Salary ~ Years\n/);
});

test("an association runs a matching from roster to payout", async () => {
  await follow((await guide()).steps.slice(0, 2));
  const [enter, open, remind, close, pay, ...rest] = blocks("docs/running.md", "sh");
  expect(rest).toEqual([]);
  expect(await run(enter)).toMatch(/console\.html#code=/);
  const as = (member) => `--market tpdm-center/market.json --state state/${member}`;
  await run(`${open} umask 077 && echo 'a long password' > password
    for at in $(seq -w 12); do
      grep "^member$at" invitations.csv | cut -d, -f2 > code
      tpdm login member$at@example.org --password-file password --invitation-file code ${as("$at")}
      tpdm contribute "Music taste" --values 1,1,1,1,1 ${as("$at")}
    done
    tpdm contribute "Music taste" --values 9,9,9,9,9 --replace ${as("01")}
    tpdm withdraw "Music taste" ${as("02")}`);
  expect(await run(remind)).toMatch(/member01@example.org,joined,yes,0,0,0\s+member02@example.org,joined,no/);
  await run(close);
  const query = `tpdm query "Music taste" --query 9,9,9,9,9 --threshold 1 --full --json ${as("02")}`;
  await expect(run(query)).rejects.toMatchObject({
    code: 2,
    stdout: expect.stringContaining("voucher_required"),
  });
  for (const flags of ["--voucher-file vouchers.csv", ""])
    expect(JSON.parse(await run(`${query} ${flags}`))).toMatchObject({
      verified: true,
      contributors: 11,
      matches: [13],
    });
  const printed = await run(pay);
  expect(printed.match(/^voucher_/gm)).toHaveLength(1);
  expect(printed).toContain("Credits recorded as paid: 55.");
});
