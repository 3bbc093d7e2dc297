//! In a round that takes vouchers, the provider serves only a ticket on which one was spent.

use tpdm_core::market::round::Round;
use tpdm_core::market::ticket::Ticket;
use tpdm_core::market::{QueryId, RoundId};
use tpdm_core::sale::voucher::{read_redemption, recognise};
use tpdm_native::support::now;

use super::Provider;
use crate::holder::require_budget;
use crate::{Code, Result};

impl Provider {
    /// Spends a voucher on a ticket, unless one has been spent on it.
    pub(super) async fn redeem(&self, id: RoundId, message: &[u8]) -> Result<()> {
        let (ticket, typed) = read_redemption(&self.base.market, message)?;
        let round = self.base.sealed(id).await?;
        let is_for_it = ticket.round() == id && round.offer().vouchers.is_some();
        Code::InvalidArgument
            .unless(is_for_it, "the ticket is not for a round that takes vouchers")?;
        self.base.secrets(&round).await?;
        let mut db = self.base.store.write().await?;
        if db.is_paid_for(&ticket).await? {
            return Ok(());
        }
        let unknown = || {
            Code::InvalidVoucher.because("this is not one of the provider's vouchers for this round: check it for a typing mistake")
        };
        let voucher = recognise(&self.base.key, id, &typed).ok_or_else(unknown)?;
        // Statistics are the same for every ticket, so their buyer may fetch them again on another device.
        let is_hers_again = |tag| tag == ticket.tag() && !round.offer().service.takes_queries();
        Code::VoucherUsed.unless(
            db.redeemer(id, &voucher).await?.is_none_or(is_hers_again),
            "this voucher has been used",
        )?;
        if round.offer().service.takes_queries() && !db.is_charged(ticket.serial()).await? {
            require_budget(&mut db, &round, ticket.tag()).await?;
        }
        db.add_redemption(&ticket, &voucher, now()).await?;
        db.commit().await
    }

    /// A query that has its verdict was paid for, even if a restore has lost its voucher; unless the verdict was
    /// taken on trust.
    pub(super) async fn require_paid(
        &self,
        round: &Round,
        ticket: &Ticket,
        query: Option<QueryId>,
    ) -> Result<()> {
        if round.offer().vouchers.is_none() {
            return Ok(());
        }
        let mut db = self.base.store.read().await?;
        let is_answered = match query {
            Some(query) => db.has_verdict(query).await? && !db.is_lost_query(query).await?,
            None => false,
        };
        Code::VoucherRequired.unless(
            is_answered || db.is_paid_for(ticket).await?,
            "the provider has no voucher for this purchase: order it again, with one",
        )
    }
}
