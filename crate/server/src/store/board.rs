//! The board's entries and its latest checkpoint.

use std::ops::Range;

use tpdm_core::market::board::Checkpoint;
use tpdm_core::market::entry::Entry;
use tpdm_core::primitives::Hash;
use tpdm_core::primitives::merkle::{self, Head};
use tpdm_core::primitives::signing::Signature;

use super::{Db, params};
use crate::Result;

impl Db {
    /// The number of entries.
    pub async fn board_size(&mut self) -> Result<u64> {
        let last: Option<u64> = self
            .optional("SELECT position FROM board ORDER BY position DESC LIMIT 1", params![])
            .await?;
        Ok(last.map_or(0, |last| last + 1))
    }

    /// Stores entries from the position `start` on.
    pub async fn add_entries(&mut self, start: u64, entries: &[Entry]) -> Result<()> {
        let encoded = entries.iter().map(Entry::to_bytes).zip(start..);
        let rows = encoded.map(|(entry, position)| params![position, merkle::leaf(&entry), entry]);
        self.insert("board", rows.collect()).await.map(drop)
    }

    /// The encoded entries at those of these positions that the board has.
    pub async fn entries(&mut self, span: Range<u64>) -> Result<Vec<Vec<u8>>> {
        let sql =
            "SELECT entry FROM board WHERE position >= $1 AND position < $2 ORDER BY position";
        self.all(sql, params![span.start, span.end]).await
    }

    /// Some of the leaves from `start` on; none only at the board's end.
    pub async fn leaves(&mut self, start: u64) -> Result<Vec<Hash>> {
        let sql = "SELECT leaf FROM board WHERE position >= $1 ORDER BY position LIMIT 20000";
        self.all(sql, params![start]).await
    }

    /// The last leaf of the board's first `size` entries, if it has them.
    pub async fn last_leaf(&mut self, size: u64) -> Result<Option<Hash>> {
        let Some(position) = size.checked_sub(1) else { return Ok(None) };
        self.optional("SELECT leaf FROM board WHERE position = $1", params![position]).await
    }

    /// Where an entry stands.
    pub async fn position_of(&mut self, entry: &Entry) -> Result<Option<u64>> {
        self.optional("SELECT position FROM board WHERE leaf = $1", params![entry.leaf()]).await
    }

    /// Whether an entry with this leaf hash is on the board.
    pub async fn has_leaf(&mut self, leaf: Hash) -> Result<bool> {
        self.one("SELECT COUNT(*) FROM board WHERE leaf = $1", params![leaf]).await
    }

    /// The latest checkpoint that both holders have signed, and its size.
    pub async fn checkpoint(&mut self) -> Result<Option<(u64, Vec<u8>)>> {
        self.optional("SELECT size, message FROM checkpoint ORDER BY size DESC LIMIT 1", params![])
            .await
    }

    /// The number of entries that both holders have signed.
    pub async fn signed_size(&mut self) -> Result<u64> {
        Ok(self.checkpoint().await?.map_or(0, |(size, _)| size))
    }

    /// Stores the center's signature on the board as it now stands.
    pub async fn save_offered(&mut self, head: Head, signature: &Signature) -> Result<()> {
        self.run("DELETE FROM offered", params![]).await?;
        self.insert("offered", vec![params![head.size, head.root, &signature[..]]]).await.map(drop)
    }

    /// That head and signature, unless they are countersigned.
    pub async fn offered(&mut self) -> Result<Option<(Head, Signature)>> {
        let sql = "SELECT size, root, signature FROM offered \
                   WHERE size > (SELECT COALESCE(MAX(size), 0) FROM checkpoint)";
        let offered = self.optional(sql, params![]).await?;
        Ok(offered.map(|(size, root, signature)| (Head { size, root }, signature)))
    }

    /// Stores a checkpoint, unless a later one is stored.
    pub async fn save_checkpoint(&mut self, checkpoint: &Checkpoint) -> Result<()> {
        let size = checkpoint.head().size;
        self.run("DELETE FROM checkpoint WHERE size <= $1", params![size]).await?;
        if self.checkpoint().await?.is_none() {
            self.run(
                "INSERT INTO checkpoint VALUES ($1, $2)",
                params![size, checkpoint.to_bytes()],
            )
            .await?;
        }
        Ok(())
    }
}
