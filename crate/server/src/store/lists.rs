//! The blacklist, the resubmit list, and the charges against each round's budget.

use tpdm_core::market::{ConsumerTag, Digest, Pseudonym, QueryId, RoundId};
use tpdm_core::primitives::Hash;

use super::{Db, params};
use crate::Result;
use tpdm_core::api::Blacklisted;

impl Db {
    /// Blacklists a submission. Returns false if it is listed already.
    pub async fn add_blacklisted(
        &mut self,
        round: RoundId,
        item: &Blacklisted,
        signature: [u8; 48],
    ) -> Result<bool> {
        let row = params![round, item.pseudonym, item.digest, signature, item.attributable];
        Ok(self.insert("blacklist", vec![row]).await? == 1)
    }

    /// Whether this very submission is blacklisted.
    pub async fn is_blacklisted(
        &mut self,
        round: RoundId,
        key: (Pseudonym, Digest, [u8; 48]),
    ) -> Result<bool> {
        let sql = "SELECT COUNT(*) FROM blacklist WHERE round = $1 AND pseudonym = $2 AND digest = $3 AND signature = $4";
        self.one(sql, params![round, key.0, key.1, key.2]).await
    }

    /// The number of blacklisted submissions that nobody signed.
    pub async fn junk_count(&mut self, round: RoundId) -> Result<usize> {
        self.one(
            "SELECT COUNT(*) FROM blacklist WHERE round = $1 AND attributable = 0",
            params![round],
        )
        .await
    }

    /// Whether a pseudonym is blacklisted for something that its owner signed.
    pub async fn is_blamed(&mut self, round: RoundId, pseudonym: Pseudonym) -> Result<bool> {
        let sql = "SELECT COUNT(*) FROM blacklist WHERE round = $1 AND pseudonym = $2 AND attributable = 1";
        self.one(sql, params![round, pseudonym]).await
    }

    /// A round's blacklist, with what its owners signed first.
    pub async fn blacklist(&mut self, round: RoundId) -> Result<Vec<Blacklisted>> {
        let sql = "SELECT pseudonym, digest, attributable FROM blacklist WHERE round = $1 ORDER BY attributable DESC, digest";
        let rows = self.all(sql, params![round]).await?.into_iter();
        Ok(rows
            .map(|(pseudonym, digest, attributable)| Blacklisted {
                pseudonym,
                digest,
                attributable,
            })
            .collect())
    }

    /// Puts the hashes of whole submissions on the resubmit list.
    pub async fn add_resubmissions(&mut self, round: RoundId, hashes: &[Hash]) -> Result<()> {
        self.insert("resubmissions", hashes.iter().map(|hash| params![round, *hash]).collect())
            .await
            .map(drop)
    }

    /// Takes hashes off the resubmit list.
    pub async fn remove_resubmissions(&mut self, round: RoundId, hashes: &[Hash]) -> Result<()> {
        let sql = "DELETE FROM resubmissions WHERE round = {} AND hash IN ({}) RETURNING hash";
        self.among::<Hash>(sql, round, hashes).await.map(drop)
    }

    /// A round's resubmit list.
    pub async fn resubmissions(&mut self, round: RoundId) -> Result<Vec<Hash>> {
        self.all("SELECT hash FROM resubmissions WHERE round = $1", params![round]).await
    }

    /// The length of a round's resubmit list, and those of the hashes that are on it.
    pub async fn resubmitted(
        &mut self,
        round: RoundId,
        hashes: &[Hash],
    ) -> Result<(usize, Vec<Hash>)> {
        let sql = "SELECT COUNT(*) FROM resubmissions WHERE round = $1";
        let len = self.one(sql, params![round]).await?;
        let sql = "SELECT hash FROM resubmissions WHERE round = {} AND hash IN ({})";
        Ok((len, self.among(sql, round, if len > 0 { hashes } else { &[] }).await?))
    }

    /// Whether a query has been charged to a ticket with this serial.
    pub async fn is_charged(&mut self, serial: Hash) -> Result<bool> {
        self.one("SELECT COUNT(*) FROM charges WHERE serial = $1", params![serial]).await
    }

    /// Charges a query. Returns false if it or its serial has been charged.
    pub async fn add_charge(
        &mut self,
        round: RoundId,
        query: QueryId,
        serial: Hash,
        tag: ConsumerTag,
    ) -> Result<bool> {
        self.run("UPDATE rounds SET queries = queries + 1 WHERE id = $1", params![round]).await?;
        Ok(self.insert("charges", vec![params![query, round, serial, tag, false]]).await? == 1)
    }

    /// The number of queries charged to one consumer.
    pub async fn charges_of(&mut self, round: RoundId, tag: ConsumerTag) -> Result<u32> {
        self.one("SELECT COUNT(*) FROM charges WHERE round = $1 AND tag = $2", params![round, tag])
            .await
    }

    /// Whether a query's verdict is on the board.
    pub async fn has_verdict(&mut self, query: QueryId) -> Result<bool> {
        self.one("SELECT COUNT(*) FROM charges WHERE query = $1 AND answered = 1", params![query])
            .await
    }

    /// Notes a charged query's verdict. Returns false if it was not charged, or has one.
    pub async fn mark_answered(&mut self, round: RoundId, query: QueryId) -> Result<bool> {
        let sql =
            "UPDATE charges SET answered = 1 WHERE round = $1 AND query = $2 AND answered = 0";
        Ok(self.run(sql, params![round, query]).await? == 1)
    }
}
