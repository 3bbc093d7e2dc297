//! Calls from the other holder.

use axum::extract::{FromRequest, Request};
use axum::http::header;
use serde::de::DeserializeOwned;
use tpdm_core::primitives::signing::PublicKey;
use tpdm_native::call_signature;
use tpdm_native::support::{hash, parse_json};

use super::extract::read_body;
use super::reply::Refusal;
use crate::{Code, Result};

/// The other holder's key, as the gate hands it to each request.
#[derive(Clone)]
pub(super) struct PeerKey(pub PublicKey);

fn signed_hash(request: &Request) -> Option<String> {
    let header = request.headers().get(header::AUTHORIZATION)?.to_str().ok()?;
    call_signature::signed_hash(
        &request.extensions().get::<PeerKey>()?.0,
        request.uri().path(),
        header,
    )
}

/// The body of a call from the other holder. Nobody else's body is even read.
pub(crate) struct Peer(pub Vec<u8>);

impl Peer {
    pub fn json<T: DeserializeOwned>(&self) -> Result<T> {
        parse_json(&self.0)
    }
}

impl<S: Sync> FromRequest<S> for Peer {
    type Rejection = Refusal;

    async fn from_request(request: Request, _: &S) -> Result<Self, Refusal> {
        let refused = || {
            Code::Unauthorized
                .because("this needs the other holder's signature, and clocks within five minutes")
        };
        let signed = signed_hash(&request).ok_or_else(refused)?;
        let body = read_body(request).await?;
        if hex::encode(hash(&body)) == signed { Ok(Self(body)) } else { Err(refused().into()) }
    }
}
