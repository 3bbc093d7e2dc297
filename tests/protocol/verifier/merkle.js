// "Merkle trees".
import { sha256 } from "@noble/hashes/sha2.js";
import { join, many, u8 } from "./bytes.js";

const node = (left, right) => sha256(join(u8(1), left, right));

export function isIndexSet(positions, size) {
  return (
    positions.at(-1) < size && positions.every((position, at) => at === 0 || positions[at - 1] < position)
  );
}

/** Reads the path of some leaves. Returns the root, and that of the leaves before the first of them. */
export function readPath(input, size, positions, leaves) {
  if (!isIndexSet(positions, size)) throw new Error("the positions are no index set");
  const earlier = [];
  let next = 0;
  const walk = (start, end) => {
    if (next === positions.length || positions[next] >= end) {
      const hash = input.hash();
      if (next === 0) earlier.push(hash);
      return hash;
    }
    if (end - start === 1) return sha256(join(u8(0), leaves[next++]));
    let left = 1;
    while (2 * left < end - start) left *= 2;
    return node(walk(start, start + left), walk(start + left, end));
  };
  const root = walk(0, size);
  return {
    root,
    before: earlier.length ? earlier.reduceRight((right, left) => node(left, right)) : sha256(join()),
  };
}

/** The path of all the leaves is empty, so there is nothing to read. */
export function rootOf(leaves) {
  return readPath(
    null,
    leaves.length,
    many(leaves.length, (at) => at),
    leaves,
  ).root;
}
