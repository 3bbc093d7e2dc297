//! What the pages do, from Rust: contribute, buy, and audit against running servers.

mod buy;
mod contribute;
mod memory;
mod operator;

use std::sync::Arc;
use std::time::{Duration, Instant};

use tpdm_core::protocol::RoundId;
use tpdm_core::protocol::board::Checkpoint;
use tpdm_core::protocol::market::{Holder, Market};
use tpdm_core::protocol::round::Round;
use tpdm_core::protocol::seal::SealedRound;
use tpdm_server::api::{Phase, RoundStatus};
use tpdm_server::http::{Call, Link};
use tpdm_server::market_file::MarketFile;

pub use self::buy::{Order, Purchase};
pub use self::contribute::Receipt;
pub use self::memory::Memory;
pub use self::operator::{Closing, Operator};
use crate::{Code, Result};

/// How long a holder may be away before a client gives up.
const PATIENCE: Duration = Duration::from_secs(30);

/// Waits a little longer each time.
struct Backoff {
    began: Instant,
    pause: Duration,
}

impl Backoff {
    fn new() -> Self {
        Self { began: Instant::now(), pause: Duration::from_millis(20) }
    }

    async fn wait(&mut self) {
        tokio::time::sleep(self.pause).await;
        self.pause = (self.pause * 3 / 2).min(Duration::from_millis(500));
    }

    fn is_spent(&self) -> bool {
        self.began.elapsed() > PATIENCE
    }
}

/// Sends an idempotent call until it has a final answer, or patience runs out.
async fn persist(call: Call<'_>) -> Result<Vec<u8>> {
    let mut backoff = Backoff::new();
    loop {
        match call.clone().bytes().await {
            Err(error) if error.code.is_transient() && !backoff.is_spent() => backoff.wait().await,
            answer => return answer,
        }
    }
}

/// A refusal to give evidence becomes empty evidence, which fails the check that needs it.
async fn evidence(call: Call<'_>) -> Result<Vec<u8>> {
    persist(call)
        .await
        .or_else(|error| if error.code.is_transient() { Err(error) } else { Ok(Vec::new()) })
}

fn parse<T: serde::de::DeserializeOwned>(reply: &[u8]) -> Result<T> {
    serde_json::from_slice(reply)
        .map_err(|_| Code::Malformed.because("a holder's answer is not the expected JSON"))
}

/// Finds the round whose id begins with `name`, or else the newest with that title, if possible
/// among those in the `wanted` phase. Two open ones are refused: what is done to them is for good.
pub async fn find_round(link: &Link, name: &str, wanted: Phase) -> Result<RoundStatus> {
    let rounds: Vec<RoundStatus> = link.get("/v1/rounds").parse().await?;
    let by_id: Vec<_> = rounds
        .iter()
        .filter(|round| name.len() >= 4 && round.id.to_string().starts_with(name))
        .collect();
    let by_title: Vec<_> =
        rounds.iter().filter(|round| round.title.to_lowercase() == name.to_lowercase()).collect();
    let in_phase: Vec<_> = by_title.iter().copied().filter(|round| round.phase == wanted).collect();
    let ambiguous =
        by_id.len() > 1 || (by_id.is_empty() && wanted == Phase::Open && in_phase.len() > 1);
    Code::InvalidArgument
        .unless(!ambiguous, &format!("several rounds answer to “{name}”: name one by its id"))?;
    let found = [by_id, in_phase, by_title].concat().first().copied().cloned();
    found.ok_or_else(|| {
        Code::NotFound
            .because(format!("no round has the id or title “{name}”: `tpdm rounds` lists them"))
    })
}

/// One person's, or one organisation's, way into a market.
#[derive(Clone)]
pub struct Client {
    /// The pinned keys.
    pub market: Market,
    /// The center.
    pub center: Link,
    /// The provider.
    pub provider: Link,
    memory: Arc<Memory>,
    /// Held while the last checkpoint is compared and replaced.
    watching: Arc<tokio::sync::Mutex<()>>,
}

impl Client {
    /// A client of the market in this file.
    pub fn new(file: &MarketFile, memory: Memory) -> Result<Self> {
        Ok(Self {
            market: file.market()?,
            center: Link::new(Holder::Center, &file.center.url)?,
            provider: Link::new(Holder::Provider, &file.provider.url)?,
            memory: Arc::new(memory),
            watching: Arc::default(),
        })
    }

    /// The link to one holder.
    pub fn link(&self, holder: Holder) -> &Link {
        [&self.center, &self.provider][holder as usize]
    }

    /// A round, checked against the pinned keys.
    pub async fn round(&self, id: RoundId) -> Result<Round> {
        let round = Round::from_bytes(
            &self.market,
            &persist(self.center.get(&format!("/v1/rounds/{id}"))).await?,
        )?;
        Code::VerificationFailed
            .unless(round.id() == id, "the center sent another round than the one asked for")?;
        Ok(round)
    }

    /// A round with its seal.
    pub async fn sealed(&self, round: &Round) -> Result<SealedRound> {
        Ok(SealedRound::from_bytes(
            round,
            &persist(self.center.get(&format!("/v1/rounds/{}/seal", round.id()))).await?,
        )?)
    }

    /// Holds a checkpoint to the last one that this client saw, and keeps the later of the two.
    pub async fn witness(&self, seen: &Checkpoint) -> Result<()> {
        let _turn = self.watching.lock().await;
        let key = Memory::key("checkpoint", &[&self.market.to_bytes()]);
        let kept = self
            .memory
            .get(&key)?
            .map(|kept| Checkpoint::from_bytes(&self.market, &kept))
            .transpose()?;
        if let Some(kept) = &kept.as_ref().filter(|kept| kept.head() != seen.head()) {
            let sizes = [kept.head().size, seen.head().size];
            let path = format!(
                "/v1/board/consistency?from={}&to={}",
                sizes[0].min(sizes[1]),
                sizes[0].max(sizes[1])
            );
            // A center that cannot prove what it signed has lost or changed it.
            let proof = evidence(self.center.get(&path)).await?;
            seen.verify_history(kept.head(), &proof)?;
        }
        if kept.is_none_or(|kept| kept.head().size < seen.head().size) {
            self.memory.put(&key, &seen.to_bytes())?;
        }
        Ok(())
    }
}
