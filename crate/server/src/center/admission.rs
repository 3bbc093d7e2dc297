//! Credentials, and the admission of submissions to the whitelist.

use std::collections::HashMap;
use std::sync::Arc;

use tpdm_core::contribution::screening::Finding;
use tpdm_core::contribution::submission::Submission;
use tpdm_core::contribution::tracing::TO_THE_END;
use tpdm_core::market::entry::{Entry, Listing};
use tpdm_core::market::round::Round;
use tpdm_core::market::{AccountId, Digest, Pseudonym, RoundId};

use super::Center;
use super::accounts::require_standing;
use crate::holder::{refusal, require_open, screen_all};
use crate::store::{Db, Holding};
use crate::{Code, Result};
use tpdm_core::api::RoundStatus;
use tpdm_native::support::{compute, now};

/// What the database says of a batch, kept up to date as its submissions are admitted.
struct Standing<'a> {
    round: &'a Round,
    status: RoundStatus,
    listed: HashMap<Digest, (u64, Listing)>,
    holdings: HashMap<Pseudonym, Holding>,
}

impl<'a> Standing<'a> {
    async fn read(db: &mut Db, round: &'a Round, batch: &[(Pseudonym, Digest)]) -> Result<Self> {
        let (pseudonyms, digests): (Vec<_>, Vec<_>) = batch.iter().copied().unzip();
        Ok(Self {
            round,
            status: db.status(round.id()).await?,
            holdings: db.holdings(round.id(), &pseudonyms).await?,
            listed: db.listed(round.id(), &digests).await?,
        })
    }

    /// The answer that needs no verification, if there is one. A known submission comes first.
    fn settled(&self, (pseudonym, digest): (Pseudonym, Digest)) -> Option<Result<Listing>> {
        if let Some((_, listing)) = self.listed.get(&digest) {
            return Some(Ok(*listing));
        }
        let live = || match self.holdings.get(&pseudonym) {
            Some(Holding::Live) => Ok(()),
            Some(Holding::Used) => Err(already_contributed()),
            Some(Holding::Revoked) => require_standing(None),
            None => Err(Code::CredentialVoid
                .because("this credential is unknown, or a newer one has replaced it")),
        };
        require_open(self.round, &self.status, now()).and_then(|()| live()).err().map(Err)
    }

    fn admit(&mut self, (pseudonym, digest): (Pseudonym, Digest), appealed: bool) -> Listing {
        let listing = Listing { index: self.status.contributors, pseudonym, digest, appealed };
        self.status.contributors += 1;
        self.holdings.insert(pseudonym, Holding::Used);
        self.listed.insert(digest, (0, listing));
        listing
    }
}

fn already_contributed() -> crate::Error {
    Code::AlreadyContributed.because("this account has already contributed to this round")
}

impl Center {
    /// A fresh credential, which voids the account's earlier one.
    pub(super) async fn credential(
        self: Arc<Self>,
        id: RoundId,
        account: AccountId,
    ) -> Result<Vec<u8>> {
        let round = self.base.round(id).await?;
        let (center, issuing) = (Arc::clone(&self), round.clone());
        let credential =
            compute(move |rng| Ok(center.role.credential(&issuing, &account, rng))).await?;
        let mut db = self.base.store.write().await?;
        require_standing(db.account(account).await?)?;
        if db.has_contributed(id, account).await? {
            return Err(already_contributed());
        }
        require_open(&round, &db.status(id).await?, now())?;
        db.set_pseudonym(id, account, credential.pseudonym()).await?;
        db.commit().await?;
        Ok(credential.to_bytes().to_vec())
    }

    /// Verifies submissions and whitelists those that may be. Every answer is final.
    pub(super) async fn admit(
        &self,
        round: &Round,
        batch: Vec<Submission>,
        appealed: bool,
    ) -> Result<Vec<Result<Listing>>> {
        let keys: Vec<_> =
            batch.iter().map(|submission| (submission.pseudonym(), submission.digest())).collect();
        let early = Standing::read(&mut self.base.store.read().await?, round, &keys).await?;
        let mut answers: Vec<_> = keys.iter().map(|key| early.settled(*key)).collect();
        let open = batch.into_iter().enumerate().filter(|(at, _)| answers[*at].is_none());
        let (places, open): (Vec<_>, Vec<_>) = open.unzip();
        if open.is_empty() {
            return Ok(answers.into_iter().flatten().collect());
        }
        let screened = screen_all(round, open, TO_THE_END).await?;

        // Only what the transaction sees decides a race with a reissue, a revocation or the close.
        let mut db = self.base.store.write().await?;
        let mut standing = Standing::read(&mut db, round, &keys).await?;
        let (mut entries, mut rows, mut faults) = (Vec::new(), Vec::new(), Vec::new());
        for (at, (submission, finding)) in places.into_iter().zip(screened) {
            answers[at] = standing.settled(keys[at]).or_else(|| {
                Some(if let Finding::Good(row) = finding {
                    let listing = standing.admit(keys[at], appealed);
                    entries.push(Entry::whitelist(round.id(), listing));
                    rows.push((submission, row));
                    Ok(listing)
                } else {
                    let error = refusal(&finding);
                    faults.push((submission, finding));
                    Err(error)
                })
            });
        }
        db.add_submissions(round.id(), &rows, 0).await?;
        self.base.append(&mut db, &entries).await?;
        self.blacklist(&mut db, round, &faults).await?;
        db.commit().await?;
        Ok(answers.into_iter().flatten().collect())
    }

    /// Admits a submission that the provider did not, and returns the center's signature on its entry.
    pub(super) async fn appeal(&self, id: RoundId, message: &[u8]) -> Result<Vec<u8>> {
        let round = self.base.round(id).await?;
        let submission = Submission::from_bytes(&round, message)?;
        let listing = self.admit(&round, vec![submission], true).await?.remove(0)?;
        // Nothing here waits for the provider, which may be the very one that stalls.
        let entry = Entry::whitelist(id, listing);
        self.base.vouch_for(&entry).await?;
        Ok(self.role.admission(&entry))
    }
}
