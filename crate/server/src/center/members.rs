//! The operator's dealings with members: payouts, revocations and deletions.

use tpdm_core::api::{Dismissed, Membership, Named, Payout, Traced};
use tpdm_core::market::RoundId;
use tpdm_core::market::entry::Cause;
use tpdm_native::support::now;

use super::Center;
use super::accounts::{earned, named};
use super::names::normal_name;
use super::withdrawals::take_out;
use crate::holder::require_collecting;
use crate::store::{AccountRecord, Db};
use crate::{Code, Result};

const MEMBERS_PER_PAGE: usize = 5000;

impl Center {
    /// One page of members. An empty one is the end.
    pub(super) async fn members(
        &self,
        round: Option<RoundId>,
        after: &str,
    ) -> Result<Vec<Membership>> {
        if let Some(round) = round {
            self.base.round(round).await?;
        }
        self.base.store.read().await?.members(round, after, MEMBERS_PER_PAGE).await
    }

    /// Records all of the payouts, or none.
    pub(super) async fn pay(&self, payouts: &[Payout]) -> Result<()> {
        let mut db = self.base.store.write().await?;
        for Payout { name, credits, paid } in payouts {
            let account = named(&mut db, name).await?.id;
            let message = format!(
                "what “{name}” has been paid has changed meanwhile, so nothing was recorded: look again"
            );
            Code::Conflict.unless(db.paid(account).await? == *paid, &message)?;
            let owed = earned(&db.contributions(account).await?).saturating_sub(*paid);
            let message = format!(
                "“{name}” is owed {owed} credits, so {credits} cannot be paid: credits are earned when a round has closed"
            );
            Code::InvalidArgument.unless((1..=owed).contains(credits), &message)?;
            db.add_payout(account, paid + credits, now()).await?;
        }
        db.commit().await
    }

    /// Says what stands in an account's name and, with `withdraw`, takes out what can be.
    async fn settle(
        &self,
        db: &mut Db,
        account: &AccountRecord,
        withdraw: bool,
    ) -> Result<Dismissed> {
        let (contributions, [mut withdrawn, mut withdrawable, mut staying]): (_, [Vec<_>; 3]) =
            (db.contributions(account.id).await?, Default::default());
        for row in &contributions {
            let status = db.status(row.round).await?;
            if require_collecting(&status, now()).is_err() {
                continue;
            }
            if !self.base.round_in(db, row.round).await?.offer().allows_withdrawal() {
                staying.push(status.title);
            } else if withdraw {
                let entry =
                    take_out(db, (row.round, row.index), account.id, Cause::Operator).await?;
                self.base.append(db, &[entry]).await?;
                withdrawn.push(status.title);
            } else {
                withdrawable.push(status.title);
            }
        }
        let owed = earned(&contributions).saturating_sub(db.paid(account.id).await?);
        Ok(Dismissed {
            name: account.name.clone(),
            revoked: account.revoked,
            owed,
            withdrawn,
            withdrawable,
            staying,
        })
    }

    /// Revokes an account that the operator knows by name. No pseudonym is opened, so only withdrawals are posted.
    pub(super) async fn revoke(&self, Named { name, withdraw }: Named) -> Result<Dismissed> {
        let mut db = self.base.store.write().await?;
        let account = AccountRecord { revoked: true, ..named(&mut db, &name).await? };
        db.set_revoked(account.id, true).await?;
        let dismissed = self.settle(&mut db, &account, withdraw).await?;
        db.commit().await?;
        self.try_to_publish().await;
        Ok(dismissed)
    }

    pub(super) async fn reinstate(&self, name: &str) -> Result<Traced> {
        let mut db = self.base.store.write().await?;
        let account = named(&mut db, name).await?;
        db.reinstate(account.id).await?;
        db.commit().await.map(|()| Traced { name: account.name, revoked: false })
    }

    /// Deletes an account's name and messages, or an invitation that was never used.
    pub(super) async fn delete(&self, Named { name, withdraw }: Named) -> Result<Dismissed> {
        let (name, mut db) = (normal_name(&name)?, self.base.store.write().await?);
        let invited = AccountRecord {
            id: self.role.account(&name),
            name,
            password: String::new(),
            revoked: false,
        };
        let account = match db.account_named(&invited.name).await? {
            None if db.remove_invitation(&invited.name).await? => invited,
            found => found
                .ok_or_else(|| Code::NotFound.because("no account or invitation has that name"))?,
        };
        let dismissed = self.settle(&mut db, &account, withdraw).await?;
        db.delete_account(&account).await?;
        db.mark_unscrubbed(account.id).await?;
        db.commit().await?;
        self.try_to_publish().await;
        self.base.scrub().await.map(|()| dismissed)
    }
}
