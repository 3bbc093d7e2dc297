//! The blacklist, and the operator's opening of a pseudonym on it.

use tpdm_core::contribution::screening::Finding;
use tpdm_core::contribution::submission::Submission;
use tpdm_core::contribution::tracing::TO_THE_END;
use tpdm_core::market::RoundId;
use tpdm_core::market::board::PAGE_LEN;
use tpdm_core::market::entry::{Entry, Event};
use tpdm_core::market::round::Round;

use super::Center;
use crate::holder::{MOST_JUNK, screen_all};
use crate::store::Db;
use crate::{Code, Result};
use tpdm_core::api::{Phase, TraceOrder, Traced};
use tpdm_native::support::require_text;

impl Center {
    /// Posts submissions that this center has seen fail: some junk, and one per account that signed.
    pub(super) async fn blacklist(
        &self,
        db: &mut Db,
        round: &Round,
        faults: &[(Submission, Finding)],
    ) -> Result<()> {
        let id = round.id();
        for (submission, finding) in faults {
            let (pseudonym, digest, signature) =
                (submission.pseudonym(), submission.digest(), submission.signature());
            let attributable = *finding == Finding::BadContents;
            let posted = match finding {
                _ if db.is_blacklisted(id, (pseudonym, digest, signature)).await? => false,
                Finding::BadContents => db.blame(id, self.role.trace(round, &pseudonym)?).await?,
                Finding::BadSignature => db.junk_count(id).await? < MOST_JUNK,
                Finding::Good(_) | Finding::Unresolved => false,
            };
            if posted {
                let event = Event::Blacklist { pseudonym, digest, signature, attributable };
                self.base.append(db, &[Entry { round: id, event }]).await?;
            }
        }
        Ok(())
    }

    /// Verifies what the provider has refused, and blacklists only what fails here too.
    pub(super) async fn review(&self, round: &Round, refused: Vec<Submission>) -> Result<()> {
        let screened = screen_all(round, refused, TO_THE_END).await?;
        let mut db = self.base.store.write().await?;
        if db.status(round.id()).await?.phase == Phase::Open {
            self.blacklist(&mut db, round, &screened).await?;
        }
        db.commit().await?;
        self.publish().await
    }

    /// Names the account behind a blacklisted pseudonym, once the board says that and why.
    pub(super) async fn trace(
        &self,
        id: RoundId,
        TraceOrder { pseudonym, reason, revoke }: TraceOrder,
    ) -> Result<Traced> {
        require_text("the reason", &reason)?;
        let round = self.base.round(id).await?;
        let mut db = self.base.store.write().await?;
        let message = "this pseudonym is not blacklisted for anything that its owner signed, so it stays closed";
        Code::Conflict.unless(db.is_blamed(id, pseudonym).await?, message)?;
        let account = db.account(self.role.trace(&round, &pseudonym)?).await?;
        let account = account
            .ok_or_else(|| Code::NotFound.because("this pseudonym's account does not exist"))?;
        if revoke {
            db.set_revoked(account.id, true).await?;
        }
        let entry =
            Entry { round: id, event: Event::Opening { pseudonym, revoked: revoke, reason } };
        if db.position_of(&entry).await?.is_none() {
            self.base.append(&mut db, &[entry]).await?;
        }
        db.commit().await?;
        self.try_to_publish().await;
        Ok(Traced { name: account.name, revoked: revoke || account.revoked })
    }

    /// After a restore, finds again whose each whitelisted pseudonym is, so that nobody counts twice,
    /// and revokes again whom the board says was revoked.
    pub(crate) async fn relink(&self) -> Result<()> {
        let store = &self.base.store;
        let withdrawn = store.read().await?.unlinked_withdrawals().await?;
        for (id, index, pseudonym) in withdrawn {
            let account = self.role.trace(&self.base.round(id).await?, &pseudonym)?;
            let mut db = store.write().await?;
            db.add_former_row(id, index, account).await?;
            db.commit().await?;
        }
        let unlinked = store.read().await?.unlinked().await?;
        for (id, pseudonym) in unlinked {
            let account = self.role.trace(&self.base.round(id).await?, &pseudonym)?;
            let mut db = store.write().await?;
            db.set_pseudonym(id, account, pseudonym).await?;
            db.remove_replacement(id, account).await?;
            db.commit().await?;
        }
        let size = store.read().await?.board_size().await?;
        for from in (0..size).step_by(PAGE_LEN as usize) {
            let entries = store.read().await?.entries(from..from + PAGE_LEN).await?;
            for (entry, position) in entries.into_iter().zip(from..) {
                if let Entry { round, event: Event::Opening { pseudonym, revoked: true, .. } } =
                    Entry::from_bytes(&entry)?
                {
                    let account = self.role.trace(&self.base.round(round).await?, &pseudonym)?;
                    let mut db = store.write().await?;
                    db.revoke_as_posted(account, position).await?;
                    db.commit().await?;
                }
            }
        }
        Ok(())
    }
}
