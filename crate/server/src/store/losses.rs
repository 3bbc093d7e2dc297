//! What a holder knows of having lost its memory: marks, holds, and the heads that it must get back.

use tpdm_core::market::entry::{Entry, Event};
use tpdm_core::market::{QueryId, RoundId};
use tpdm_core::primitives::Hash;
use tpdm_core::primitives::merkle::Head;

use super::{Db, params};
use crate::Result;
use tpdm_core::api::{Phase, Stage};

impl Db {
    /// Whether this database has ever been served with a high-water mark.
    pub async fn has_marks(&mut self) -> Result<bool> {
        self.one("SELECT COUNT(*) FROM marks", params![]).await
    }

    /// Whether a mark is still doubted; none if this database has not met it.
    pub async fn is_doubted(&mut self, mark: Hash) -> Result<Option<bool>> {
        self.optional("SELECT doubted FROM marks WHERE id = $1", params![mark]).await
    }

    /// Notes a mark. Returns false if it is known already.
    pub async fn add_mark(&mut self, mark: Hash, doubted: bool) -> Result<bool> {
        Ok(self.insert("marks", vec![params![mark, doubted]]).await? == 1)
    }

    /// Holds every round whose key this database has, opened or only agreed to.
    pub async fn hold_all(&mut self) -> Result<u64> {
        let sql = "INSERT INTO holds SELECT id FROM rounds WHERE secrets IS NOT NULL \
                   UNION SELECT id FROM drafts WHERE TRUE ON CONFLICT DO NOTHING";
        self.run(sql, params![]).await
    }

    /// Lifts every hold, and ends the doubts behind them.
    pub async fn lift_holds(&mut self) -> Result<()> {
        self.run("UPDATE marks SET doubted = 0", params![]).await?;
        self.run("DELETE FROM holds", params![]).await.map(drop)
    }

    /// Notes a head that this holder has signed and lacks. Returns false if that is known.
    pub async fn add_lost_head(&mut self, head: Head, last_leaf: Hash) -> Result<bool> {
        Ok(self.insert("lost_heads", vec![params![head.size, head.root, last_leaf]]).await? == 1)
    }

    /// The lost heads, the longest first, each with whether it has been given up.
    pub async fn lost_heads(&mut self) -> Result<Vec<(Head, bool)>> {
        let sql = "SELECT h.size, h.root, CASE WHEN f.size IS NULL THEN 0 ELSE 1 END FROM lost_heads h \
                   LEFT JOIN forsaken f ON f.size = h.size AND f.last_leaf = h.last_leaf ORDER BY h.size DESC";
        let rows = self.all(sql, params![]).await?.into_iter();
        Ok(rows.map(|(size, root, forsaken)| (Head { size, root }, forsaken)).collect())
    }

    /// Ends the search for a head, and notes the queries that were open when it was lost.
    pub async fn settle_head(&mut self, head: Head) -> Result<()> {
        let sql = "DELETE FROM lost_heads WHERE size = $1 AND root = $2";
        self.run(sql, params![head.size, head.root]).await?;
        let sql = "INSERT INTO lost_queries SELECT query FROM charges WHERE answered = 0 ON CONFLICT DO NOTHING";
        self.run(sql, params![]).await.map(drop)
    }

    /// Whether a query was charged, and not answered, when this holder last lost its memory.
    pub async fn is_lost_query(&mut self, id: QueryId) -> Result<bool> {
        self.one("SELECT COUNT(*) FROM lost_queries WHERE query = $1", params![id]).await
    }

    /// Gives every lost head up.
    pub async fn forsake_lost_heads(&mut self) -> Result<()> {
        let sql = "INSERT INTO forsaken SELECT size, last_leaf FROM lost_heads WHERE size > 0 ON CONFLICT DO NOTHING";
        self.run(sql, params![]).await.map(drop)
    }

    /// Whether the board of this size and last leaf has been given up.
    pub async fn is_forsaken(&mut self, size: u64, last_leaf: Hash) -> Result<bool> {
        let sql = "SELECT COUNT(*) FROM forsaken WHERE size = $1 AND last_leaf = $2";
        self.one(sql, params![size, last_leaf]).await
    }

    /// Takes back the entries from `start` on, which nobody has countersigned, with what followed from them.
    pub async fn retract(&mut self, start: u64) -> Result<()> {
        for (at, entry) in self.entries(start..u64::MAX).await?.iter().enumerate().rev() {
            let entry = Entry::from_bytes(entry)?;
            self.insert("forsaken", vec![params![start + at as u64 + 1, entry.leaf()]]).await?;
            self.undo(entry.round, entry.event).await?;
        }
        self.run("DELETE FROM board WHERE position >= $1", params![start]).await.map(drop)
    }

    async fn undo(&mut self, round: RoundId, event: Event) -> Result<()> {
        match event {
            Event::Open { .. } => {
                self.erase(round).await?;
                self.take_schedule(round).await?;
                self.run("DELETE FROM rounds WHERE id = $1", params![round]).await?;
            }
            Event::Whitelist(listing) => {
                let row = params![listing.index, round];
                self.run("DELETE FROM listings WHERE idx = $1 AND round = $2", row.clone()).await?;
                self.run("UPDATE rounds SET contributors = $1 WHERE id = $2", row).await?;
            }
            Event::Close { .. } => self.set_phase(round, Phase::Open).await?,
            Event::Abort | Event::Seal { .. } => self.set_phase(round, Phase::Closed).await?,
            Event::Query { query, .. } => {
                self.run("DELETE FROM charges WHERE query = $1", params![query]).await?;
                self.run("UPDATE rounds SET queries = queries - 1 WHERE id = $1", params![round])
                    .await?;
            }
            Event::Verdict { query, .. } => {
                self.run("UPDATE charges SET answered = 0 WHERE query = $1", params![query])
                    .await?;
                let last =
                    if self.is_blind(query).await? { Stage::Evaluating } else { Stage::Decrypting };
                self.advance(query, Stage::Answered, last).await?;
            }
            Event::Noise { .. } => {
                self.run("DELETE FROM noise_entries WHERE round = $1", params![round]).await?;
            }
            Event::Withdrawal { index, .. } => self.remove_withdrawal(round, index).await?,
            Event::Extension { from, .. } => self.set_closing(round, from).await?,
            Event::Blacklist { pseudonym, digest, signature, .. } => {
                let sql = "DELETE FROM blacklist WHERE round = $1 AND pseudonym = $2 AND digest = $3 AND signature = $4";
                self.run(sql, params![round, pseudonym, digest, signature]).await?;
            }
            Event::Opening { .. } => {}
        }
        Ok(())
    }
}
