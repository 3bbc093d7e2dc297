//! HTTP for both holders: routing, reading requests, and guarding the door.

mod extract;
mod gate;
mod listener;
mod metrics;
mod peer;
mod reply;

use std::sync::Arc;

use axum::Router;
use axum::extract::Request;
use axum::response::Response;
use axum::routing::{MethodFilter, on};
use futures::future::BoxFuture;

pub(crate) use self::extract::bearer;
pub use self::extract::{Body, Json, Path, Search};
pub(crate) use self::gate::Caller;
pub use self::gate::Gate;
pub(crate) use self::listener::Listener;
pub use self::listener::Tls;
pub(crate) use self::peer::Peer;
pub use self::reply::Endpoint;
pub(crate) use self::reply::Refusal;

/// The most bytes in the body of most routes.
pub const SMALL_BODY: usize = 64 << 10;
/// The most bytes in a body that holds submissions, keys, results or a roster.
pub const LARGE_BODY: usize = 5 << 20;

/// A route's own limit.
#[derive(Clone, Copy)]
struct BodyLimit(usize);

/// An endpoint with its state. All have this one type, so that the router is compiled once.
type Bound = Arc<dyn Fn(Request) -> BoxFuture<'static, Result<Response, Response>> + Send + Sync>;

/// Handlers, and a list of where they are.
#[derive(Default)]
pub struct Routes {
    router: Router,
    /// Each route's method and path.
    pub list: Vec<(&'static str, &'static str)>,
}

impl Routes {
    /// Starts a set of routes whose handlers share `state`.
    pub fn serving<S: Clone + Send + Sync + 'static>(state: &S) -> Builder<S> {
        Builder { state: state.clone(), routes: Self::default() }
    }

    /// Both sets.
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        Self { router: self.router.merge(other.router), list: [self.list, other.list].concat() }
    }

    fn add(&mut self, method: &'static str, path: &'static str, limit: usize, endpoint: Bound) {
        let handler = move |mut request: Request| {
            request.extensions_mut().insert(BodyLimit(limit));
            endpoint(request)
        };
        let filter = if method == "get" { MethodFilter::GET } else { MethodFilter::POST };
        self.router = std::mem::take(&mut self.router).route(path, on(filter, handler));
        self.list.push((method, path));
    }
}

/// Routes that are still being added to.
pub struct Builder<S> {
    state: S,
    routes: Routes,
}

impl<S: Clone + Send + Sync + 'static> Builder<S> {
    fn add<A>(
        mut self,
        method: &'static str,
        path: &'static str,
        limit: usize,
        endpoint: impl Endpoint<A, S>,
    ) -> Self {
        let state = self.state.clone();
        self.routes.add(
            method,
            path,
            limit,
            Arc::new(move |request| endpoint.answer(request, state.clone())),
        );
        self
    }

    /// Adds a `GET` route.
    #[must_use]
    pub fn get<A>(self, path: &'static str, endpoint: impl Endpoint<A, S>) -> Self {
        self.add("get", path, SMALL_BODY, endpoint)
    }

    /// Adds a `POST` route that takes a small body.
    #[must_use]
    pub fn post<A>(self, path: &'static str, endpoint: impl Endpoint<A, S>) -> Self {
        self.add("post", path, SMALL_BODY, endpoint)
    }

    /// Adds a `POST` route that takes a large body.
    #[must_use]
    pub fn post_large<A>(self, path: &'static str, endpoint: impl Endpoint<A, S>) -> Self {
        self.add("post", path, LARGE_BODY, endpoint)
    }

    /// The finished set.
    pub fn done(self) -> Routes {
        self.routes
    }
}
