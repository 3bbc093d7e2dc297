//! Rows that count no longer and, at the center, whose they were and what is to replace one.

use tpdm_core::api::Withdrawal;
use tpdm_core::market::entry::Cause;
use tpdm_core::market::{AccountId, Digest, Pseudonym, RoundId};

use super::{Db, Holding, params};
use crate::Result;

const WITHDRAWAL: &str = "SELECT l.round, l.idx, l.digest, w.cause FROM listings l \
    JOIN withdrawals w ON w.round = l.round AND w.idx = l.idx";

fn withdrawal((round, index, digest, cause): (RoundId, u32, Digest, Cause)) -> Withdrawal {
    Withdrawal { round, index, digest, cause }
}

impl Db {
    /// Withdraws a row. Returns false if it is withdrawn already.
    pub async fn add_withdrawal(
        &mut self,
        round: RoundId,
        index: u32,
        cause: Cause,
    ) -> Result<bool> {
        Ok(self.insert("withdrawals", vec![params![round, index, cause]]).await? == 1)
    }

    pub(super) async fn remove_withdrawal(&mut self, round: RoundId, index: u32) -> Result<()> {
        for table in ["withdrawals", "former_rows"] {
            self.run(
                &format!("DELETE FROM {table} WHERE round = $1 AND idx = $2"),
                params![round, index],
            )
            .await?;
        }
        Ok(())
    }

    /// The indexes of a round's withdrawn rows, ascending.
    pub async fn withdrawn(&mut self, round: RoundId) -> Result<Vec<u32>> {
        self.all("SELECT idx FROM withdrawals WHERE round = $1 ORDER BY idx", params![round]).await
    }

    /// The withdrawals of those of the submissions that have one.
    pub async fn withdrawals_of(
        &mut self,
        round: RoundId,
        digests: &[Digest],
    ) -> Result<Vec<Withdrawal>> {
        let sql = format!("{WITHDRAWAL} WHERE l.round = {{}} AND l.digest IN ({{}})");
        Ok(self.among(&sql, round, digests).await?.into_iter().map(withdrawal).collect())
    }

    /// An account's withdrawn rows, the newest first.
    pub async fn former_rows(&mut self, account: AccountId) -> Result<Vec<Withdrawal>> {
        let sql = format!(
            "{WITHDRAWAL} JOIN former_rows f ON f.round = l.round AND f.idx = l.idx WHERE f.account = $1 ORDER BY l.position DESC"
        );
        Ok(self.all(&sql, params![account]).await?.into_iter().map(withdrawal).collect())
    }

    /// Notes whose a withdrawn row was, and voids the account's credentials for its round.
    pub async fn add_former_row(
        &mut self,
        round: RoundId,
        index: u32,
        account: AccountId,
    ) -> Result<()> {
        self.insert("former_rows", vec![params![round, index, account]]).await?;
        self.run(
            "DELETE FROM credentials WHERE round = $1 AND account = $2",
            params![round, account],
        )
        .await?;
        self.remove_replacement(round, account).await
    }

    /// The withdrawn rows whose accounts are not known.
    pub async fn unlinked_withdrawals(&mut self) -> Result<Vec<(RoundId, u32, Pseudonym)>> {
        let sql = "SELECT l.round, l.idx, l.pseudonym FROM withdrawals w JOIN listings l ON l.round = w.round AND l.idx = w.idx \
                   LEFT JOIN former_rows f ON f.round = w.round AND f.idx = w.idx WHERE f.account IS NULL";
        self.all(sql, params![]).await
    }

    /// Makes a pseudonym the one that may replace an account's row, which voids any earlier one.
    pub async fn set_replacement(
        &mut self,
        round: RoundId,
        account: AccountId,
        pseudonym: Pseudonym,
    ) -> Result<()> {
        self.remove_replacement(round, account).await?;
        self.insert("replacements", vec![params![round, account, pseudonym]]).await.map(drop)
    }

    /// Voids that pseudonym.
    pub async fn remove_replacement(&mut self, round: RoundId, account: AccountId) -> Result<()> {
        self.run(
            "DELETE FROM replacements WHERE round = $1 AND account = $2",
            params![round, account],
        )
        .await
        .map(drop)
    }

    /// The state of those of the pseudonyms that are to replace a row.
    pub async fn replacing(
        &mut self,
        round: RoundId,
        pseudonyms: &[Pseudonym],
    ) -> Result<Vec<(Pseudonym, Holding)>> {
        let sql = "SELECT r.pseudonym, a.id, a.revoked, l.idx FROM replacements r JOIN accounts a ON a.id = r.account \
                   JOIN credentials c ON c.round = r.round AND c.account = r.account \
                   JOIN listings l ON l.round = c.round AND l.pseudonym = c.pseudonym \
                   WHERE r.round = {} AND r.pseudonym IN ({})";
        let holding = |(pseudonym, account, revoked, index)| {
            (pseudonym, if revoked { Holding::Revoked } else { Holding::Replacing(account, index) })
        };
        Ok(self.among(sql, round, pseudonyms).await?.into_iter().map(holding).collect())
    }
}
