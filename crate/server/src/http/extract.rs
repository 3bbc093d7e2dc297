//! Reads the parts of a request, within limits.

use std::time::Duration;

use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::header;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use serde::{Serialize, de::DeserializeOwned};
use tokio::sync::Semaphore;
use tpdm_core::primitives::Hash;

use super::reply::Refusal;
use super::{BodyLimit, SMALL_BODY};
use crate::{Code, Error, Result};
use tpdm_native::support::{hash, parse_json};

/// A client has this long for a body, and a second more for each `SLOWEST_RATE` bytes of it.
const BODY_TIMEOUT: Duration = Duration::from_secs(10);
const SLOWEST_RATE: usize = 64 << 10;

/// Bytes of large bodies that strangers may be sending at once.
static UPLOADS: Semaphore = Semaphore::const_new(128 << 20);

fn too_large(limit: usize) -> Error {
    Code::TooLarge.because(format!("this route takes a body of at most {limit} bytes"))
}

/// The most bytes that a request's body can turn out to have.
fn declared_len(request: &Request) -> Result<usize> {
    let limit = request.extensions().get().map_or(SMALL_BODY, |BodyLimit(limit)| *limit);
    match axum::body::HttpBody::size_hint(request.body()).exact() {
        Some(len) if len > limit as u64 => Err(too_large(limit)),
        len => Ok(len.map_or(limit, |len| len as usize)),
    }
}

pub(super) async fn read_body(request: Request) -> Result<Vec<u8>> {
    let len = declared_len(&request)?;
    let patience = BODY_TIMEOUT + Duration::from_secs((len / SLOWEST_RATE) as u64);
    let read = tokio::time::timeout(patience, axum::body::to_bytes(request.into_body(), len)).await;
    let body = read.map_err(|_| Code::Timeout.because("the request's body came too slowly"))?;
    body.map(Vec::from).map_err(|_| too_large(len))
}

/// A request's whole body.
pub struct Body(pub Vec<u8>);

impl<S: Sync> FromRequest<S> for Body {
    type Rejection = Refusal;

    async fn from_request(request: Request, _: &S) -> Result<Self, Refusal> {
        let len = declared_len(&request)?;
        let room = UPLOADS.try_acquire_many(if len > SMALL_BODY { len as u32 } else { 0 });
        let _room = room
            .map_err(|_| Code::Busy.because("too many large requests are under way: try again"))?;
        Ok(Self(read_body(request).await?))
    }
}

/// A JSON body, of a request or a response.
pub struct Json<T>(pub T);

impl<S: Sync, T: DeserializeOwned> FromRequest<S> for Json<T> {
    type Rejection = Refusal;

    async fn from_request(request: Request, state: &S) -> Result<Self, Refusal> {
        Ok(Self(parse_json(&Body::from_request(request, state).await?.0)?))
    }
}

impl<T: Serialize> IntoResponse for Json<T> {
    fn into_response(self) -> Response {
        axum::Json(self.0).into_response()
    }
}

/// The variable parts of a route's path.
pub struct Path<T>(pub T);

impl<S: Send + Sync, T: DeserializeOwned + Send> FromRequestParts<S> for Path<T> {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Refusal> {
        let path = axum::extract::Path::from_request_parts(parts, state).await;
        path.map(|path| Self(path.0))
            .map_err(|error| Code::InvalidArgument.because(error.body_text()).into())
    }
}

/// The parameters behind a `?`.
pub struct Search<T>(pub T);

impl<S: Sync, T: DeserializeOwned> FromRequestParts<S> for Search<T> {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Refusal> {
        let search = axum::extract::Query::try_from_uri(&parts.uri);
        search
            .map(|search| Self(search.0))
            .map_err(|error| Code::InvalidArgument.because(error.body_text()).into())
    }
}

/// The hash of a request's bearer token. Comparing hashes leaks nothing of the token by its timing.
pub(crate) fn bearer(parts: &Parts) -> Option<Hash> {
    parts.headers.get(header::AUTHORIZATION)?.to_str().ok()?.strip_prefix("Bearer ").map(hash)
}
