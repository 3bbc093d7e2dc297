//! What a contributor or a buyer stores, sends next and concludes, for the terminal and the browser alike.
//!
//! It does no I/O of its own: a [`Host`] carries its calls and keeps its bytes. Whatever could be
//! charged or signed twice is stored before it is sent, so every method may be called again.

mod auditing;
mod board;
mod buying;
mod calls;
mod delivery;
mod host;
mod purchase;
mod signing;
mod superseded;
mod unlocking;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::Deserialize;

pub use self::delivery::Receipt;
pub use self::host::{Activity, Call, Evidence, Host, Progress, Slot, Work};
pub use self::purchase::{Asked, Purchase};
pub use self::signing::Signed;
use crate::Rng;
use crate::api::{Code, Result};
use crate::market::Holder::Center;
use crate::market::round::Round;
use crate::market::seal::SealedRound;
use crate::market::{Market, RoundId};

const MOST_ROUNDS_KEPT: usize = 32;

/// Rounds that have been verified, which costs more than most of what is then done with one.
#[derive(Clone, Default)]
pub struct KnownRounds(Arc<Mutex<Vec<Round>>>);

impl KnownRounds {
    fn all(&self) -> MutexGuard<'_, Vec<Round>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// One person's, or one organisation's, way into a market.
pub struct Client<H> {
    /// The pinned keys.
    pub market: Market,
    /// Its platform.
    pub host: H,
    /// How many milliseconds a holder may be away before a call fails.
    pub patience: u32,
    /// What it need not fetch again.
    pub rounds: KnownRounds,
}

impl<H: Host> Client<H> {
    /// A round, checked against the pinned keys.
    pub async fn round(&self, id: RoundId) -> Result<Round> {
        let market = self.market;
        let is_it = |round: &&Round| round.id() == id && *round.market() == market;
        if let Some(known) = self.rounds.all().iter().find(is_it) {
            return Ok(known.clone());
        }
        let message = self.persist(Call::get(Center, format!("/v1/rounds/{id}"))).await?;
        let round = Round::from_bytes(&market, &message)?;
        Code::VerificationFailed
            .unless(round.id() == id, "the center sent another round than the one asked for")?;
        let mut known = self.rounds.all();
        known.truncate(MOST_ROUNDS_KEPT - 1);
        known.insert(0, round.clone());
        Ok(round)
    }

    /// A round with its seal.
    pub async fn sealed(&self, round: &Round) -> Result<SealedRound> {
        let seal =
            self.persist(Call::get(Center, format!("/v1/rounds/{}/seal", round.id()))).await?;
        Ok(SealedRound::from_bytes(round, &seal)?)
    }

    /// The name of a token's account. Unlike the token, it is the same after each sign-in.
    async fn account_name(&self, token: &str) -> Result<String> {
        #[derive(Deserialize)]
        struct Account {
            name: String,
        }
        let call = Call::get(Center, "/v1/account".into()).bearer(token);
        self.json(call).await.map(|Account { name }| name)
    }

    fn compute<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Rng) -> Result<T> + Send + 'static,
    ) -> impl Future<Output = Result<T>> {
        self.host.compute(Box::new(work))
    }

    fn show(&self, stage: Activity) {
        self.host.show(Progress { stage, done: 0, total: 1, checks: &[] });
    }
}
