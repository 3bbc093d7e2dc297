//! What only the center knows: accounts, who holds which pseudonym or tag, and introductions.

use std::collections::HashMap;

use tpdm_core::market::{AccountId, ConsumerTag, Pseudonym, QueryId, RoundId};
use tpdm_core::primitives::Hash;

use super::members::IS_DELETED;
use super::rows::COUNTS;
use super::{Db, params};
use crate::Result;
use tpdm_core::api::{Contribution, Introduction, Phase, Spending};

/// An account.
#[derive(Clone)]
pub struct AccountRecord {
    /// `RID`.
    pub id: AccountId,
    /// What its owner signs in with, and the operator knows her by.
    pub name: String,
    /// An Argon2id hash; empty for an account that has only a token.
    pub password: String,
    /// Whether it has lost the right to credentials and tickets.
    pub revoked: bool,
}

/// The state of a pseudonym that is some account's latest in its round.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holding {
    /// It can still be admitted.
    Live,
    /// It can, and then takes the place of this account's row at this index.
    Replacing(AccountId, u32),
    /// It is on the whitelist.
    Used,
    /// Its account is revoked.
    Revoked,
}

const ACCOUNT: &str = "SELECT a.id, a.name, a.password, a.revoked FROM accounts a";
/// The queries of the account `$1`.
pub(super) const QUERIES_OF: &str = "SELECT h.query FROM consumers b JOIN charges h ON h.round = b.round AND h.tag = b.tag WHERE b.account = $1";
const INTRODUCTION: &str = "SELECT round, query, idx, message, declined, reply FROM introductions";

impl Db {
    async fn account_where(
        &mut self,
        condition: &str,
        params: Vec<super::sql::Param>,
    ) -> Result<Option<AccountRecord>> {
        let row = self.optional(&format!("{ACCOUNT} {condition}"), params).await?;
        Ok(row.map(|(id, name, password, revoked)| AccountRecord { id, name, password, revoked }))
    }

    /// The account with this id.
    pub async fn account(&mut self, id: AccountId) -> Result<Option<AccountRecord>> {
        self.account_where("WHERE a.id = $1", params![id]).await
    }

    /// The account with this name.
    pub async fn account_named(&mut self, name: &str) -> Result<Option<AccountRecord>> {
        self.account_where("WHERE a.name = $1", params![name]).await
    }

    /// The account whose unexpired token has this hash.
    pub async fn account_of_token(
        &mut self,
        hash: Hash,
        now: u64,
    ) -> Result<Option<AccountRecord>> {
        let condition = "JOIN tokens t ON t.account = a.id WHERE t.hash = $1 AND t.expires_at > $2";
        self.account_where(condition, params![hash, now]).await
    }

    /// The account that was given a consumer's tag.
    pub async fn account_of_tag(
        &mut self,
        round: RoundId,
        tag: ConsumerTag,
    ) -> Result<Option<AccountRecord>> {
        let condition = "JOIN consumers c ON c.account = a.id WHERE c.round = $1 AND c.tag = $2";
        self.account_where(condition, params![round, tag]).await
    }

    /// Every account's id.
    pub async fn account_ids(&mut self) -> Result<Vec<AccountId>> {
        self.all("SELECT id FROM accounts", params![]).await
    }

    /// Creates an account, or gives a deleted one its name back. Returns false if the name is taken.
    pub async fn add_account(&mut self, id: AccountId, name: &str, password: &str) -> Result<bool> {
        let revive = format!(
            "UPDATE accounts AS a SET name = $1, password = $2 WHERE a.id = $3 AND {IS_DELETED}"
        );
        let is_new = self.insert("accounts", vec![params![id, name, password, false]]).await? == 1
            || self.run(&revive, params![name, password, id]).await? == 1;
        // That of an existing account is a reset's.
        if is_new {
            self.remove_invitation(name).await?;
        }
        Ok(is_new)
    }

    /// Revokes an account, or undoes that.
    pub async fn set_revoked(&mut self, id: AccountId, revoked: bool) -> Result<()> {
        self.run("UPDATE accounts SET revoked = $1 WHERE id = $2", params![revoked, id])
            .await
            .map(drop)
    }

    /// Sets an account's password, and ends its tokens and any invitation.
    pub async fn set_password(&mut self, account: &AccountRecord, password: &str) -> Result<()> {
        self.remove_invitation(&account.name).await?;
        self.run("DELETE FROM tokens WHERE account = $1", params![account.id]).await?;
        self.run("UPDATE accounts SET password = $1 WHERE id = $2", params![password, account.id])
            .await
            .map(drop)
    }

    /// Voids a name's invitation. Returns whether it had one.
    pub async fn remove_invitation(&mut self, name: &str) -> Result<bool> {
        Ok(self.run("DELETE FROM invitations WHERE name = $1", params![name]).await? > 0)
    }

    /// Stores the hash of a token.
    pub async fn add_token(
        &mut self,
        hash: Hash,
        account: AccountId,
        expires_at: u64,
    ) -> Result<()> {
        self.insert("tokens", vec![params![hash, account, expires_at]]).await.map(drop)
    }

    /// Forgets a token.
    pub async fn remove_token(&mut self, hash: Hash) -> Result<()> {
        self.run("DELETE FROM tokens WHERE hash = $1", params![hash]).await.map(drop)
    }

    /// Forgets the tokens that have expired.
    pub async fn remove_expired_tokens(&mut self, now: u64) -> Result<()> {
        self.run("DELETE FROM tokens WHERE expires_at <= $1", params![now]).await.map(drop)
    }

    /// Invites a name. With `renew` an earlier invitation is voided; without, it stands and this returns false.
    pub async fn add_invitation(&mut self, name: &str, hash: Hash, renew: bool) -> Result<bool> {
        if renew {
            self.remove_invitation(name).await?;
        }
        Ok(self.insert("invitations", vec![params![name, hash]]).await? == 1)
    }

    /// The name that an unused invitation is for.
    pub async fn invited_name(&mut self, hash: Hash) -> Result<Option<String>> {
        self.optional("SELECT name FROM invitations WHERE hash = $1", params![hash]).await
    }

    /// Makes a pseudonym the account's latest in a round, which voids any earlier one.
    pub async fn set_pseudonym(
        &mut self,
        round: RoundId,
        account: AccountId,
        pseudonym: Pseudonym,
    ) -> Result<()> {
        let sql = "INSERT INTO credentials (round, account, pseudonym) VALUES ($1, $2, $3) \
                   ON CONFLICT (account, round) DO UPDATE SET pseudonym = excluded.pseudonym";
        self.run(sql, params![round, account, pseudonym]).await.map(drop)
    }

    /// The pseudonyms of rows that count, and that no account is known to hold.
    pub async fn unlinked(&mut self) -> Result<Vec<(RoundId, Pseudonym)>> {
        let sql = format!(
            "SELECT l.round, l.pseudonym FROM listings l \
             LEFT JOIN credentials c ON c.round = l.round AND c.pseudonym = l.pseudonym WHERE c.account IS NULL AND {COUNTS}"
        );
        self.all(&sql, params![]).await
    }

    /// Whether an account has a row that counts in a round.
    pub async fn has_contributed(&mut self, round: RoundId, account: AccountId) -> Result<bool> {
        let sql = "SELECT COUNT(*) FROM credentials c JOIN listings l ON l.round = c.round AND l.pseudonym = c.pseudonym \
                   WHERE c.round = $1 AND c.account = $2";
        self.one(sql, params![round, account]).await
    }

    /// The state of those of the pseudonyms that are not void.
    pub async fn holdings(
        &mut self,
        round: RoundId,
        pseudonyms: &[Pseudonym],
    ) -> Result<HashMap<Pseudonym, Holding>> {
        let sql = "SELECT c.pseudonym, a.revoked, l.idx FROM credentials c JOIN accounts a ON a.id = c.account \
                   LEFT JOIN listings l ON l.round = c.round AND l.pseudonym = c.pseudonym \
                   WHERE c.round = {} AND c.pseudonym IN ({})";
        let holding =
            |(pseudonym, revoked, index): (Pseudonym, bool, Option<u32>)| match (index, revoked) {
                (Some(_), _) => (pseudonym, Holding::Used),
                (None, true) => (pseudonym, Holding::Revoked),
                (None, false) => (pseudonym, Holding::Live),
            };
        Ok(self.among(sql, round, pseudonyms).await?.into_iter().map(holding).collect())
    }

    /// Notes that an account is blacklisted in a round. Returns false if it already was.
    pub async fn blame(&mut self, round: RoundId, account: AccountId) -> Result<bool> {
        let sql =
            "UPDATE credentials SET blamed = 1 WHERE round = $1 AND account = $2 AND blamed = 0";
        Ok(self.run(sql, params![round, account]).await? == 1)
    }

    /// An account's contributions, the newest first. Credits are derived from the seal, so none counts twice.
    pub async fn contributions(&mut self, account: AccountId) -> Result<Vec<Contribution>> {
        let sql = "SELECT r.id, l.idx, l.digest, CASE WHEN r.phase = $1 THEN r.reward ELSE 0 END FROM credentials c \
                   JOIN listings l ON l.round = c.round AND l.pseudonym = c.pseudonym JOIN rounds r ON r.id = c.round \
                   WHERE c.account = $2 ORDER BY l.position DESC";
        let rows = self.all(sql, params![Phase::Sealed, account]).await?.into_iter();
        Ok(rows
            .map(|(round, index, digest, credits)| Contribution { round, index, digest, credits })
            .collect())
    }

    /// Notes whose a consumer's tag is.
    pub async fn add_consumer(
        &mut self,
        round: RoundId,
        tag: ConsumerTag,
        account: AccountId,
    ) -> Result<()> {
        self.insert("consumers", vec![params![round, tag, account]]).await.map(drop)
    }

    /// Stores a message for the account behind a row, unless this query has sent it one.
    pub async fn add_introduction(
        &mut self,
        round: RoundId,
        query: QueryId,
        index: u32,
        message: &str,
    ) -> Result<()> {
        let sql = format!(
            "INSERT INTO introductions (query, idx, round, account, message) \
                   SELECT $1, l.idx, l.round, c.account, $2 FROM listings l \
                   JOIN credentials c ON c.round = l.round AND c.pseudonym = l.pseudonym \
                   WHERE l.round = $3 AND l.idx = $4 \
                   AND NOT EXISTS (SELECT 1 FROM accounts a WHERE a.id = c.account AND {IS_DELETED}) ON CONFLICT DO NOTHING"
        );
        self.run(&sql, params![query, message, round, index]).await.map(drop)
    }

    async fn introductions_where(
        &mut self,
        condition: &str,
        key: &[u8],
    ) -> Result<Vec<Introduction>> {
        let rows = self
            .all(&format!("{INTRODUCTION} WHERE {condition} ORDER BY query, idx"), params![key])
            .await?;
        let introduction = |(round, query, index, message, declined, reply)| Introduction {
            round,
            query,
            index,
            message,
            declined,
            reply,
        };
        Ok(rows.into_iter().map(introduction).collect())
    }

    /// The introductions that a query's consumer has sent.
    pub async fn introductions_from(&mut self, query: QueryId) -> Result<Vec<Introduction>> {
        self.introductions_where("query = $1", &query.0).await
    }

    /// The introductions that an account has sent, and that were answered or declined.
    pub async fn replies_to(&mut self, account: AccountId) -> Result<Vec<Introduction>> {
        self.introductions_where(
            &format!("(declined = 1 OR reply IS NOT NULL) AND query IN ({QUERIES_OF})"),
            &account.0,
        )
        .await
    }

    /// The queries that an account has been charged, in each round.
    pub async fn spending(&mut self, account: AccountId) -> Result<Vec<Spending>> {
        let sql = format!(
            "SELECT round, COUNT(*) FROM charges WHERE query IN ({QUERIES_OF}) GROUP BY round ORDER BY round"
        );
        Ok(self
            .all(&sql, params![account])
            .await?
            .into_iter()
            .map(|(round, queries)| Spending { round, queries })
            .collect())
    }

    /// The introductions that an account has received.
    pub async fn introductions_to(&mut self, account: AccountId) -> Result<Vec<Introduction>> {
        self.introductions_where("account = $1", &account.0).await
    }

    /// Answers or declines an account's introduction from a query, unless she has done either.
    pub async fn answer_introduction(
        &mut self,
        account: AccountId,
        query: QueryId,
        reply: Option<&str>,
    ) -> Result<()> {
        let sql = "UPDATE introductions SET declined = $1, reply = NULLIF($2, '') \
                   WHERE account = $3 AND query = $4 AND declined = 0 AND reply IS NULL";
        self.run(sql, params![reply.is_none(), reply.unwrap_or_default(), account, query])
            .await
            .map(drop)
    }
}
