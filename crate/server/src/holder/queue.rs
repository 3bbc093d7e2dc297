//! Spreads a query's chunks or blocks over worker processes, through a queue in a holder's PostgreSQL.
//!
//! The queue only says what to try next: other tables say what is done. A piece that is enqueued
//! twice is passed over, and one whose worker dies comes back when its lease ends.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Mutex;
use tpdm_native::support::cores;

use super::Base;
use crate::Result;
use crate::jobs::Jobs;
use crate::store::Chunk;

const LEASE_SECONDS: u32 = 10;
const RENEW_EVERY: Duration = Duration::from_secs(3);
const LOOK_EVERY: Duration = Duration::from_millis(200);

/// A holder, as the queue sees it.
pub(crate) trait Worker: Send + Sync + 'static {
    /// How many blocks it takes at once for each core.
    const BLOCKS_PER_CORE: usize;

    fn base(&self) -> &Base;
    /// Does a piece, unless it is done. After an error, the piece stays in the queue.
    fn work(&self, piece: Chunk) -> impl Future<Output = Result<()>> + Send;
}

/// Takes pieces from the queue, if there is one, until the process stops.
pub(crate) fn start_working<W: Worker>(worker: &Arc<W>, jobs: &Jobs) {
    let turn = Arc::new(Mutex::new(()));
    for _ in 0..W::BLOCKS_PER_CORE * cores() {
        let (worker, turn) = (Arc::clone(worker), Arc::clone(&turn));
        jobs.spawn(async move {
            while worker.base().store.has_queue() {
                if let Err(error) = take_piece(&*worker, &turn).await {
                    tracing::warn!(%error, "a chunk failed");
                    let _turn = turn.lock().await;
                    tokio::time::sleep(LOOK_EVERY).await;
                }
            }
        });
    }
}

/// Only the lane whose `turn` it is looks for work.
async fn take_piece(worker: &impl Worker, turn: &Mutex<()>) -> Result<()> {
    let (store, turn) = (&worker.base().store, turn.lock().await);
    let leased = store.read().await?.lease_chunk(LEASE_SECONDS).await?;
    let Some(piece) = leased else {
        tokio::time::sleep(LOOK_EVERY).await;
        return Ok(());
    };
    // A block takes one core, and a chunk of pairings takes them all.
    let is_block = store.read().await?.is_blind(piece.0).await?;
    let _turn = (!is_block).then_some(turn);
    let keep_lease = async {
        loop {
            tokio::time::sleep(RENEW_EVERY).await;
            store.read().await?.renew_lease(piece, LEASE_SECONDS).await?;
        }
    };
    let outcome: Result<()> = tokio::select! {
        outcome = worker.work(piece) => outcome,
        lost = keep_lease => lost,
    };
    outcome?;
    store.read().await?.dequeue(piece).await
}
