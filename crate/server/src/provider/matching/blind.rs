//! The provider's part in a blind query. Its buyer drives it until it has its key, and a job from there on.

use std::sync::Arc;

use futures::{StreamExt, TryStreamExt, stream};
use tpdm_core::api::{KeyHalf, QueryStatus, Stage};
use tpdm_core::market::board::Excerpt;
use tpdm_core::market::{QueryId, RoundId};
use tpdm_core::matching::blind::{KeyedQuery, Query};
use tpdm_core::primitives::signing::Tag;
use tpdm_core::sale::request::Ask;
use tpdm_native::support::{compute, cores};

use super::queries::require_room;
use crate::holder::{Worker, not_ready, require_match};
use crate::provider::Provider;
use crate::{Code, Result};

type Blocks = Vec<(Vec<u8>, Vec<u8>)>;

impl Provider {
    /// Verifies a query and has it charged. Once its buyer has been to both holders, it begins.
    pub(super) async fn take_blind(
        self: Arc<Self>,
        round: RoundId,
        message: Vec<u8>,
    ) -> Result<QueryStatus> {
        let query = self.base.verify_blind_query(round, message.clone()).await?;
        let id = query.id();
        self.require_paid(query.round(), query.ticket(), Some(id)).await?;
        if self.is_answered(&query).await? {
            // A restored center needs the query again for introductions, and for nothing else.
            let _ = self.have_charged(&query, message).await;
            return self.query_status(id).await;
        }
        let stored = self.base.store.read().await?.find_query(id).await?;
        if stored.is_none_or(|stored| stored.stage == Stage::Received) {
            self.have_charged(&query, message).await?;
            match self.exchange_halves(&query).await {
                Err(error) if error.code == Code::NotReady => {}
                Err(error) if error.code == Code::OnHold => return Err(error),
                Err(error) => return Err(self.set_back(id, error).await?),
                Ok(()) => self.start_query(id),
            }
        }
        self.query_status(id).await
    }

    /// Once its own verdict is on its board, the provider has the whole outcome, whatever the center says.
    async fn is_answered(&self, query: &Query) -> Result<bool> {
        let (id, mut db) = (query.id(), self.base.store.read().await?);
        let Some(stored) = db.find_query(id).await? else { return Ok(false) };
        let is_posted = match stored.root {
            Some(own) => db.has_leaf(own).await?,
            None => false,
        };
        drop(db);
        if is_posted && stored.stage != Stage::Answered {
            let mut db = self.base.store.write().await?;
            db.close_blind_query(id).await?;
            db.commit().await?;
        }
        Ok(is_posted)
    }

    /// Stores only a query that is on its own board, so that the budget bounds those that wait.
    async fn have_charged(&self, query: &Query, message: Vec<u8>) -> Result<()> {
        let (base, round, entry) = (&self.base, query.round().id(), query.entry());
        let mut db = base.store.read().await?;
        if db.position_of(&entry).await?.is_none() {
            base.require_not_held(&mut db, round).await?;
        }
        drop(db);
        base.peer
            .post(&format!("/v1/peer/rounds/{round}/queries"))
            .body(message.clone())
            .bytes()
            .await?;
        let mut db = base.store.write().await?;
        let logged = db.position_of(&entry).await?.is_some();
        Code::VerificationFailed
            .unless(logged, "the center has not logged the query on the board")?;
        db.add_blind_query(query, &message).await?;
        db.commit().await
    }

    async fn exchange_halves(&self, query: &Query) -> Result<()> {
        let (base, id) = (&self.base, query.id());
        let own = base.witness(query).await?.half(query);
        base.vouch_for_blind(query).await?;
        let call = base.peer.post(&format!("/v1/peer/queries/{id}/key"));
        let KeyHalf { half, blocks } = call.body(own.clone()).parse().await?;
        KeyedQuery::new(query.clone(), [&half.0, &own])?;
        let mut db = base.store.write().await?;
        base.settle_key(&mut db, id, [half.0, own]).await?;
        require_room(&mut db).await?;
        db.owe_blocks(id, &blocks).await?;
        db.commit().await
    }

    pub(super) async fn run_blind(&self, id: QueryId) -> Result<()> {
        let base = &self.base;
        if base.store.read().await?.query(id).await?.stage != Stage::Evaluating {
            return Ok(());
        }
        let keyed = base.keyed(id).await?;
        base.vouch_for_blind(&keyed.query).await?;
        if base.store.has_queue() {
            self.delegate(id, || self.blocks_to_do(&keyed.query)).await?;
        } else {
            let work = stream::iter(self.blocks_to_do(&keyed.query).await?);
            let work = work.map(|number| self.answer_block(id, number));
            work.buffer_unordered(Self::BLOCKS_PER_CORE * cores()).try_collect::<()>().await?;
        }
        let blocks = self.all_blocks(&keyed.query).await?;
        let verdict = keyed.verdict(blocks.iter().map(|(summary, _)| summary));
        let mut db = base.store.write().await?;
        db.save_root(id, verdict.leaf()).await?;
        db.commit().await?;
        let endorsement = base.key.sign(Tag::Verdict, &verdict.leaf()).to_vec();
        let call = base.peer.post(&format!("/v1/peer/queries/{id}/verdict"));
        let reply = call.body(endorsement).bytes().await;
        if self.is_answered(&keyed.query).await? {
            return Ok(());
        }
        reply.and(Err(Code::Unavailable.because("the center has not posted the verdict")))
    }

    async fn blocks_to_do(&self, query: &Query) -> Result<Vec<u32>> {
        let settled = self.base.store.read().await?.settled_blocks(query.id()).await?;
        let all = 0..query.blocks().len() as u32;
        Ok(all.filter(|number| settled.binary_search(number).is_err()).collect())
    }

    /// Takes one block through all its steps. Whoever does, however often, sends the same bytes.
    pub(super) async fn answer_block(&self, id: QueryId, number: u32) -> Result<()> {
        let base = &self.base;
        tracing::debug!(subject = %id, start = number, "evaluating");
        let call = |what| base.peer.post(&format!("/v1/peer/queries/{id}/{what}/{number}"));
        let part = call("parts").bytes().await?;
        let (block, conduct) = (Arc::new(base.block(id, number).await?), Arc::clone(&base.conduct));
        let (witness, lent) =
            (base.witness(&block.query.query).await?, (Arc::clone(&block), Arc::clone(&conduct)));
        let shuffled = compute(move |rng| lent.1.shuffle(&lent.0, &witness, &part, rng)).await?;
        let marks = call("shuffles").body(shuffled.message().to_vec()).bytes().await?;
        let query = block.query.query.clone();
        let concluded =
            compute(move |rng| conduct.conclude(&block, &shuffled, &marks, rng)).await?;
        let mut db = base.store.write().await?;
        db.add_concluded(id, number, concluded).await?;
        let settled = db.settled_blocks(id).await?;
        let rows = settled.iter().map(|number| query.blocks()[*number as usize].len() as u32);
        db.set_done(id, Stage::Evaluating, rows.sum()).await?;
        db.commit().await
    }

    async fn all_blocks(&self, query: &Query) -> Result<Blocks> {
        let blocks = self.base.store.read().await?.concluded_blocks(query.id()).await?;
        Some(blocks).filter(|blocks| blocks.len() == query.blocks().len()).ok_or_else(not_ready)
    }

    /// Matches are released only once the provider's own verdict is countersigned.
    async fn posted(&self, id: QueryId) -> Result<(KeyedQuery, Blocks, Excerpt)> {
        let keyed = self.base.keyed(id).await?;
        let (query, blocks) = (&keyed.query, self.all_blocks(&keyed.query).await?);
        let verdict = keyed.verdict(blocks.iter().map(|(summary, _)| summary));
        let entries = query.round().entries().into_iter().chain([query.entry(), verdict]);
        let excerpt = self.base.excerpt(entries.collect()).await?;
        Ok((keyed, blocks, excerpt))
    }

    pub(super) async fn sell_blind(&self, id: QueryId, ask: Ask) -> Result<Option<Vec<u8>>> {
        let base = &self.base;
        let reply = match ask {
            Ask::Opening { opening, with_transfer } => {
                base.take_opening(id, opening, with_transfer).await?
            }
            Ask::Block { number } => {
                base.blind_query(id).await?.block(number)?;
                let mut db = base.store.read().await?;
                let is_answered = db.has_verdict(id).await?;
                db.block_evidence(id, number)
                    .await?
                    .filter(|_| is_answered)
                    .ok_or_else(not_ready)?
            }
            Ask::Outcome => {
                let (keyed, blocks, excerpt) = self.posted(id).await?;
                keyed.outcome(&excerpt, &blocks)
            }
            Ask::Referral { index } => {
                let (keyed, blocks, _) = self.posted(id).await?;
                require_match(keyed.query.is_match(&blocks, index)?)?;
                keyed.refer(&base.key, &blocks, index)?
            }
            _ => return Ok(None),
        };
        Ok(Some(reply))
    }
}
