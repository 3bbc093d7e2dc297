//! The center's members as its operator sees them, and what they have been paid.

use tpdm_core::api::{Membership, Phase, Standing};
use tpdm_core::market::{AccountId, RoundId};
use tpdm_native::support::new_token;

use super::accounts::QUERIES_OF;
use super::{AccountRecord, Db, params};
use crate::Result;

/// Whether the account `a` is deleted. No other name has a capital letter.
pub(super) const IS_DELETED: &str = "substr(a.name, 1, 8) = 'DELETED_'";
/// The rows of the account `a` that count.
const OWN_ROWS: &str = "FROM credentials c JOIN listings l ON l.round = c.round AND l.pseudonym = c.pseudonym \
    JOIN rounds r ON r.id = c.round WHERE c.account = a.id";
const UNUSED_INVITATIONS: &str =
    "FROM invitations i WHERE NOT EXISTS (SELECT 1 FROM accounts a WHERE a.name = i.name)";

impl Db {
    /// The first `most` whose names come after one, with whether each has answered any `round`.
    pub async fn members(
        &mut self,
        round: Option<RoundId>,
        after: &str,
        most: usize,
    ) -> Result<Vec<Membership>> {
        let sql = format!(
            "SELECT * FROM (SELECT a.name, \
             CAST(CASE WHEN {IS_DELETED} THEN 'deleted' WHEN a.revoked = 1 THEN 'revoked' ELSE 'joined' END AS TEXT), \
             (SELECT COUNT(*) {OWN_ROWS} AND r.id = $1), \
             (SELECT CAST(COALESCE(SUM(r.reward), 0) AS BIGINT) {OWN_ROWS} AND r.phase = $2), \
             (SELECT COALESCE(MAX(total), 0) FROM payouts p WHERE p.account = a.id) \
             FROM accounts a WHERE a.name > $3 ORDER BY a.name LIMIT $4) AS joined \
             UNION ALL SELECT i.name, 'invited', 0, 0, 0 {UNUSED_INVITATIONS} AND i.name > $3 ORDER BY 1 LIMIT $4"
        );
        let rows = self
            .all(&sql, params![round.unwrap_or(RoundId([0; 32])), Phase::Sealed, after, most])
            .await?;
        let member = |(name, status, answered, earned, paid): (_, Standing, bool, _, _)| {
            Membership { name, status, answered: round.map(|_| answered), earned, paid }
        };
        Ok(rows.into_iter().map(member).collect())
    }

    /// The names of accounts and invitations that may have more than an address, as `dee <dee@example.org>` has.
    pub async fn names_around_addresses(&mut self) -> Result<Vec<String>> {
        let sql = "SELECT name FROM (SELECT name FROM accounts UNION ALL SELECT name FROM invitations) AS names \
                   WHERE name LIKE '%@%' AND (name LIKE '% %' OR name LIKE '%>' OR name LIKE '%,' OR name LIKE '%;' OR name LIKE 'mailto:%')";
        self.all(sql, params![]).await
    }

    /// Whether the name has an account or an invitation.
    pub async fn is_admitted(&mut self, name: &str) -> Result<bool> {
        let sql = "SELECT name FROM accounts WHERE name = $1 UNION SELECT name FROM invitations WHERE name = $1";
        Ok(self.optional::<String>(sql, params![name]).await?.is_some())
    }

    /// The number of those who could contribute.
    pub async fn roster_size(&mut self) -> Result<u32> {
        let sql = format!(
            "SELECT (SELECT COUNT(*) FROM accounts a WHERE a.revoked = 0 AND NOT {IS_DELETED}) + (SELECT COUNT(*) {UNUSED_INVITATIONS})"
        );
        self.one(&sql, params![]).await
    }

    /// All that an account has been paid.
    pub async fn paid(&mut self, account: AccountId) -> Result<u64> {
        self.one("SELECT COALESCE(MAX(total), 0) FROM payouts WHERE account = $1", params![account])
            .await
    }

    /// Records a payout, by the total that it makes.
    pub async fn add_payout(&mut self, account: AccountId, total: u64, now: u64) -> Result<()> {
        self.insert("payouts", vec![params![account, total, now]]).await.map(drop)
    }

    /// Undoes a revocation, and any on the board so far.
    pub async fn reinstate(&mut self, account: AccountId) -> Result<()> {
        let size = self.board_size().await?;
        let sql = "INSERT INTO reinstatements VALUES ($1, $2) ON CONFLICT (account) DO UPDATE SET board_size = $2";
        self.run(sql, params![account, size]).await?;
        self.set_revoked(account, false).await
    }

    /// Revokes an account as the board does at this position, unless it has been reinstated since.
    pub async fn revoke_as_posted(&mut self, account: AccountId, position: u64) -> Result<()> {
        let sql = "UPDATE accounts SET revoked = 1 WHERE id = $1 AND NOT EXISTS \
                   (SELECT 1 FROM reinstatements WHERE account = $1 AND board_size > $2)";
        self.run(sql, params![account, position]).await.map(drop)
    }

    /// Takes an account's name, password, tokens and messages away. Its id stays, so that it cannot count twice.
    pub async fn delete_account(&mut self, account: &AccountRecord) -> Result<()> {
        self.set_password(account, "").await?;
        self.run(
            "UPDATE accounts SET name = $1 WHERE id = $2",
            params![new_token("DELETED"), account.id],
        )
        .await?;
        for sql in [
            format!("DELETE FROM introductions WHERE account = $1 OR query IN ({QUERIES_OF})"),
            "DELETE FROM replacements WHERE account = $1".into(),
            "DELETE FROM credentials WHERE account = $1 AND blamed = 0 AND NOT EXISTS \
             (SELECT 1 FROM listings l WHERE l.round = credentials.round AND l.pseudonym = credentials.pseudonym)".into(),
        ] {
            self.run(&sql, params![account.id]).await?;
        }
        Ok(())
    }

    /// Has what was deleted about an account taken out of SQLite's log too.
    pub async fn mark_unscrubbed(&mut self, account: AccountId) -> Result<()> {
        self.insert("unscrubbed", vec![params![account]]).await.map(drop)
    }
}
