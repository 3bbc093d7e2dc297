//! The paper's handshake: the center relays one message to a row that matched, and one reply.

use tpdm_core::api::Introduction;
use tpdm_core::market::ticket::Ticket;
use tpdm_core::market::{AccountId, QueryId};

use crate::center::Center;
use crate::center::buyers::require_buyer;
use crate::holder::require_match;
use crate::{Code, Result};
use tpdm_native::support::require_text;

/// A buyer's message to one row.
pub(super) struct Letter<'a> {
    pub index: u32,
    pub message: &'a str,
    /// Whether the row is known to have matched.
    pub matched: bool,
}

impl Center {
    /// Relays a letter, if the rows then written to are `plausible`. Returns the query's introductions.
    pub(super) async fn introduce(
        &self,
        (ticket, query): (&Ticket, QueryId),
        Letter { index, message, matched }: Letter<'_>,
        plausible: impl FnOnce(&[Introduction]) -> bool,
    ) -> Result<Vec<u8>> {
        require_text("the message", message)?;
        require_match(matched)?;
        let buyer = self.buyer(ticket).await?;
        let mut db = self.base.store.write().await?;
        require_buyer(&mut db, buyer).await?;
        db.add_introduction(ticket.round(), query, index, message).await?;
        let sent = db.introductions_from(query).await?;
        require_match(plausible(&sent))?;
        let same = sent.iter().any(|sent| sent.index == index && sent.message == message);
        Code::Conflict.unless(same, "you have already written to this contributor")?;
        db.commit().await?;
        self.replies(query).await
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
