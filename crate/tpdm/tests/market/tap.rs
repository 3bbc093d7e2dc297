//! Real holders, with every call to and between them recorded, and a test's hand on any one step.

use std::net::SocketAddr;
use std::sync::{Arc, Mutex};

use axum::extract::Request as HttpRequest;
use axum::http::StatusCode;
use tokio::sync::{mpsc, oneshot};
use tpdm::client::{Client, Memory};
use tpdm_core::market::board::Extension;
use tpdm_core::market::entry::Event;
use tpdm_core::market::round::Round;
use tpdm_core::market::{Holder, Market};
use tpdm_core::sale::request::{Ask, Request};
use tpdm_native::market_file::MarketFile;
use tpdm_native::plan::Plan;

use crate::cluster::*;
use crate::scene::*;

/// The calls of a blind query, in order.
pub const STEPS: [&str; 10] = [
    "charge",
    "center's opening",
    "provider's opening",
    "buyer's key",
    "halves",
    "part",
    "shuffle",
    "verdict",
    "countersignature",
    "outcome",
];

/// A call that was answered.
#[derive(Clone)]
pub struct Seen {
    pub to: Holder,
    pub step: &'static str,
    pub path: String,
    pub body: Vec<u8>,
    pub reply: Vec<u8>,
}

fn step_of(market: &Market, to: Holder, path: &str, body: &[u8]) -> &'static str {
    if let Ok(request) = Request::from_bytes(market, to, body) {
        return match request.ask {
            Ask::Opening { .. } => STEPS[1 + to as usize],
            Ask::Key(_) => "buyer's key",
            Ask::Outcome => "outcome",
            _ => "",
        };
    }
    if let Ok(extension) = Extension::from_bytes(market, body) {
        let has_verdict =
            extension.entries.iter().any(|entry| matches!(entry.event, Event::Verdict { .. }));
        return if has_verdict { "countersignature" } else { "" };
    }
    match path.split('/').collect::<Vec<_>>()[..] {
        [_, _, "peer", _, _, "queries"] => "charge",
        [_, _, "peer", _, _, "key"] => "halves",
        [_, _, "peer", _, _, "parts", _] => "part",
        [_, _, "peer", _, _, "shuffles", _] => "shuffle",
        [_, _, "peer", _, _, "verdict"] => "verdict",
        _ => "",
    }
}

type Pauses = mpsc::UnboundedSender<oneshot::Sender<()>>;
type Alteration = (&'static str, fn(&mut Vec<u8>));

#[derive(Default)]
struct Hand {
    seen: Vec<Seen>,
    trap: Option<(&'static str, Pauses)>,
    alteration: Option<Alteration>,
}

/// A sealed blind round, whose first five of ten rows are `[0, 0]`.
pub struct Tapped {
    pub cluster: Cluster,
    pub servers: [Process; 2],
    pub round: Round,
    pub token: String,
    file: MarketFile,
    hand: Arc<Mutex<Hand>>,
}

async fn tap(
    address: SocketAddr,
    (to, target): (Holder, SocketAddr),
    market: Market,
    hand: Arc<Mutex<Hand>>,
) {
    let client = reqwest::Client::builder().no_proxy().pool_max_idle_per_host(0).build().unwrap();
    let pass = async move |request: HttpRequest| {
        let ((parts, body), lost) = (request.into_parts(), StatusCode::BAD_GATEWAY);
        let (path, body) =
            (parts.uri.to_string(), axum::body::to_bytes(body, usize::MAX).await.or(Err(lost))?);
        let step = step_of(&market, to, &path, &body);
        let trap = hand.lock().unwrap().trap.take_if(|(trapped, _)| *trapped == step);
        let call =
            client.request(parts.method, format!("http://{target}{path}")).headers(parts.headers);
        // In a task of its own, since the caller may be killed meanwhile.
        let passed = tokio::spawn(async move {
            let pause = async || {
                let (go, paused) = oneshot::channel();
                if trap.as_ref().is_some_and(|(_, pauses)| pauses.send(go).is_ok()) {
                    let _ = paused.await;
                }
            };
            pause().await;
            let response = call.body(body.clone()).send().await.ok()?;
            let (status, mut reply) = (response.status(), response.bytes().await.ok()?.to_vec());
            if status.is_success() {
                let mut hand = hand.lock().unwrap();
                hand.seen.push(Seen { to, step, path, body: body.to_vec(), reply: reply.clone() });
                hand.alteration
                    .filter(|(altered, _)| *altered == step)
                    .inspect(|(_, alter)| alter(&mut reply));
            }
            pause().await;
            trap.is_none().then_some((status, reply))
        });
        passed.await.unwrap().ok_or(lost)
    };
    let listener = tokio::net::TcpListener::bind(address).await.unwrap();
    tokio::spawn(axum::serve(listener, axum::Router::new().fallback(pass)).into_future());
}

impl Tapped {
    pub async fn start() -> Self {
        let taps = [free_address(), free_address()];
        let cluster = Cluster::new(
            [1, 0].map(|other| format!("{UNLIMITED}peer_url = 'http://{}'", taps[other])),
        );
        let (mut file, hand) = (cluster.homes[0].market().unwrap(), Arc::default());
        for (home, address) in cluster.homes.iter().zip(taps) {
            tap(
                address,
                (home.role, home.config.listen),
                file.market().unwrap(),
                Arc::clone(&hand),
            )
            .await;
        }
        [file.center.url, file.provider.url] = taps.map(|address| format!("http://{address}"));
        let (users, servers) = (&cluster.users, cluster.serve_both().await);
        let plan =
            Plan { least_contributors: Some(10), budget_per_consumer: Some(100), ..blind_plan() };
        let round = users.open(&plan).await;
        users.crowd(&round, 5, 0).await;
        users.crowd(&round, 5, 9).await;
        users.close(&round).await;
        Self { token: users.token().await, cluster, servers, round, file, hand }
    }

    /// A buyer who remembers nothing yet, and whose calls are tapped too.
    pub fn device(&self) -> Users {
        Users {
            client: Client::new(&self.file, Memory::fleeting()).unwrap(),
            ..self.cluster.users.clone()
        }
    }

    /// The calls since this was last asked.
    pub fn seen(&self) -> Vec<Seen> {
        std::mem::take(&mut self.hand.lock().unwrap().seen)
    }

    /// Stops the next call of a step before it is passed on, and again after; then loses its reply.
    /// Each stop lasts until what is received is dropped.
    pub fn trap(&self, step: &'static str) -> mpsc::UnboundedReceiver<oneshot::Sender<()>> {
        let (pauses, received) = mpsc::unbounded_channel();
        self.hand.lock().unwrap().trap = Some((step, pauses));
        received
    }

    /// Changes every reply of a step from now on.
    pub fn alter(&self, alteration: Option<Alteration>) {
        self.hand.lock().unwrap().alteration = alteration;
    }
}
