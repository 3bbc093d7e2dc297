//! The paper's handshake: the center relays one message to a row that matched, and one reply.

use tpdm_core::market::{AccountId, QueryId};
use tpdm_core::matching::paired::answer::Verdict;
use tpdm_core::matching::paired::query::Query;

use crate::center::Center;
use crate::center::buyers::require_buyer;
use crate::{Code, Result};
use tpdm_native::support::require_text;

impl Center {
    pub(super) async fn introduce(
        &self,
        query: &Query,
        verdict: &Verdict,
        index: u32,
        message: &str,
    ) -> Result<()> {
        require_text("the message", message)?;
        let matched = verdict.matches().binary_search(&index).is_ok();
        Code::NotMatched
            .unless(matched, "you can write only to a contributor who matched this query")?;
        let buyer = self.buyer(query.ticket()).await?;
        let (round, mut db) = (query.round().id(), self.base.store.write().await?);
        require_buyer(&mut db, buyer).await?;
        db.add_introduction(round, query.id(), index, message).await?;
        let sent = db.introductions_from(query.id()).await?;
        let same = sent.iter().any(|sent| sent.index == index && sent.message == message);
        Code::Conflict.unless(same, "you have already written to this contributor")?;
        db.commit().await
    }

    /// A query's introductions, as JSON.
    pub(super) async fn replies(&self, query: QueryId) -> Result<Vec<u8>> {
        let sent = self.base.store.read().await?.introductions_from(query).await?;
        Ok(serde_json::json!(sent).to_string().into_bytes())
    }

    pub(super) async fn reply(
        &self,
        account: AccountId,
        query: QueryId,
        reply: Option<String>,
    ) -> Result<()> {
        reply.as_deref().map(|reply| require_text("the reply", reply)).transpose()?;
        let mut db = self.base.store.write().await?;
        db.answer_introduction(account, query, reply.as_deref()).await?;
        let received = db
            .introductions_to(account)
            .await?
            .into_iter()
            .find(|received| received.query == query);
        let received =
            received.ok_or_else(|| Code::NotFound.because("you have no such introduction"))?;
        Code::Conflict
            .unless(received.reply == reply, "you have already answered this introduction")?;
        db.commit().await
    }
}
