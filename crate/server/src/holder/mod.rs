//! What center and provider have in common. Each runs its own copy, on its own database and keys.

mod batches;
mod board;
mod health;
mod high_water;
mod ledger;
mod memory;
mod recovery;
pub(crate) mod routes;

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use quick_cache::sync::Cache;
use tokio::sync::Mutex;
use tpdm_core::primitives::merkle::Tree;
use tpdm_core::primitives::signing::SigningKey;
use tpdm_core::protocol::entry::Listing;
use tpdm_core::protocol::evaluation::RowResult;
use tpdm_core::protocol::fitting::Sums;
use tpdm_core::protocol::market::{Holder, Market};
use tpdm_core::protocol::query::Query;
use tpdm_core::protocol::request::Request;
use tpdm_core::protocol::round::{Round, RoundSecrets};
use tpdm_core::protocol::screening::Finding;
use tpdm_core::protocol::seal::{Roll, SealedRound};
use tpdm_core::protocol::submission::{Row, Submission};
use tpdm_core::protocol::tracing::TO_THE_END;
use tpdm_core::protocol::unmasking::{Share, UnlockedQuery};
use tpdm_core::protocol::{QueryId, RoundId};

pub(crate) use self::batches::{join_batch, refusal, screen_all, split_batch};
pub(crate) use self::high_water::HighWater;
pub(crate) use self::ledger::{MOST_JUNK, require_budget, require_open};
pub use self::memory::describe_head;
use self::recovery::Salvage;
pub(crate) use self::recovery::unless_refused;
use crate::api::Phase;
use crate::conduct::Conduct;
use crate::http::Link;
use crate::store::Store;
use crate::support::{compute, now};
use crate::{Code, Error, Result};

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
            _ => Err(Code::NotSealed.because("the round is being sealed: try again shortly")),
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
        let message = format!(
            "a round needs at least {} contributors, or its results could expose them",
            self.floor
        );
        Code::InvalidTerms.unless(least >= self.floor, &message)
    }

    /// The tree over the whitelist of a round that has closed.
    pub(crate) async fn roll(&self, round: &Round) -> Result<Arc<Roll>> {
        let build = async {
            let status = self.store.read().await?.status(round.id()).await?;
            Code::NotSealed.unless(status.phase != Phase::Open, "the round is still open")?;
            let mut listings = Vec::new();
            for chunk in chunks(status.contributors) {
                listings.append(&mut self.store.read().await?.listings(round.id(), chunk).await?);
            }
            let round = round.clone();
            compute(move |_| Ok(Arc::new(Roll::new(&round, &listings)?))).await
        };
        self.rolls.get_or_insert_async(&round.id(), build).await
    }

    /// Fetches from the other holder, and verifies, the rows from index `from` on that this one lacks.
    pub(crate) async fn fetch_lacking(&self, round: &Round, from: u32) -> Result<()> {
        let lacking = self.store.read().await?.lacking(round.id(), from).await?;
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

    /// The sums of a sealed round, from this holder's own rows.
    pub(crate) async fn add_up(&self, round: &SealedRound) -> Result<Sums> {
        let mut sum = Row::sum(round, []);
        Sums::new(round, sum.clone())?;
        for chunk in chunks(round.count()) {
            let rows = self.rows(round, &chunk.clone().collect::<Vec<_>>()).await?;
            let (round, conduct) = (round.clone(), Arc::clone(&self.conduct));
            sum = compute(move |_| {
                Ok(Row::sum(&round, [&sum, &conduct.add_up(&round, chunk.start, &rows)]))
            })
            .await?;
        }
        Ok(Sums::new(round, sum)?)
    }

    /// Verifies a query to a sealed round whose keys still exist.
    pub(crate) async fn verify_query(&self, round: RoundId, message: Vec<u8>) -> Result<Query> {
        let round = self.sealed(round).await?;
        self.secrets(&round).await?;
        compute(move |rng| Ok(Query::from_bytes(&round, &message, rng)?)).await
    }

    /// The share that this holder has made for a query before, if either holder still has it. Results
    /// are proved against its very bytes, and its proof shows that nobody else made it.
    pub(crate) async fn earlier_share(&self, query: &Query) -> Result<Option<Vec<u8>>> {
        let (role, record) = (self.role, self.store.read().await?.query(query.id()).await?);
        if let Some(stored) = &record.shares[role as usize] {
            return Ok(Some(stored.clone()));
        }
        let call = self.peer.post(&format!("/v1/peer/queries/{}/share", query.id()));
        let (copy, query) = (unless_refused(call).await?, query.clone());
        compute(move |_| Ok(copy.filter(|copy| Share::from_bytes(&query, role, copy).is_ok())))
            .await
    }

    /// Makes this holder's share of a query.
    pub(crate) async fn make_share(&self, query: &Query) -> Result<Vec<u8>> {
        let (secrets, query, role) = (self.secrets(query.round()).await?, query.clone(), self.role);
        compute(move |_| Ok(Share::new(&query, role, &secrets).to_bytes())).await
    }

    /// A stored query with both of its shares.
    pub(crate) async fn unlocked(&self, id: QueryId) -> Result<Arc<UnlockedQuery>> {
        let load = async {
            let record = self.store.read().await?.query(id).await?;
            let [Some(center), Some(provider)] = record.shares else { return Err(not_ready()) };
            let query = self.verify_query(record.round, record.message).await?;
            compute(move |_| {
                let center = Share::from_bytes(&query, Holder::Center, &center)?;
                let provider = Share::from_bytes(&query, Holder::Provider, &provider)?;
                Ok(Arc::new(UnlockedQuery::new(query, [center, provider])))
            })
            .await
        };
        self.queries.get_or_insert_async(&id, load).await
    }

    /// The stored results of the rows at ascending indexes.
    pub(crate) async fn results(&self, id: QueryId, indexes: &[u32]) -> Result<Vec<RowResult>> {
        let stored = self.store.read().await?.results(id, indexes).await?;
        stored
            .iter()
            .map(|result| RowResult::from_stored(result).map_err(Error::internal))
            .collect()
    }

    /// Where each chunk begins that has no stored results.
    pub(crate) async fn chunks_without_results(&self, id: QueryId, count: u32) -> Result<Vec<u32>> {
        let mut starts: Vec<_> = chunks(count).map(|chunk| chunk.start).collect();
        let stored = self.store.read().await?.having_results(id, &starts).await?;
        starts.retain(|start| stored.binary_search(start).is_err());
        Ok(starts)
    }

    /// Has `reply` answer a consumer's request, once her ticket, rows and query are verified.
    pub(crate) async fn serve<F: Future<Output = Result<Vec<u8>>>>(
        &self,
        message: &[u8],
        reply: impl FnOnce(Request, SealedRound, RoundSecrets) -> F,
    ) -> Result<Vec<u8>> {
        let unauthorized = |error: tpdm_core::Error| Code::Unauthorized.because(error.to_string());
        let request =
            Request::from_bytes(&self.market, self.role, message).map_err(unauthorized)?;
        let query = request.query;
        let replied = match self.authorize(&request).await {
            Ok((round, secrets)) => reply(request, round, secrets).await,
            Err(refusal) => Err(refusal),
        };
        // A refusal would fail her audit, and an answer that a restore took can be made again.
        if let (Err(Error { code: Code::NotFound | Code::NotReady, .. }), Some(id)) =
            (&replied, query)
        {
            let message = "the answer is not at hand, as after a restore: audit the purchase again, \
                           which is free";
            Code::Unavailable.unless(!self.store.read().await?.has_verdict(id).await?, message)?;
        }
        replied
    }

    async fn authorize(&self, request: &Request) -> Result<(SealedRound, RoundSecrets)> {
        let round = self.sealed(request.ticket.round()).await?;
        let secrets = self.secrets(&round).await?;
        request.ask.check_against(&round)?;
        let hers = match request.query {
            Some(id) => *self.unlocked(id).await?.query().ticket() == request.ticket,
            None => round.terms().largest_distance().is_err(),
        };
        Code::Unauthorized
            .unless(hers, "the request must name the query that its ticket paid for")?;
        Ok((round, secrets))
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
        for id in &deleted {
            db.mark_scrubbed(*id).await?;
        }
        db.commit().await?;
        deleted.iter().for_each(|id| tracing::info!(round = %id, "erased"));
        Ok(())
    }
}

pub(crate) fn not_ready() -> Error {
    Code::NotReady.because("the result is not ready yet: try again shortly")
}
