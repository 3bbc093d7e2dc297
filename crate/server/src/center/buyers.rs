//! Tickets, the accounts behind them, and their holders' requests.

use std::sync::Arc;

use tpdm_core::market::ticket::Ticket;
use tpdm_core::market::{AccountId, RoundId};
use tpdm_core::primitives::signing::PublicKey;
use tpdm_core::sale::request::Ask;
use tpdm_native::support::compute;

use super::accounts::require_standing;
use super::{Center, DESKS};
use crate::holder::{Desk, Visit, require_budget};
use crate::store::Db;
use crate::{Code, Result};

/// Refuses a buyer whose account is revoked as of this transaction, or was lost in a restore.
pub(super) async fn require_buyer(db: &mut Db, buyer: Option<AccountId>) -> Result<()> {
    let lost =
        || Code::Revoked.because("the center has lost this ticket's account: ask its operator");
    require_standing(db.account(buyer.ok_or_else(lost)?).await?)
}

impl Center {
    /// A ticket. It costs nothing: the query is what is charged.
    pub(super) async fn ticket(
        &self,
        id: RoundId,
        account: AccountId,
        key: &[u8],
    ) -> Result<Vec<u8>> {
        let key = PublicKey::from_bytes(key)?;
        let round = self.base.sealed(id).await?;
        self.base.secrets(&round).await?;
        let ticket = self.role.ticket(id, &account, key, &mut rand::rng());
        let mut db = self.base.store.write().await?;
        require_standing(db.account(account).await?)?;
        if round.offer().service.takes_queries() {
            require_budget(&mut db, &round, ticket.tag()).await?;
        }
        db.add_consumer(id, ticket.tag(), account).await?;
        db.commit().await?;
        Ok(ticket.to_bytes())
    }

    /// The account that a ticket was issued to. If a restore has lost the link, its tag finds it again.
    pub(super) async fn buyer(&self, ticket: &Ticket) -> Result<Option<AccountId>> {
        let (round, tag) = (ticket.round(), ticket.tag());
        if let Some(account) = self.base.store.read().await?.account_of_tag(round, tag).await? {
            return Ok(Some(account.id));
        }
        let (role, accounts) =
            (Arc::clone(&self.role), self.base.store.read().await?.account_ids().await?);
        compute(move |_| Ok(accounts.into_iter().find(|id| role.tag(round, id) == tag))).await
    }

    /// Serves the holder of a ticket's key.
    pub(super) async fn serve(self: Arc<Self>, visit: Visit) -> Result<Vec<u8>> {
        match visit.request.ask {
            Ask::Board { span, size } => self.base.page(span, size).await,
            _ => Desk::reply_of(&DESKS, self, visit).await,
        }
    }
}
