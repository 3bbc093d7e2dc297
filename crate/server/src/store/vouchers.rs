//! The vouchers that have been spent at the provider.

use tpdm_core::market::ticket::Ticket;
use tpdm_core::market::{ConsumerTag, RoundId};
use tpdm_native::support::hash;

use super::{Db, params};
use crate::Result;

/// A spent voucher.
#[derive(serde::Serialize)]
pub struct Redemption {
    /// Its code.
    pub voucher: String,
    /// When it was first shown.
    pub redeemed_at: u64,
}

impl Db {
    /// Whether a voucher was spent on this very ticket. The center could give another the same serial or tag.
    pub async fn is_paid_for(&mut self, ticket: &Ticket) -> Result<bool> {
        let sql = "SELECT COUNT(*) FROM redemptions WHERE round = $1 AND ticket = $2";
        self.one(sql, params![ticket.round(), hash(ticket.to_bytes())]).await
    }

    /// The buyer who has spent a voucher, if any has.
    pub async fn redeemer(&mut self, round: RoundId, voucher: &str) -> Result<Option<ConsumerTag>> {
        self.optional(
            "SELECT tag FROM redemptions WHERE round = $1 AND voucher = $2 LIMIT 1",
            params![round, voucher],
        )
        .await
    }

    /// Spends a voucher on a ticket.
    pub async fn add_redemption(&mut self, ticket: &Ticket, voucher: &str, now: u64) -> Result<()> {
        self.insert(
            "redemptions",
            vec![params![ticket.round(), hash(ticket.to_bytes()), voucher, ticket.tag(), now]],
        )
        .await
        .map(drop)
    }

    /// A round's spent vouchers, the earliest first.
    pub async fn redemptions(&mut self, round: RoundId) -> Result<Vec<Redemption>> {
        let sql = "SELECT voucher, MIN(redeemed_at) FROM redemptions WHERE round = $1 GROUP BY voucher ORDER BY 2, 1";
        Ok(self
            .all(sql, params![round])
            .await?
            .into_iter()
            .map(|(voucher, redeemed_at)| Redemption { voucher, redeemed_at })
            .collect())
    }
}
