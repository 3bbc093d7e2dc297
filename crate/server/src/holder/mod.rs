//! What center and provider have in common. Each runs its own copy, on its own database and keys.

mod batches;
mod blind;
mod board;
mod desk;
mod health;
mod high_water;
mod ledger;
mod memory;
mod paired;
mod queue;
mod recovery;
pub(crate) mod routes;
mod statistics;

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use quick_cache::sync::Cache;
use tokio::sync::Mutex;
use tpdm_core::contribution::screening::Finding;
use tpdm_core::contribution::submission::{Row, Submission};
use tpdm_core::contribution::tracing::TO_THE_END;
use tpdm_core::market::entry::Listing;
use tpdm_core::market::round::{Round, RoundSecrets};
use tpdm_core::market::seal::{Roll, SealedRound};
use tpdm_core::market::{Holder, Market};
use tpdm_core::market::{QueryId, RoundId};
use tpdm_core::matching::paired::unmasking::UnlockedQuery;
use tpdm_core::primitives::merkle::Tree;
use tpdm_core::primitives::signing::SigningKey;

pub(crate) use self::batches::{join_batch, refusal, screen_all, split_batch};
pub(crate) use self::desk::{Desk, Visit};
pub(crate) use self::high_water::HighWater;
pub(crate) use self::ledger::{
    MOST_JUNK, require_budget, require_collecting, require_open, withdrawn,
};
pub use self::memory::describe_head;
pub(crate) use self::queue::{Worker, start_working};
use self::recovery::Salvage;
pub(crate) use self::recovery::unless_refused;
pub(crate) use self::statistics::SOLD;
use crate::conduct::Conduct;
use crate::store::Store;
use crate::{Code, Error, Result};
use tpdm_core::api::Phase;
use tpdm_native::link::Link;
use tpdm_native::plan::require_least;
use tpdm_native::support::{compute, now};

/// The rows that are evaluated, checked or decrypted as one piece of work.
const CHUNK_LEN: u32 = 512;

/// The pieces of a round of `count` rows.
pub(crate) fn chunks(count: u32) -> impl Iterator<Item = Range<u32>> + Clone {
    (0..count).step_by(CHUNK_LEN as usize).map(move |start| start..count.min(start + CHUNK_LEN))
}

/// The piece that begins at `start`.
pub(crate) fn chunk_at(count: u32, start: u32) -> Result<Range<u32>> {
    Code::InvalidArgument
        .unless(start < count && start.is_multiple_of(CHUNK_LEN), "no chunk begins there")?;
    Ok(start..count.min(start + CHUNK_LEN))
}

/// One holder's keys, database, and line to the other holder.
///
/// The database is the only state that counts, and the high-water mark only watches over it. The
/// caches hold things that never change, so any number of replicas can serve one database.
pub struct Base {
    /// Which of the two this is.
    pub role: Holder,
    /// Both holders' keys.
    pub market: Market,
    /// Its database.
    pub store: Store,
    pub(crate) key: SigningKey,
    pub(crate) peer: Link,
    pub(crate) conduct: Arc<dyn Conduct>,
    /// The least `least contributors` that it agrees to.
    pub(crate) floor: u32,
    high_water: HighWater,
    recollecting: Mutex<()>,
    recovering: Mutex<()>,
    /// Whether this process has seen the other holder's board.
    compared: AtomicBool,
    probe: health::Probe,
    tree: Mutex<Tree>,
    rounds: Cache<RoundId, Round>,
    rolls: Cache<RoundId, Arc<Roll>>,
    queries: Cache<QueryId, Arc<UnlockedQuery>>,
    blind_queries: Cache<QueryId, tpdm_core::matching::blind::Query>,
}

impl Base {
    pub(crate) fn new(
        (role, key): (Holder, SigningKey),
        market: Market,
        (store, high_water): (Store, HighWater),
        peer: Link,
        conduct: Arc<dyn Conduct>,
        floor: u32,
    ) -> Self {
        let (rounds, rolls, queries) = (Cache::new(256), Cache::new(4), Cache::new(32));
        Self {
            role,
            market,
            store,
            key,
            peer,
            conduct,
            floor,
            high_water,
            recollecting: Mutex::default(),
            recovering: Mutex::default(),
            compared: AtomicBool::default(),
            probe: health::Probe::default(),
            tree: Mutex::default(),
            rounds,
            rolls,
            queries,
            blind_queries: Cache::new(64),
        }
    }

    /// A round that is on the board.
    pub async fn round(&self, id: RoundId) -> Result<Round> {
        if let Some(round) = self.rounds.get(&id) {
            return Ok(round);
        }
        let (market, bytes) = (self.market, self.store.read().await?.round(id).await?);
        let round = compute(move |_| Ok(Round::from_bytes(&market, &bytes)?)).await?;
        self.rounds.insert(id, round.clone());
        Ok(round)
    }

    /// A sealed round, or the reason why it is not.
    pub async fn sealed(&self, id: RoundId) -> Result<SealedRound> {
        let round = self.round(id).await?;
        let mut db = self.store.read().await?;
        let status = db.status(id).await?;
        match (status.phase, db.seal(id).await?) {
            (Phase::Sealed, Some(seal)) => Ok(SealedRound::from_bytes(&round, &seal)?),
            (Phase::Aborted, _) => Err(Code::TooFewContributors.because(format!(
                "the round closed with {} of the {} contributors that it needs, so it was aborted and its keys erased",
                status.contributors,
                round.offer().least_contributors
            ))),
            (Phase::Open, _) => Err(Code::NotSealed.because("the round is still open: come back when it has closed")),
            _ => Err(Code::NotSealed.because("the round is being closed: try again shortly")),
        }
    }

    /// This holder's half of a round's key.
    pub(crate) async fn secrets(&self, round: &Round) -> Result<RoundSecrets> {
        let stored = self.store.read().await?.secrets(round.id(), now()).await?;
        let stored = stored
            .ok_or_else(|| Code::RetentionEnded.because("this round's keys have been erased"))?;
        Ok(RoundSecrets::from_bytes(round, &stored)?)
    }

    /// Refuses terms that would expose people in a small cohort.
    pub(crate) fn require_floor(&self, least: u32) -> Result<()> {
        require_least(least, self.floor)
    }

    /// The tree over the whitelist of a round that has closed.
    pub(crate) async fn roll(&self, round: &Round) -> Result<Arc<Roll>> {
        let build = async {
            let status = self.store.read().await?.status(round.id()).await?;
            Code::NotSealed.unless(status.phase != Phase::Open, "the round is still open")?;
            let mut listings = Vec::new();
            for chunk in chunks(status.listed()) {
                listings.append(&mut self.store.read().await?.listings(round.id(), chunk).await?);
            }
            let (withdrawn, round) =
                (self.store.read().await?.withdrawn(round.id()).await?, round.clone());
            compute(move |_| Ok(Arc::new(Roll::new(&round, &listings, withdrawn)?))).await
        };
        self.rolls.get_or_insert_async(&round.id(), build).await
    }

    /// Fetches from the other holder, and verifies, the rows from index `from` on that this one lacks.
    pub(crate) async fn fetch_lacking(&self, round: &Round, from: u32) -> Result<()> {
        let lacking = self.store.read().await?.lacking(round.id(), from).await?;
        self.fetch(round, &lacking).await
    }

    /// Fetches, verifies and stores the rows behind ascending listings.
    pub(crate) async fn fetch(&self, round: &Round, lacking: &[Listing]) -> Result<()> {
        for listings in lacking.chunks(Submission::batch_len(round)) {
            let indexes: Vec<_> = listings.iter().map(|listing| listing.index).collect();
            let body = self
                .peer
                .post(&format!("/v1/peer/rounds/{}/rows", round.id()))
                .json(&indexes)
                .bytes()
                .await?;
            let screened = screen_all(round, split_batch(round, &body)?, TO_THE_END).await?;
            let keep = |(listing, (submission, finding)): (&_, (Submission, Finding))| {
                let Listing { pseudonym, digest, .. } = *listing;
                let listed = (pseudonym, digest) == (submission.pseudonym(), submission.digest());
                if let (true, Finding::Good(row)) = (listed, finding) {
                    Some((submission, row))
                } else {
                    None
                }
            };
            let verified: Vec<_> = listings.iter().zip(screened).filter_map(keep).collect();
            let message = "the other holder has whitelisted a submission that does not verify";
            Code::VerificationFailed.unless(verified.len() == listings.len(), message)?;
            let mut db = self.store.write().await?;
            db.add_submissions(round.id(), &verified, 0).await?;
            db.commit().await?;
        }
        Ok(())
    }

    /// The verified rows at ascending indexes.
    pub(crate) async fn rows(&self, round: &Round, indexes: &[u32]) -> Result<Vec<Row>> {
        let (stored, round) =
            (self.store.read().await?.points(round.id(), indexes).await?, round.clone());
        compute(move |_| {
            stored
                .iter()
                .map(|row| Row::from_stored(&round, row).map_err(Error::internal))
                .collect()
        })
        .await
    }

    /// Erases every round whose retention has ended.
    pub(crate) async fn erase_expired(&self) -> Result<()> {
        let expired = self.store.read().await?.rounds_to_erase(now()).await?;
        for id in expired {
            let mut db = self.store.write().await?;
            db.erase(id).await?;
            db.commit().await?;
        }
        self.scrub().await
    }

    /// Finishes erasures, unless a reader keeps the deleted keys in the log. The next tick tries again.
    pub(crate) async fn scrub(&self) -> Result<()> {
        let deleted = self.store.read().await?.unscrubbed().await?;
        if deleted.is_empty() || !self.store.scrub().await? {
            return Ok(());
        }
        let mut db = self.store.write().await?;
        for (subject, _) in &deleted {
            db.mark_scrubbed(*subject).await?;
        }
        db.commit().await?;
        let rounds = deleted.iter().filter(|(_, is_round)| *is_round);
        rounds.for_each(|(id, _)| tracing::info!(round = %RoundId(*id), "erased"));
        Ok(())
    }
}

pub(crate) fn not_ready() -> Error {
    Code::NotReady.because("the result is not ready yet: try again shortly")
}

pub(crate) fn require_match(matched: bool) -> Result<()> {
    Code::NotMatched.unless(matched, "you can write only to a contributor who matched this query")
}
