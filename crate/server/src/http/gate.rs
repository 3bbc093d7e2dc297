//! What every request passes: rate and concurrency limits, CORS, security headers, log and metrics.
//!
//! The log names a request by its route's pattern alone. It has no address, token, id or body, so
//! it links no account to a pseudonym.

use std::net::{IpAddr, Ipv6Addr, SocketAddr, TcpListener};
use std::num::NonZeroU32;
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::Router;
use axum::extract::{ConnectInfo, MatchedPath, Request, State};
use axum::http::{HeaderValue, Method, StatusCode, Uri, header};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use governor::{DefaultKeyedRateLimiter, Quota, RateLimiter};
use tokio::sync::Semaphore;
use tower_http::cors::CorsLayer;

use super::listener::{Listener, Seats, Tls};
use super::metrics::{Metrics, render};
use super::peer::PeerKey;
use super::{Refusal, Routes};
use crate::holder::Base;
use crate::jobs::Jobs;
use crate::pages::{Pages, policy};
use crate::{Code, Error, Result};
use tpdm_native::market_file::{MarketFile, origin};

const MOST_REQUESTS_AT_ONCE: usize = 4096;
/// A client may be this many seconds' worth of requests ahead of its rate.
const BURST_SECONDS: NonZeroU32 = NonZeroU32::new(5).expect("not zero");

/// How a server meets the outside.
pub struct Gate {
    /// The market. Pages from the center's own address may always call both holders.
    pub market: MarketFile,
    /// Other origins whose pages may call this server.
    pub origins: Vec<String>,
    /// Requests per second from one address; none for no limit.
    pub rate: Option<NonZeroU32>,
    /// The most open connections. Where addresses are rated and not a proxy's, each gets a part.
    pub most_connections: usize,
    /// Whether a client's address is the last one in `X-Forwarded-For`.
    pub behind_proxy: bool,
    /// The site to serve, which may be empty.
    pub pages: Pages,
}

/// Where a request comes from.
#[derive(Clone)]
pub(crate) struct Caller {
    pub address: Option<IpAddr>,
    limiter: Option<Arc<(DefaultKeyedRateLimiter<IpAddr>, NonZeroU32)>>,
}

impl Caller {
    /// Counts work as that many requests, or as one whole burst if it is more.
    pub fn charge(&self, requests: usize) -> Result<()> {
        let requests = NonZeroU32::new(requests.try_into().unwrap_or(u32::MAX));
        let (Some(address), Some((limiter, burst)), Some(requests)) =
            (self.address, self.limiter.as_deref(), requests)
        else {
            return Ok(());
        };
        // The request itself has been counted, so a whole burst would never be available.
        let requests = requests.min(NonZeroU32::new(burst.get() - 1).unwrap_or(*burst));
        let allowed = matches!(limiter.check_key_n(&address, requests), Ok(Ok(())));
        Code::RateLimited.unless(allowed, "too many requests from your address: slow down")
    }
}

struct Guard {
    base: Arc<Base>,
    /// With the size of its burst.
    limiter: Option<Arc<(DefaultKeyedRateLimiter<IpAddr>, NonZeroU32)>>,
    places: Semaphore,
    behind_proxy: bool,
    peer: PeerKey,
    policy: HeaderValue,
    metrics: Arc<Metrics>,
}

impl Gate {
    /// The usual [`Gate::most_connections`].
    pub const MOST_CONNECTIONS: usize = 8192;

    /// Starts serving `routes` on a socket.
    pub(crate) fn open(
        self,
        (socket, tls): (TcpListener, Option<Tls>),
        routes: Routes,
        base: &Arc<Base>,
        jobs: &Jobs,
    ) -> Result<Listener> {
        let seats = Seats::new(self.most_connections, self.rate.is_some() && !self.behind_proxy);
        Listener::start(socket, tls, seats, self.guard(routes, base, jobs)?)
    }

    fn guard(self, routes: Routes, base: &Arc<Base>, jobs: &Jobs) -> Result<Router> {
        let value = |text: String| HeaderValue::try_from(text).map_err(Error::internal);
        let origins =
            self.origins.iter().chain([&self.market.center.url]).map(|url| value(origin(url)?));
        let cors = CorsLayer::new()
            .allow_origin(origins.collect::<Result<Vec<_>>>()?)
            .allow_methods([Method::GET, Method::POST])
            .allow_headers([header::AUTHORIZATION, header::CONTENT_TYPE])
            .max_age(Duration::from_secs(3600));
        let quota = |rate: NonZeroU32| {
            Quota::per_second(rate).allow_burst(rate.saturating_mul(BURST_SECONDS))
        };
        let guard = Arc::new(Guard {
            base: Arc::clone(base),
            limiter: self
                .rate
                .map(quota)
                .map(|quota| Arc::new((RateLimiter::keyed(quota), quota.burst_size()))),
            places: Semaphore::new(MOST_REQUESTS_AT_ONCE),
            behind_proxy: self.behind_proxy,
            peer: PeerKey(*base.market.key(base.role.other())),
            policy: value(policy(&self.market)? + "; frame-ancestors 'none'")?,
            metrics: Arc::new(Metrics::new(Arc::clone(base), jobs.clone())),
        });
        let tidied = Arc::clone(&guard);
        jobs.spawn(async move {
            while let Some((limiter, _)) = tidied.limiter.as_deref() {
                tokio::time::sleep(Duration::from_secs(10)).await;
                limiter.retain_recent();
            }
        });
        let pages = Arc::new(self.pages.for_market(&self.market)?);
        Ok(routes
            .and(Routes::serving(&guard.metrics).get("/metrics", render).done())
            .router
            .fallback(async move |uri: Uri| pages.serve(&uri))
            .method_not_allowed_fallback(async || {
                Refusal(Code::NotFound.because("this route does not take that method"))
            })
            .layer(from_fn_with_state(guard, pass))
            .layer(cors))
    }
}

/// What an address counts as. One IPv6 subscriber has a whole /64.
pub(super) fn subscriber(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        address => address,
    }
}

/// The last address in an `X-Forwarded-For`. Some proxies add the port, or brackets.
fn last_forwarded(list: &[u8]) -> Option<IpAddr> {
    let last = str::from_utf8(list.rsplit(|byte| *byte == b',').next()?).ok()?.trim();
    let with_port = last.parse().map(|address: SocketAddr| address.ip());
    with_port.or_else(|_| last.trim_matches(['[', ']']).parse()).ok()
}

impl Guard {
    /// The address that a request counts against.
    fn client(&self, request: &Request) -> Option<IpAddr> {
        let forwarded = request
            .headers()
            .get_all("x-forwarded-for")
            .iter()
            .next_back()
            .filter(|_| self.behind_proxy);
        let forwarded = forwarded.and_then(|list| last_forwarded(list.as_bytes()));
        let direct =
            || request.extensions().get().map(|ConnectInfo::<SocketAddr>(address)| address.ip());
        forwarded.or_else(direct).map(subscriber)
    }

    /// A holder that is behind may say no only because it has forgotten, so that no is not final.
    /// The exceptions are what the other holder needs to hear if it is catching up as well.
    async fn reconsider(&self, route: &str, response: Response) -> Result<Response> {
        let from_memory = [StatusCode::NOT_FOUND, StatusCode::CONFLICT, StatusCode::GONE];
        let exempt =
            ["other", "/v1/board/checkpoint", "/v1/board/entries", "/v1/peer/rounds/{round}/rows"];
        let doubtful = from_memory.contains(&response.status()) && !exempt.contains(&route);
        if doubtful && !self.base.is_current(&mut self.base.store.read().await?).await? {
            return Err(self.base.behind());
        }
        Ok(response)
    }

    async fn admit(&self, route: &str, mut request: Request, next: Next) -> Result<Response> {
        request.extensions_mut().insert(self.peer.clone());
        // A flood must not part the holders. A stranger on these routes is refused before its body is read.
        if route.starts_with("/v1/peer/") {
            return Ok(next.run(request).await);
        }
        let caller = Caller { address: self.client(&request), limiter: self.limiter.clone() };
        caller.charge(1)?;
        request.extensions_mut().insert(caller);
        let _place = self
            .places
            .try_acquire()
            .map_err(|_| Code::Busy.because("too many requests are under way: try again"))?;
        Ok(next.run(request).await)
    }
}

async fn pass(State(guard): State<Arc<Guard>>, request: Request, next: Next) -> Response {
    let route = request.extensions().get().map_or("other", MatchedPath::as_str).to_owned();
    let began = Instant::now();
    let response = guard.admit(&route, request, next).await.map_err(Refusal).into_response();
    let mut response = guard.reconsider(&route, response).await.map_err(Refusal).into_response();
    let (status, took) = (response.status().as_u16(), began.elapsed());
    guard.metrics.record(&route, status, took);
    tracing::debug!(route, status, milliseconds = took.as_millis() as u64, "request");
    let headers = response.headers_mut();
    headers.insert(header::CONTENT_SECURITY_POLICY, guard.policy.clone());
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.insert(header::REFERRER_POLICY, HeaderValue::from_static("no-referrer"));
    headers.entry(header::CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
    response
}
