//! Spreads a query's chunks over worker processes, through PGMQ in the provider's PostgreSQL.
//!
//! The queue only says what to try next: the results table says what is done. A chunk that is
//! enqueued twice is passed over, and one whose worker dies comes back when its lease ends.

use std::sync::Arc;
use std::time::Duration;

use pgmq::{Message, PGMQueueExt};
use serde::{Deserialize, Serialize};
use sqlx::postgres::PgPoolOptions;
use tpdm_core::market::QueryId;

use crate::provider::Provider;
use crate::store::failed;
use crate::{Code, Error, Result};
use tpdm_core::api::Stage;

const NAME: &str = "chunks";
const LEASE_SECONDS: i32 = 10;
const RENEW_EVERY: Duration = Duration::from_secs(3);
const LOOK_EVERY: Duration = Duration::from_millis(200);

#[derive(Serialize, Deserialize)]
struct Chunk {
    query: QueryId,
    start: u32,
}

/// The provider's queue of chunks.
pub(crate) struct Queue(PGMQueueExt);

impl Queue {
    /// Connects, and installs PGMQ's schema unless it is there. No extension is needed.
    pub async fn open(url: &str) -> Result<Self> {
        let pool = PgPoolOptions::new().max_connections(2).connect(url).await.map_err(failed)?;
        // Installing again would take a lock that waits for any reader, such as pg_dump.
        let installed = sqlx::query_scalar("SELECT to_regclass('pgmq.q_' || $1) IS NOT NULL");
        let installed: bool = installed.bind(NAME).fetch_one(&pool).await.map_err(failed)?;
        let queue = PGMQueueExt::new_with_pool(pool).await;
        if !installed {
            let refused =
                |error| Error::internal(format!("the queue cannot be installed: {error}"));
            queue.install_sql_from_embedded().await.map_err(refused)?;
            queue.create(NAME).await.map_err(refused)?;
        }
        Ok(Self(queue))
    }

    async fn keep_lease(&self, id: i64) -> Result<()> {
        loop {
            tokio::time::sleep(RENEW_EVERY).await;
            let _: Option<Message<Chunk>> =
                self.0.set_vt(NAME, id, LEASE_SECONDS).await.map_err(Error::internal)?;
        }
    }
}

impl Provider {
    /// Enqueues a query's chunks, and waits until workers have stored them all.
    pub(super) async fn delegate(&self, queue: &Queue, query: QueryId, count: u32) -> Result<()> {
        let starts = self.base.chunks_without_results(query, count).await?;
        let chunks: Vec<_> = starts.into_iter().map(|start| Chunk { query, start }).collect();
        queue.0.send_batch(NAME, &chunks).await.map_err(Error::internal)?;
        while !self.base.chunks_without_results(query, count).await?.is_empty() {
            tokio::time::sleep(LOOK_EVERY).await;
            let record = self.base.store.read().await?.query(query).await?;
            // A database that has gone back in time has lost the chunks too, so they are enqueued again.
            let went_back = record.stage == Stage::Received;
            Code::Unavailable.unless(!went_back, "the query has lost some of its progress")?;
            if let Some(error) = record.error {
                return Err(error);
            }
        }
        Ok(())
    }

    /// Evaluates chunks from the queue, if there is one, until the process stops.
    pub(crate) fn start_working(self: &Arc<Self>) {
        let provider = Arc::clone(self);
        self.jobs.spawn(async move {
            while let Some(queue) = &provider.queue {
                let worked = provider.take_chunk(queue).await;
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
    async fn take_chunk(&self, queue: &Queue) -> Result<bool> {
        let message: Option<Message<Chunk>> =
            queue.0.read(NAME, LEASE_SECONDS).await.map_err(Error::internal)?;
        let Some(Message { msg_id, message: Chunk { query, start }, .. }) = message else {
            return Ok(false);
        };
        if self.base.store.read().await?.having_results(query, &[start]).await?.is_empty() {
            let outcome = tokio::select! {
                outcome = self.evaluate_chunk(query, start) => outcome,
                lost = queue.keep_lease(msg_id) => lost,
            };
            match outcome {
                Err(error) if error.code.is_transient() => return Err(error),
                Err(error) => _ = self.set_back(query, error).await?,
                Ok(()) => {}
            }
        }
        queue.0.delete(NAME, msg_id).await.map_err(Error::internal)?;
        Ok(true)
    }
}
