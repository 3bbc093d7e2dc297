//! Taking a contribution out of an open round.

use tpdm_core::api::Withdrawal;
use tpdm_core::market::entry::{Cause, Entry, Event};
use tpdm_core::market::round::Round;
use tpdm_core::market::{AccountId, RoundId};
use tpdm_native::support::now;

use super::Center;
use crate::holder::require_collecting;
use crate::store::Db;
use crate::{Code, Result};

/// Each stays on the board for good.
const MOST_FORMER_ROWS: usize = 20;

fn require_allowed(round: &Round) -> Result<()> {
    let message = "only a survey or a blind round lets a contribution be withdrawn or replaced";
    Code::InvalidArgument.unless(round.offer().allows_withdrawal(), message)
}

/// Refuses a new credential to an account that has changed its mind too often. It can always withdraw.
pub(super) async fn require_changeable(
    db: &mut Db,
    round: &Round,
    account: AccountId,
) -> Result<()> {
    require_allowed(round)?;
    let former =
        db.former_rows(account).await?.iter().filter(|row| row.round == round.id()).count();
    let message = format!(
        "this account has withdrawn or replaced its contribution {MOST_FORMER_ROWS} times, and can give no other"
    );
    Code::Conflict.unless(former < MOST_FORMER_ROWS, &message)
}

/// Parts an account from its row, and returns the entry that the same transaction must append.
pub(super) async fn take_out(
    db: &mut Db,
    (round, index): (RoundId, u32),
    account: AccountId,
    cause: Cause,
) -> Result<Entry> {
    db.add_former_row(round, index, account).await?;
    Ok(Entry { round, event: Event::Withdrawal { index, cause } })
}

impl Center {
    /// Withdraws an account's row, and returns once both holders have signed that. Asking again changes nothing.
    pub(super) async fn withdraw(&self, id: RoundId, account: AccountId) -> Result<Withdrawal> {
        require_allowed(&self.base.round(id).await?)?;
        let mut db = self.base.store.write().await?;
        if let Some(row) = db.contributions(account).await?.iter().find(|row| row.round == id) {
            require_collecting(&db.status(id).await?, now())?;
            let entry = take_out(&mut db, (id, row.index), account, Cause::Asked).await?;
            self.base.append(&mut db, &[entry]).await?;
        }
        let latest = db.former_rows(account).await?.into_iter().find(|row| row.round == id);
        let latest = latest.ok_or_else(|| {
            Code::NotFound.because("this account has no contribution in this round")
        })?;
        db.commit().await?;
        self.publish().await.map(|()| latest)
    }
}
