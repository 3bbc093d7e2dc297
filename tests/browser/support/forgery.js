// Messages that no honest client or holder would make, built from the protocol's description.
import { createHash, randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { bls12_381 } from "@noble/curves/bls12-381.js";
import { ed25519 } from "@noble/curves/ed25519.js";

const [HEADER, ROUND, PSEUDONYM, POINT] = [2, 32, 80, 48];
const [ENTRY, CHECKPOINT, PAGE] = [6, 7, 11].map((kind) => Buffer.of(1, kind));
const WHITELIST = Buffer.of(2);
const { Point } = bls12_381.G1;

const sha256 = (...parts) => createHash("sha256").update(Buffer.concat(parts)).digest();
const u32 = (value) => Buffer.from(value.toString(16).padStart(8, "0"), "hex");

/** A copy with the lowest bit of one byte changed. A negative position counts from the end. */
export function flipped(bytes, position) {
  const copy = Buffer.from(bytes);
  copy[(position + copy.length) % copy.length] ^= 1;
  return copy;
}

function challenge(items) {
  const item = ([name, data]) => [
    Buffer.of(name.length),
    Buffer.from(name),
    u32(data.length),
    Buffer.from(data),
  ];
  const seed = sha256(...Object.entries(items).flatMap(item));
  const wide = Buffer.concat([sha256(seed, u32(0)), sha256(seed, u32(1))]);
  return BigInt(`0x${wide.toString("hex")}`) % bls12_381.fields.Fr.ORDER;
}

/** A submission whose proof is spoiled, and whose signature no longer fits: anyone could make it. */
export function spoiled(submission) {
  return flipped(submission, -POINT - 1);
}

/** The same, signed again with its owner's credential. */
export function spoiledAndSigned(submission, credential, slots) {
  const unsigned = spoiled(submission).subarray(0, -POINT);
  const rowStart = HEADER + ROUND + PSEUDONYM;
  const proofStart = rowStart + (slots + 1) * POINT;
  const h = challenge({
    "TPDM-v1": "submission",
    round: unsigned.subarray(HEADER, HEADER + ROUND),
    pseudonym: unsigned.subarray(HEADER + ROUND, rowStart),
    ciphertext: unsigned.subarray(rowStart, proofStart),
    proof: sha256(unsigned.subarray(proofStart)),
    h: "",
  });
  const keys = credential.subarray(HEADER + PSEUDONYM);
  const [first, second] = [keys.subarray(0, POINT), keys.subarray(POINT)].map((key) => Point.fromBytes(key));
  return Buffer.concat([unsigned, first.add(second.multiply(h)).toBytes()]);
}

function signCheckpoint({ dir, market }, size, root) {
  const holders = ["center", "provider"];
  const head = Buffer.concat([u32(0), u32(size), root]);
  const keys = holders.map((holder) => Buffer.from(market[holder].key, "hex"));
  const message = Buffer.concat([Buffer.from("TPDM-v1/checkpoint\0"), ...keys, head]);
  const seedOf = (holder) => Buffer.from(readFileSync(join(dir, holder, "secret.key"), "utf8").trim(), "hex");
  const signatures = holders.map((holder) => ed25519.sign(message, seedOf(holder)));
  return Buffer.concat([CHECKPOINT, head, ...signatures]);
}

/** A checkpoint of the same size over another history, which both holders' own keys have signed. */
export function forkedCheckpoint(operator, checkpoint) {
  return signCheckpoint(operator, Number(checkpoint.readBigUInt64BE(HEADER)), randomBytes(32));
}

/** A signed board of made-up whitelist entries: far more than a test has time to contribute. */
export function longBoard(operator, round, size) {
  const start = Buffer.concat([ENTRY, Buffer.from(round.id, "hex"), WHITELIST]);
  const entries = Array.from({ length: size }, (_, index) =>
    Buffer.concat([start, u32(index), randomBytes(PSEUDONYM), Buffer.alloc(33)]),
  );
  const tree = (from, to) => {
    if (to - from === 1) return { from, to, hash: sha256(Buffer.of(0), entries[from]) };
    const middle = from + 2 ** Math.floor(Math.log2(to - from - 1));
    const halves = [tree(from, middle), tree(middle, to)];
    return { from, to, halves, hash: sha256(Buffer.of(1), ...halves.map(({ hash }) => hash)) };
  };
  const root = tree(0, size);
  const proof = (node, from, to) =>
    node.to <= from || node.from >= to
      ? [node.hash]
      : (node.halves ?? []).flatMap((half) => proof(half, from, to));
  return {
    checkpoint: signCheckpoint(operator, size, root.hash),
    page: (from, to) => Buffer.concat([PAGE, ...entries.slice(from, to), ...proof(root, from, to)]),
  };
}

/** Answers a request as a holder would, so that the browser lets the page read it. */
export function answer(route, status, json) {
  return route.fulfill({ status, json, headers: { "access-control-allow-origin": "*" } });
}

/** Holds back every request that matches, until the returned function is called. */
export async function holdBack(page, pattern) {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  await page.route(pattern, (route) => released.then(() => route.fallback()));
  return release;
}
