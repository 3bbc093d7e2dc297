//! Calls from one holder to the other, signed with the key that the market file pins.
//!
//! The header is `TPDM-Peer TIME.HASH.SIGNATURE`, over `PATH "\n" TIME "\n" HASH`. A replay within
//! the time window does no harm, since every such call is idempotent.

use axum::extract::{FromRequest, Request};
use axum::http::header;
use serde::de::DeserializeOwned;
use tpdm_core::primitives::signing::{PublicKey, SigningKey, Tag};

use super::extract::{parse_json, read_body};
use crate::api::Hex;
use crate::support::{hash, now};
use crate::{Code, Error, Result};

/// How far the holders' clocks may differ.
const WINDOW_SECONDS: u64 = 300;

/// The other holder's key, as the gate hands it to each request.
#[derive(Clone)]
pub(super) struct PeerKey(pub PublicKey);

fn signed_part(path: &str, time: &str, body_hash: &str) -> String {
    format!("{path}\n{time}\n{body_hash}")
}

pub(super) fn authorization(key: &SigningKey, path: &str, body: &[u8]) -> String {
    let (time, body_hash) = (now().to_string(), hex::encode(hash(body)));
    let signature = key.sign(Tag::Call, signed_part(path, &time, &body_hash).as_bytes());
    format!("TPDM-Peer {time}.{body_hash}.{}", hex::encode(signature))
}

/// The hash of the body that the other holder has signed for this path, just now.
fn signed_hash(request: &Request) -> Option<String> {
    let header =
        request.headers().get(header::AUTHORIZATION)?.to_str().ok()?.strip_prefix("TPDM-Peer ")?;
    let [time, body_hash, signature] = header.splitn(3, '.').collect::<Vec<_>>().try_into().ok()?;
    let signature = Hex(hex::decode(signature).ok()?).array().ok()?;
    let PeerKey(key) = request.extensions().get()?;
    let fresh = time.parse::<u64>().ok()?.abs_diff(now()) <= WINDOW_SECONDS;
    let message = signed_part(request.uri().path(), time, body_hash);
    (fresh && key.signed(Tag::Call, message.as_bytes(), &signature)).then(|| body_hash.to_owned())
}

/// The body of a call from the other holder. Nobody else's body is even read.
pub(crate) struct Peer(pub Vec<u8>);

impl Peer {
    pub fn json<T: DeserializeOwned>(&self) -> Result<T> {
        parse_json(&self.0)
    }
}

impl<S: Sync> FromRequest<S> for Peer {
    type Rejection = Error;

    async fn from_request(request: Request, _: &S) -> Result<Self> {
        let refused = || {
            Code::Unauthorized
                .because("this needs the other holder's signature, and clocks within five minutes")
        };
        let signed = signed_hash(&request).ok_or_else(refused)?;
        let body = read_body(request).await?;
        if hex::encode(hash(&body)) == signed { Ok(Self(body)) } else { Err(refused()) }
    }
}
