//! Makes HTTP of a handler's result. Every fault is answered as the same JSON.

use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use futures::future::BoxFuture;

use crate::{Code, Error, Result};

/// An error on its way out.
pub struct Refusal(pub Error);

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let Self(mut error) = self;
        if error.code == Code::Internal {
            tracing::error!(%error, "a request failed");
            error.message = "the server could not do it, and its log says why: try again".into();
        }
        let status =
            StatusCode::from_u16(error.code.status()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let later = matches!(error.code, Code::RateLimited | Code::Busy);
        let mut response = (status, axum::Json(error)).into_response();
        if later {
            response.headers_mut().insert(header::RETRY_AFTER, HeaderValue::from(1));
        }
        response
    }
}

/// A function from a request's parts, as its arguments name them, to a [`Result`].
pub trait Endpoint<Arguments, S>: Copy + Send + Sync + 'static {
    /// Reads the arguments, and answers.
    fn answer(self, request: Request, state: S) -> BoxFuture<'static, Result<Response, Response>>;
}

macro_rules! endpoints {
    ($(($($part:ident $name:ident),*))*) => {$(
        impl<F, Reply, T, S, Via, $($part,)* Last> Endpoint<(Via, $($part,)* Last), S> for F
        where
            F: FnOnce($($part,)* Last) -> Reply + Copy + Send + Sync + 'static,
            Reply: Future<Output = Result<T>> + Send,
            T: IntoResponse,
            S: Send + Sync + 'static,
            $($part: FromRequestParts<S> + Send,)*
            Last: FromRequest<S, Via> + Send,
        {
            fn answer(self, request: Request, state: S) -> BoxFuture<'static, Result<Response, Response>> {
                Box::pin(async move {
                    #[allow(unused_mut, reason = "some have only the last argument")]
                    let (mut parts, body) = request.into_parts();
                    $(let $name = $part::from_request_parts(&mut parts, &state).await.map_err(IntoResponse::into_response)?;)*
                    let request = Request::from_parts(parts, body);
                    let last = Last::from_request(request, &state).await.map_err(IntoResponse::into_response)?;
                    Ok(self($($name,)* last).await.map_err(Refusal).into_response())
                })
            }
        }
    )*};
}

endpoints! { () (A a) (A a, B b) (A a, B b, C c) }
