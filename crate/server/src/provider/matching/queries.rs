//! What the provider does for any query: run it in the background, report on it, and set it back.

use std::sync::Arc;
use std::time::Duration;

use tpdm_core::api::{QueryStatus, Stage};
use tpdm_core::market::QueryId;

use crate::provider::Provider;
use crate::store::{Db, QueryRecord};
use crate::{Code, Error, Result};

/// The most queries that are under way.
const MOST_OPEN_QUERIES: usize = 32;
/// How often it looks whether workers are done.
const LOOK_EVERY: Duration = Duration::from_millis(200);

/// Refuses a transaction that has opened one query too many.
pub(super) async fn require_room(db: &mut Db) -> Result<()> {
    let room = db.open_queries().await?.len() <= MOST_OPEN_QUERIES;
    Code::Busy
        .unless(room, "the provider has too many queries under way: send the same one again later")
}

impl Provider {
    pub(super) async fn query_status(&self, id: QueryId) -> Result<QueryStatus> {
        let mut db = self.base.store.read().await?;
        let QueryRecord { round, stage, done, mut error, .. } = db.query(id).await?;
        let total = db.status(round).await?.contributors;
        drop(db);
        if error.is_none() && stage != Stage::Answered {
            error = self.obstacle("query", &id.to_string(), round).await?;
        }
        Ok(QueryStatus { id, stage, done, total, error })
    }

    pub(super) fn start_query(self: &Arc<Self>, id: QueryId) {
        let provider = Arc::clone(self);
        self.jobs.start("query", id, async move {
            let is_blind = provider.base.store.read().await?.is_blind(id).await?;
            let outcome =
                if is_blind { provider.run_blind(id).await } else { provider.run_paired(id).await };
            match outcome {
                Err(error) => Err(provider.set_back(id, error).await?),
                answered => answered,
            }
        });
    }

    /// Decides what a failed step means for its query, and returns the error that stands.
    pub(super) async fn set_back(&self, id: QueryId, error: Error) -> Result<Error> {
        if error.code.is_transient() {
            return Ok(error);
        }
        let mut db = self.base.store.write().await?;
        let is_blind = db.is_blind(id).await?;
        if error.code == Code::OnHold && !is_blind {
            return Ok(error);
        }
        if !self.base.is_current(&mut db).await? {
            return Ok(self.base.behind());
        }
        if ![Code::NotFound, Code::NotReady, Code::OnHold].contains(&error.code) {
            db.fail_query(id, &error).await?;
            return db.commit().await.map(|()| error);
        }
        // A holder has been restored, and lacks what an earlier step gave it. The steps can be repeated.
        let earliest = if is_blind { Stage::Evaluating } else { Stage::Checking };
        for stage in [earliest, Stage::Decrypting] {
            db.advance(id, stage, Stage::Received).await?;
        }
        db.commit().await.map(|()| Code::Unavailable.because(error.message))
    }

    /// Keeps a query's `lacking` pieces enqueued, until workers have stored them all.
    pub(super) async fn delegate<F: Future<Output = Result<Vec<u32>>>>(
        &self,
        query: QueryId,
        lacking: impl Fn() -> F,
    ) -> Result<()> {
        loop {
            let pieces = lacking().await?;
            if pieces.is_empty() {
                return Ok(());
            }
            let mut db = self.base.store.read().await?;
            let record = db.query(query).await?;
            // A database that has gone back in time may have lost the shares that workers need.
            let went_back = record.stage == Stage::Received;
            Code::Unavailable.unless(!went_back, "the query has lost some of its progress")?;
            if let Some(error) = record.error {
                return Err(error);
            }
            if !db.is_queued(query).await? {
                db.enqueue(query, &pieces).await?;
            }
            drop(db);
            tokio::time::sleep(LOOK_EVERY).await;
        }
    }

    pub(super) async fn note_progress(&self, id: QueryId, stage: Stage, done: u32) -> Result<()> {
        let mut db = self.base.store.write().await?;
        db.set_done(id, stage, done).await?;
        db.commit().await
    }
}
