//! Calls from one holder to the other, signed with the key that the market file pins.
//!
//! The header is `TPDM-Peer TIME.HASH.SIGNATURE`, over `PATH "\n" TIME "\n" HASH`. A replay within
//! the time window does no harm, since every such call is idempotent.

use tpdm_core::api::Hex;
use tpdm_core::primitives::signing::{PublicKey, SigningKey, Tag};

use crate::support::{hash, now};

/// How far the holders' clocks may differ.
const WINDOW_SECONDS: u64 = 300;

fn signed_part(path: &str, time: &str, body_hash: &str) -> String {
    format!("{path}\n{time}\n{body_hash}")
}

pub(crate) fn authorization(key: &SigningKey, path: &str, body: &[u8]) -> String {
    let (time, body_hash) = (now().to_string(), hex::encode(hash(body)));
    let signature = key.sign(Tag::Call, signed_part(path, &time, &body_hash).as_bytes());
    format!("TPDM-Peer {time}.{body_hash}.{}", hex::encode(signature))
}

/// The hash, in hexadecimal, of the body that this key has signed for this path, just now.
pub fn signed_hash(key: &PublicKey, path: &str, header: &str) -> Option<String> {
    let parts = header.strip_prefix("TPDM-Peer ")?.splitn(3, '.');
    let [time, body_hash, signature] = parts.collect::<Vec<_>>().try_into().ok()?;
    let signature = Hex(hex::decode(signature).ok()?).array().ok()?;
    let fresh = time.parse::<u64>().ok()?.abs_diff(now()) <= WINDOW_SECONDS;
    let message = signed_part(path, time, body_hash);
    (fresh && key.signed(Tag::Call, message.as_bytes(), &signature)).then(|| body_hash.to_owned())
}
