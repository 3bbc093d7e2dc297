//! The console's links and sessions.

use tpdm_core::primitives::Hash;

use super::{Db, params};
use crate::Result;

impl Db {
    /// Stores the hash of a link's secret or of a session's, and forgets those that have expired.
    pub async fn add_console_secret(
        &mut self,
        hash: Hash,
        is_link: bool,
        now: u64,
        seconds: u64,
    ) -> Result<()> {
        self.run("DELETE FROM console_secrets WHERE expires_at <= $1", params![now]).await?;
        self.insert("console_secrets", vec![params![hash, is_link, now + seconds]]).await.map(drop)
    }

    /// Ends a link or a session. Returns whether it was good until now.
    pub async fn take_console_secret(
        &mut self,
        hash: Hash,
        is_link: bool,
        now: u64,
    ) -> Result<bool> {
        let sql =
            "DELETE FROM console_secrets WHERE hash = $1 AND is_link = $2 AND expires_at > $3";
        Ok(self.run(sql, params![hash, is_link, now]).await? == 1)
    }

    /// Whether this is a session that has not ended.
    pub async fn is_console_session(&mut self, hash: Hash, now: u64) -> Result<bool> {
        let sql = "SELECT COUNT(*) FROM console_secrets WHERE hash = $1 AND is_link = 0 AND expires_at > $2";
        self.one(sql, params![hash, now]).await
    }
}
