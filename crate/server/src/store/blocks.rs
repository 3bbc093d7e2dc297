//! Blind queries: what the buyer has told a holder, and each block's messages. No distance is stored.

use tpdm_core::api::Stage;
use tpdm_core::market::QueryId;
use tpdm_core::matching::blind::{Concluded, Marked, Query};
use zeroize::Zeroizing;

use super::{Db, params};
use crate::Result;

type Secret = Option<Zeroizing<Vec<u8>>>;

/// A block, as far as the center has got with it.
pub struct CenterBlock {
    /// Its own first message.
    pub part: Vec<u8>,
    /// The provider's, which is verified only once there are marks.
    pub shuffle: Option<Vec<u8>>,
    /// Its own second message.
    pub marks: Option<Vec<u8>>,
}

impl Db {
    /// Stores a blind query, which then waits for its buyer.
    pub async fn add_blind_query(&mut self, query: &Query, message: &[u8]) -> Result<()> {
        self.tie((query.id(), message), query.ticket(), Stage::Received).await?;
        self.insert("blind_queries (query)", vec![params![query.id()]]).await.map(drop)
    }

    /// Whether a query is stored, and blind.
    pub async fn is_blind(&mut self, id: QueryId) -> Result<bool> {
        self.one("SELECT COUNT(*) FROM blind_queries WHERE query = $1", params![id]).await
    }

    /// Keeps the first value of a secret, unless the query is past needing it.
    async fn keep(&mut self, id: QueryId, column: &str, secret: &[u8]) -> Result<()> {
        let sql = format!(
            "UPDATE blind_queries SET {column} = COALESCE({column}, $1) WHERE query = $2 \
             AND query IN (SELECT id FROM queries WHERE id = $2 AND stage NOT IN ($3, $4))"
        );
        self.run(&sql, params![secret, id, Stage::Answered, Stage::Failed]).await.map(drop)
    }

    /// Stores this holder's opening.
    pub async fn save_opening(&mut self, id: QueryId, opening: &[u8]) -> Result<()> {
        self.keep(id, "opening", opening).await
    }

    /// Stores the buyer's `e`.
    pub async fn save_buyers_key(&mut self, id: QueryId, key: &[u8]) -> Result<()> {
        self.keep(id, "from_buyer", key).await
    }

    /// This holder's opening, and the buyer's `e`.
    pub async fn opening(&mut self, id: QueryId) -> Result<[Secret; 2]> {
        let sql = "SELECT opening, from_buyer FROM blind_queries WHERE query = $1";
        let (opening, key) = self.optional(sql, params![id]).await?.unwrap_or((None, None));
        Ok([opening, key].map(|secret: Option<Vec<u8>>| secret.map(Zeroizing::new)))
    }

    /// Erases both: with them, the center's database would decrypt any record of the query.
    pub async fn forget_opening(&mut self, id: QueryId) -> Result<()> {
        let sql = "UPDATE blind_queries SET opening = NULL, from_buyer = NULL \
                   WHERE query = $1 AND (opening IS NOT NULL OR from_buyer IS NOT NULL)";
        if self.run(sql, params![id]).await? > 0 {
            self.insert("unscrubbed", vec![params![id]]).await?;
        }
        Ok(())
    }

    /// Notes that a query is answered, and needs its opening no more.
    pub async fn close_blind_query(&mut self, id: QueryId) -> Result<()> {
        let sql = "UPDATE queries SET stage = $1, done = 0, error = NULL WHERE id = $2";
        self.run(sql, params![Stage::Answered, id]).await?;
        self.forget_opening(id).await
    }

    /// Stores the provider's signature on a verdict.
    pub async fn save_endorsement(&mut self, id: QueryId, signature: &[u8]) -> Result<()> {
        let sql = "UPDATE blind_queries SET endorsement = $1 WHERE query = $2";
        self.run(sql, params![signature, id]).await.map(drop)
    }

    /// That signature, if there is one.
    pub async fn endorsement(&mut self, id: QueryId) -> Result<Option<Vec<u8>>> {
        let sql = "SELECT endorsement FROM blind_queries WHERE query = $1";
        Ok(self.optional(sql, params![id]).await?.flatten())
    }

    /// A block at the center, once it has its part.
    pub async fn center_block(&mut self, id: QueryId, number: u32) -> Result<Option<CenterBlock>> {
        let sql = "SELECT part, shuffle, marks FROM center_blocks WHERE query = $1 AND number = $2";
        let row = self.optional(sql, params![id, number]).await?;
        Ok(row.map(|(part, shuffle, marks)| CenterBlock { part, shuffle, marks }))
    }

    /// Stores the center's part of a block, if the query has not been erased meanwhile.
    pub async fn add_part(&mut self, id: QueryId, number: u32, part: &[u8]) -> Result<()> {
        self.query(id).await?;
        self.insert("center_blocks (query, number, part)", vec![params![id, number, part]])
            .await
            .map(drop)
    }

    /// Stores the provider's shuffle of a block. The first one stands.
    pub async fn add_shuffle(&mut self, id: QueryId, number: u32, shuffle: &[u8]) -> Result<()> {
        let sql = "UPDATE center_blocks SET shuffle = $1 WHERE query = $2 AND number = $3 AND shuffle IS NULL";
        self.run(sql, params![shuffle, id, number]).await.map(drop)
    }

    /// Stores the center's marks, if the shuffle that they answer is the stored one.
    pub async fn add_marks(
        &mut self,
        (id, number): (QueryId, u32),
        shuffle: &[u8],
        marked: Marked,
    ) -> Result<()> {
        let sql = "UPDATE center_blocks SET summary = $1, marks = $2 WHERE query = $3 AND number = $4 AND shuffle = $5";
        self.run(sql, params![marked.summary, marked.marks, id, number, shuffle]).await.map(drop)
    }

    /// The numbers and summaries of the blocks that the center has marked, in order.
    pub async fn marked_blocks(&mut self, id: QueryId) -> Result<Vec<(u32, Vec<u8>)>> {
        let sql = "SELECT number, summary FROM center_blocks WHERE query = $1 AND summary IS NOT NULL ORDER BY number";
        self.all(sql, params![id]).await
    }

    /// Stores a block that the provider has verified. The first one stands.
    pub async fn add_concluded(
        &mut self,
        id: QueryId,
        number: u32,
        block: Concluded,
    ) -> Result<()> {
        self.query(id).await?;
        let row = params![id, number, false, block.summary, block.matches, block.evidence];
        self.insert("provider_blocks", vec![row]).await?;
        let sql =
            "UPDATE provider_blocks SET owed = 0 WHERE query = $1 AND number = $2 AND owed = 1";
        self.run(sql, params![id, number]).await.map(drop)
    }

    /// Notes the blocks that the center lacks.
    pub async fn owe_blocks(&mut self, id: QueryId, numbers: &[u32]) -> Result<()> {
        let sql = "UPDATE provider_blocks SET owed = 1 WHERE query = {} AND number IN ({}) RETURNING number";
        self.among::<u32>(sql, id, numbers).await.map(drop)
    }

    /// The numbers of the blocks that the provider is done with, in order.
    pub async fn settled_blocks(&mut self, id: QueryId) -> Result<Vec<u32>> {
        let sql =
            "SELECT number FROM provider_blocks WHERE query = $1 AND owed = 0 ORDER BY number";
        self.all(sql, params![id]).await
    }

    /// The summary and the matches of each block that the provider has, in order.
    pub async fn concluded_blocks(&mut self, id: QueryId) -> Result<Vec<(Vec<u8>, Vec<u8>)>> {
        let sql = "SELECT summary, matches FROM provider_blocks WHERE query = $1 ORDER BY number";
        self.all(sql, params![id]).await
    }

    /// The provider's message for an audit of one block.
    pub async fn block_evidence(&mut self, id: QueryId, number: u32) -> Result<Option<Vec<u8>>> {
        let sql = "SELECT evidence FROM provider_blocks WHERE query = $1 AND number = $2";
        self.optional(sql, params![id, number]).await
    }
}
