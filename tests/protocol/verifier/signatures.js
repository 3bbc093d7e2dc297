// "Signatures".
import { ed25519 } from "@noble/curves/ed25519.js";
import { join, u8 } from "./bytes.js";

export function signed(key, tag, bytes, signature) {
  return ed25519.verify(signature, join("TPDM-v1/", tag, u8(0), bytes), key, { zip215: false });
}

export function bothSigned(market, tag, bytes, signatures) {
  return market.every((key, holder) => signed(key, tag, bytes, signatures[holder]));
}
