//! Spreads a query's chunks over worker processes, through a queue in the provider's PostgreSQL.
//!
//! The queue only says what to try next: the results table says what is done. A chunk that is
//! enqueued twice is passed over, and one whose worker dies comes back when its lease ends.

use std::sync::Arc;
use std::time::Duration;

use tpdm_core::api::Stage;
use tpdm_core::market::QueryId;

use super::Provider;
use crate::store::Chunk;
use crate::{Code, Result};

const LEASE_SECONDS: u32 = 10;
const RENEW_EVERY: Duration = Duration::from_secs(3);
const LOOK_EVERY: Duration = Duration::from_millis(200);

impl Provider {
    /// Keeps a query's chunks enqueued, until workers have stored them all.
    pub(super) async fn delegate(&self, query: QueryId, count: u32) -> Result<()> {
        loop {
            let starts = self.base.chunks_without_results(query, count).await?;
            if starts.is_empty() {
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
                db.enqueue(query, &starts).await?;
            }
            drop(db);
            tokio::time::sleep(LOOK_EVERY).await;
        }
    }

    /// Evaluates chunks from the queue, if there is one, until the process stops.
    pub(crate) fn start_working(self: &Arc<Self>) {
        let provider = Arc::clone(self);
        self.jobs.spawn(async move {
            while provider.base.store.has_queue() {
                let worked = provider.take_chunk().await;
                if !worked
                    .inspect_err(|error| tracing::warn!(%error, "a chunk failed"))
                    .unwrap_or(false)
                {
                    tokio::time::sleep(LOOK_EVERY).await;
                }
            }
        });
    }

    /// Returns whether there was one.
    async fn take_chunk(&self) -> Result<bool> {
        let store = &self.base.store;
        let leased = store.read().await?.lease_chunk(LEASE_SECONDS).await?;
        let Some(chunk @ (query, start)) = leased else { return Ok(false) };
        if store.read().await?.having_results(query, &[start]).await?.is_empty() {
            let outcome = tokio::select! {
                outcome = self.evaluate_chunk(query, start) => outcome,
                lost = self.keep_lease(chunk) => lost,
            };
            match outcome {
                Err(error) if error.code.is_transient() => return Err(error),
                Err(error) => _ = self.set_back(query, error).await?,
                Ok(()) => {}
            }
        }
        store.read().await?.dequeue(chunk).await.map(|()| true)
    }

    async fn keep_lease(&self, chunk: Chunk) -> Result<()> {
        loop {
            tokio::time::sleep(RENEW_EVERY).await;
            self.base.store.read().await?.renew_lease(chunk, LEASE_SECONDS).await?;
        }
    }
}
