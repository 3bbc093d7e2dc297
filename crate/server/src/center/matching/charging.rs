//! Charging a query to the budgets, which comes before anything is done for it.

use tpdm_core::market::AccountId;
use tpdm_core::market::entry::Entry;

use crate::center::Center;
use crate::center::buyers::require_buyer;
use crate::store::Db;
use crate::{Code, Result};

impl Center {
    /// Logs a query in the transaction that stores it, and has that countersigned. The same query again
    /// is free. Returns whether it had been charged before.
    pub(super) async fn charge(
        &self,
        mut db: Db,
        entry: &Entry,
        buyer: Option<AccountId>,
    ) -> Result<bool> {
        let (base, charged) = (&self.base, db.position_of(entry).await?);
        if charged.is_none() {
            base.require_not_held(&mut db, entry.round).await?;
            require_buyer(&mut db, buyer).await?;
            base.append(&mut db, std::slice::from_ref(entry)).await?;
        }
        let signed = db.signed_size().await?;
        db.commit().await?;
        // The provider may need this very answer before it can countersign what has followed.
        if charged.is_none_or(|position| position >= signed) {
            self.publish().await.map_err(|error| Code::Unavailable.because(error.message))?;
        }
        base.vouch_for(entry).await.map(|()| charged.is_some())
    }
}
