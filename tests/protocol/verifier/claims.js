// "Answer": the value proof that each ciphertext does or does not match, which Marks use too.
import { join, u8 } from "./bytes.js";
import { readValueProof, valueProofHolds } from "./value-proof.js";

/** Reads one proof. `claims` has a flag for each of the `ciphertexts`. */
export function claimsHold(input, groups, transcript, { bound, largest }, claims, ciphertexts) {
  const ranges = claims.map((matched) => BigInt(matched ? bound - 1 : largest - bound));
  if (ranges.some((range) => range < 0n)) return false;
  const polynomials = claims.map(
    (matched, at) => (values, xi) => xi * (values[at] + xi * BigInt(matched ? 0 : bound)),
  );
  transcript.append({ claims: join(claims.map(u8)) });
  return valueProofHolds(readValueProof(input, groups, ranges), transcript, { polynomials, ...ciphertexts });
}
