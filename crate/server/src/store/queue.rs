//! The chunks that wait for a worker, on PostgreSQL alone.
//!
//! Nothing here must be kept, so each statement stands alone, without the writers' lock.

use tpdm_core::market::QueryId;

use super::{Db, params};
use crate::Result;

/// The database's clock, since those of the workers may differ.
const NOW: &str = "CAST(EXTRACT(EPOCH FROM now()) AS BIGINT)";

/// A query, and the first row of one of its chunks or the number of one of its blocks.
pub(crate) type Chunk = (QueryId, u32);

impl Db {
    /// Adds those of a query's chunks that are not in the queue.
    pub(crate) async fn enqueue(&mut self, query: QueryId, starts: &[u32]) -> Result<()> {
        let now: u64 = self.one(&format!("SELECT {NOW}"), params![]).await?;
        let rows = starts.iter().map(|start| params![query, *start, now]).collect();
        self.insert("queue", rows).await.map(drop)
    }

    /// Whether any chunk of a query waits, or is leased.
    pub(crate) async fn is_queued(&mut self, query: QueryId) -> Result<bool> {
        self.one("SELECT COUNT(*) FROM queue WHERE query = $1", params![query]).await
    }

    /// Leases the chunk that has been free the longest.
    pub(crate) async fn lease_chunk(&mut self, seconds: u32) -> Result<Option<Chunk>> {
        let sql = format!(
            "UPDATE queue SET free_at = {NOW} + $1 WHERE (query, idx) = (SELECT query, idx FROM queue \
             WHERE free_at <= {NOW} ORDER BY free_at, idx LIMIT 1 FOR UPDATE SKIP LOCKED) RETURNING query, idx"
        );
        self.optional(&sql, params![seconds]).await
    }

    /// Makes a chunk's lease last this long from now.
    pub(crate) async fn renew_lease(&mut self, (query, start): Chunk, seconds: u32) -> Result<()> {
        let sql = format!("UPDATE queue SET free_at = {NOW} + $1 WHERE query = $2 AND idx = $3");
        self.run(&sql, params![seconds, query, start]).await.map(drop)
    }

    /// Takes a chunk out of the queue.
    pub(crate) async fn dequeue(&mut self, (query, start): Chunk) -> Result<()> {
        let sql = "DELETE FROM queue WHERE query = $1 AND idx = $2";
        self.run(sql, params![query, start]).await.map(drop)
    }
}
