//! The way into the console: a short-lived link, which one browser turns into a session.

use tpdm_core::api::{ConsoleLink, Session};
use tpdm_core::primitives::Hash;
use tpdm_native::market_file::page_link;
use tpdm_native::support::{hash, new_token, now};

use super::Center;
use crate::{Code, Result};

const LINK_SECONDS: u64 = 600;
const SESSION_SECONDS: u64 = 8 * 3600;

impl Center {
    pub(super) async fn console_link(&self) -> Result<ConsoleLink> {
        let (code, now, mut db) = (new_token("link"), now(), self.base.store.write().await?);
        db.add_console_secret(hash(&code), true, now, LINK_SECONDS).await?;
        db.commit().await?;
        Ok(ConsoleLink {
            link: page_link(&self.door.url, "console.html", &[("code", &code)])?,
            expires_at: now + LINK_SECONDS,
        })
    }

    pub(super) async fn enter_console(&self, code: Option<Hash>) -> Result<Session> {
        let (token, mut db) = (new_token("console"), self.base.store.write().await?);
        let is_good = db.take_console_secret(code.unwrap_or_default(), true, now()).await?;
        Code::Unauthorized.unless(
            is_good,
            "this link has been used, or has expired: run `tpdm center console` for a new one",
        )?;
        db.add_console_secret(hash(&token), false, now(), SESSION_SECONDS).await?;
        db.commit().await.map(|()| Session { token })
    }

    pub(super) async fn leave_console(&self, session: Hash) -> Result<()> {
        let mut db = self.base.store.write().await?;
        db.take_console_secret(session, false, now()).await?;
        db.commit().await
    }
}
