//! The provider's part in a paired query. Each stage is stored, so an interrupted job goes on from there.

use std::sync::Arc;

use futures::{StreamExt, TryStreamExt, stream};
use tpdm_core::market::Holder;
use tpdm_core::market::{QueryId, RoundId};
use tpdm_core::matching::paired::evaluation::RowResult;
use tpdm_core::matching::paired::evaluation::prove_results;
use tpdm_core::matching::paired::query::Query;
use tpdm_core::matching::paired::unmasking::Share;
use tpdm_core::primitives::merkle::Tree;

use super::queries::require_room;
use crate::holder::{chunk_at, chunks, not_ready};
use crate::provider::Provider;
use crate::{Code, Result};
use tpdm_core::api::{Commitment, Hex, QueryStatus, Stage};
use tpdm_native::support::{compute, cores};

impl Provider {
    /// Verifies a query and has it charged. The rest is a background job.
    pub(super) async fn take_paired(
        self: Arc<Self>,
        round: RoundId,
        message: Vec<u8>,
    ) -> Result<QueryStatus> {
        let query = self.base.verify_query(round, message).await?;
        self.require_paid(query.round(), query.ticket(), Some(query.id())).await?;
        let mut db = self.base.store.write().await?;
        if db.position_of(&query.entry()).await?.is_none() {
            self.base.require_not_held(&mut db, round).await?;
        }
        db.add_query(&query, Stage::Received).await?;
        require_room(&mut db).await?;
        let stage = db.query(query.id()).await?.stage;
        db.commit().await?;
        if stage == Stage::Received
            || (stage == Stage::Answered && self.reopen_if_lost(query.id()).await?)
        {
            self.unlock(&query).await?;
        }
        self.start_query(query.id());
        self.query_status(query.id()).await
    }

    /// Starts an answered query over if the center, restored from a backup, no longer has it.
    async fn reopen_if_lost(&self, id: QueryId) -> Result<bool> {
        let at_center =
            self.base.peer.post(&format!("/v1/peer/queries/{id}/verdict")).parse().await;
        match at_center {
            Ok(QueryStatus { stage: Stage::Answered, .. }) => return Ok(false),
            Err(error) if error.code.is_transient() => return Err(error),
            _ => {}
        }
        let mut db = self.base.store.write().await?;
        db.advance(id, Stage::Answered, Stage::Received).await?;
        db.commit().await.map(|()| true)
    }

    /// Gets the center's share, and adds the provider's only if its own copy of the board has the charge.
    async fn unlock(&self, query: &Query) -> Result<()> {
        let (base, id) = (&self.base, query.id());
        let call = base.peer.post(&format!("/v1/peer/rounds/{}/queries", query.round().id()));
        let theirs = match call.body(query.to_bytes()).bytes().await {
            Err(refusal) if !refusal.code.is_transient() => {
                let mut db = base.store.write().await?;
                db.remove_uncharged_query(id).await?;
                return db.commit().await.and(Err(refusal));
            }
            answer => answer?,
        };
        let logged = base.store.read().await?.position_of(&query.entry()).await?.is_some();
        Code::VerificationFailed
            .unless(logged, "the center has not logged the query on the board")?;
        let asked = query.clone();
        let theirs =
            compute(move |_| Ok(Share::from_bytes(&asked, Holder::Center, &theirs)?)).await?;
        // A charge on the board is no proof of an earlier release: a center can post one during a hold.
        let own = match base.earlier_share(query).await? {
            Some(share) => share,
            None => {
                base.vouch_anew(&query.entry()).await?;
                base.make_share(query).await?
            }
        };
        let mut db = base.store.write().await?;
        db.save_share(id, Holder::Center, theirs.to_bytes()).await?;
        db.save_share(id, Holder::Provider, own).await?;
        db.advance(id, Stage::Received, Stage::Evaluating).await?;
        db.commit().await
    }

    pub(super) async fn run_paired(&self, id: QueryId) -> Result<()> {
        loop {
            let record = self.base.store.read().await?.query(id).await?;
            let next = match record.stage {
                Stage::Received => {
                    self.unlock(&self.base.verify_query(record.round, record.message).await?)
                        .await?;
                    continue;
                }
                Stage::Evaluating => self.evaluate(id).await.map(|()| Stage::Checking)?,
                Stage::Checking => self.hand_over(id).await.map(|()| Stage::Decrypting)?,
                Stage::Decrypting => self.await_verdict(id).await.map(|()| Stage::Answered)?,
                Stage::Answered | Stage::Failed => return Ok(()),
            };
            let mut db = self.base.store.write().await?;
            db.advance(id, record.stage, next).await?;
            db.commit().await?;
        }
    }

    async fn evaluate(&self, id: QueryId) -> Result<()> {
        let count = self.base.unlocked(id).await?.query().round().count();
        if self.base.store.has_queue() {
            return self.delegate(id, || self.base.chunks_without_results(id, count)).await;
        }
        let starts = stream::iter(self.base.chunks_without_results(id, count).await?);
        // Two at once, so that one is computed while the other is read or stored.
        starts.map(|start| self.evaluate_chunk(id, start)).buffer_unordered(2).try_collect().await
    }

    /// Computes and stores one chunk's results. They depend on nothing but what is stored, so
    /// whoever computes them, however often, gets the same bytes.
    pub(super) async fn evaluate_chunk(&self, id: QueryId, start: u32) -> Result<()> {
        let query = self.base.unlocked(id).await?;
        let round = query.query().round();
        tracing::debug!(subject = %id, start, "evaluating");
        let rows =
            self.base.rows(round, &chunk_at(round.count(), start)?.collect::<Vec<_>>()).await?;
        let (secrets, conduct) = (self.base.secrets(round).await?, Arc::clone(&self.base.conduct));
        let results =
            compute(move |_| Ok(conduct.evaluate(&query, &secrets, start, &rows))).await?;
        let mut db = self.base.store.write().await?;
        db.add_results(id, start, &results).await?;
        db.commit().await
    }

    /// The tree over a query's results, once all are stored.
    async fn result_tree(&self, id: QueryId) -> Result<Arc<Tree>> {
        let build = async {
            let mut tree = Tree::default();
            for chunk in chunks(self.base.unlocked(id).await?.query().round().count()) {
                let results = self
                    .base
                    .store
                    .read()
                    .await?
                    .results(id, &chunk.clone().collect::<Vec<_>>())
                    .await?;
                chunk
                    .zip(results)
                    .for_each(|(index, result)| tree.push(RowResult::leaf(index, &result)));
            }
            Ok(Arc::new(tree))
        };
        self.result_trees.get_or_insert_async(&id, build).await
    }

    pub(super) async fn prove_results(&self, id: QueryId, indexes: Vec<u32>) -> Result<Vec<u8>> {
        let (query, tree) = (self.base.unlocked(id).await?, self.result_tree(id).await?);
        let (secrets, results) = (
            self.base.secrets(query.query().round()).await?,
            self.base.results(id, &indexes).await?,
        );
        compute(move |rng| Ok(prove_results(&query, &secrets, &tree, (&indexes, &results), rng)))
            .await
    }

    /// Commits to the results, and has the center check every chunk of them.
    async fn hand_over(&self, id: QueryId) -> Result<()> {
        let (peer, head) = (&self.base.peer, self.result_tree(id).await?.head());
        let mut db = self.base.store.write().await?;
        db.save_root(id, head.root).await?;
        let [_, share] = db.query(id).await?.shares;
        db.commit().await?;
        let commitment =
            Commitment { share: Hex(share.ok_or_else(not_ready)?), root: Hex(head.root.to_vec()) };
        let starts: Vec<u32> = peer
            .post(&format!("/v1/peer/queries/{id}/commitment"))
            .json(&commitment)
            .parse()
            .await?;
        let send = |start| async move {
            let chunk = chunk_at(head.size as u32, start)?;
            let message = self.prove_results(id, chunk.clone().collect()).await?;
            peer.post(&format!("/v1/peer/queries/{id}/results/{start}"))
                .body(message)
                .bytes()
                .await?;
            self.note_progress(id, Stage::Checking, chunk.end).await
        };
        stream::iter(starts).map(send).buffer_unordered(cores()).try_collect().await
    }

    async fn await_verdict(&self, id: QueryId) -> Result<()> {
        loop {
            let status: QueryStatus =
                self.base.peer.post(&format!("/v1/peer/queries/{id}/verdict")).parse().await?;
            if status.stage == Stage::Answered {
                return Ok(());
            }
            self.note_progress(id, Stage::Decrypting, status.done).await?;
        }
    }
}
