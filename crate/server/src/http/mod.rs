//! HTTP for both holders: routing, reading requests, guarding the door, and calling out.

mod extract;
mod gate;
mod link;
mod listener;
mod metrics;
mod peer;

use axum::handler::Handler;
use axum::routing::{get, post};
use axum::{Extension, Router};

pub(crate) use self::extract::bearer;
pub use self::extract::{Body, Json, Path, Search};
pub(crate) use self::gate::Caller;
pub use self::gate::Gate;
pub use self::link::{Call, Link};
pub(crate) use self::listener::Listener;
pub use self::listener::Tls;
pub(crate) use self::peer::Peer;

/// The most bytes in the body of most routes.
pub const SMALL_BODY: usize = 64 << 10;
/// The most bytes in a body that holds submissions, keys, results or a roster.
pub const LARGE_BODY: usize = 5 << 20;

/// A route's own limit.
#[derive(Clone, Copy)]
struct BodyLimit(usize);

/// Handlers, and a list of where they are.
pub struct Routes {
    router: Router,
    /// Each route's method and path.
    pub list: Vec<(&'static str, &'static str)>,
}

impl Routes {
    /// Starts a set of routes whose handlers share `state`.
    pub fn serving<S: Clone + Send + Sync + 'static>(state: &S) -> Builder<S> {
        Builder { state: state.clone(), router: Router::new(), list: Vec::new() }
    }

    /// Both sets.
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        Self { router: self.router.merge(other.router), list: [self.list, other.list].concat() }
    }
}

/// Routes that are still being added to.
pub struct Builder<S> {
    state: S,
    router: Router<S>,
    list: Vec<(&'static str, &'static str)>,
}

impl<S: Clone + Send + Sync + 'static> Builder<S> {
    /// Adds a `GET` route.
    #[must_use]
    pub fn get<T: 'static>(mut self, path: &'static str, handler: impl Handler<T, S>) -> Self {
        self.list.push(("get", path));
        Self { router: self.router.route(path, get(handler)), ..self }
    }

    /// Adds a `POST` route that takes a small body.
    #[must_use]
    pub fn post<T: 'static>(mut self, path: &'static str, handler: impl Handler<T, S>) -> Self {
        self.list.push(("post", path));
        Self { router: self.router.route(path, post(handler)), ..self }
    }

    /// Adds a `POST` route that takes a large body.
    #[must_use]
    pub fn post_large<T: 'static>(self, path: &'static str, handler: impl Handler<T, S>) -> Self {
        self.post(path, handler.layer(Extension(BodyLimit(LARGE_BODY))))
    }

    /// The finished set.
    pub fn done(self) -> Routes {
        Routes { router: self.router.with_state(self.state), list: self.list }
    }
}
