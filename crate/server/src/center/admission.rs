//! Credentials, and the admission of submissions to the whitelist.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use tpdm_core::contribution::screening::Finding;
use tpdm_core::contribution::submission::Submission;
use tpdm_core::contribution::tracing::TO_THE_END;
use tpdm_core::market::entry::{Cause, Entry, Listing};
use tpdm_core::market::round::Round;
use tpdm_core::market::{AccountId, Digest, Pseudonym, RoundId};

use super::Center;
use super::accounts::require_standing;
use super::withdrawals::{require_changeable, take_out};
use crate::holder::{refusal, require_collecting, require_open, screen_all, withdrawn};
use crate::store::{Db, Holding};
use crate::{Code, Result};
use tpdm_core::api::RoundStatus;
use tpdm_native::support::{compute, now};

/// What the database says of a batch, kept up to date as its submissions are admitted.
struct Standing<'a> {
    round: &'a Round,
    status: RoundStatus,
    listed: HashMap<Digest, (u64, Listing)>,
    withdrawn: HashSet<Digest>,
    holdings: HashMap<Pseudonym, Holding>,
}

impl<'a> Standing<'a> {
    async fn read(db: &mut Db, round: &'a Round, batch: &[(Pseudonym, Digest)]) -> Result<Self> {
        let (pseudonyms, digests): (Vec<_>, Vec<_>) = batch.iter().copied().unzip();
        let (id, status) = (round.id(), db.status(round.id()).await?);
        let (mut holdings, listed) =
            (db.holdings(id, &pseudonyms).await?, db.listed(id, &digests).await?);
        let unknown: Vec<_> =
            pseudonyms.into_iter().filter(|pseudonym| !holdings.contains_key(pseudonym)).collect();
        holdings.extend(db.replacing(id, &unknown).await?);
        let withdrawn = db.withdrawals_of(id, &listed.keys().copied().collect::<Vec<_>>()).await?;
        Ok(Self {
            round,
            status,
            holdings,
            listed,
            withdrawn: withdrawn.into_iter().map(|row| row.digest).collect(),
        })
    }

    /// The answer that needs no verification, if there is one. A known submission comes first.
    fn settled(&self, (pseudonym, digest): (Pseudonym, Digest)) -> Option<Result<Listing>> {
        if let Some((_, listing)) = self.listed.get(&digest) {
            return Some(if self.withdrawn.contains(&digest) {
                Err(withdrawn())
            } else {
                Ok(*listing)
            });
        }
        let live = || match self.holdings.get(&pseudonym) {
            Some(Holding::Live | Holding::Replacing(..)) => Ok(()),
            Some(Holding::Used) => Err(already_contributed()),
            Some(Holding::Revoked) => require_standing(None),
            None => Err(Code::CredentialVoid
                .because("this credential is unknown, or a newer one has replaced it")),
        };
        let open = match self.holdings.get(&pseudonym) {
            Some(Holding::Replacing(..)) => require_collecting(&self.status, now()),
            _ => require_open(self.round, &self.status, now()),
        };
        open.and_then(|()| live()).err().map(Err)
    }

    /// The new listing, and the account and the index of any row that it replaces.
    fn admit(
        &mut self,
        (pseudonym, digest): (Pseudonym, Digest),
        appealed: bool,
    ) -> (Listing, Option<(AccountId, u32)>) {
        let listing = Listing { index: self.status.listed(), pseudonym, digest, appealed };
        self.listed.insert(digest, (0, listing));
        if let Some(Holding::Replacing(account, index)) =
            self.holdings.insert(pseudonym, Holding::Used)
        {
            self.status.withdrawn += 1;
            return (listing, Some((account, index)));
        }
        self.status.contributors += 1;
        (listing, None)
    }
}

fn already_contributed() -> crate::Error {
    Code::AlreadyContributed.because("this account has already contributed to this round")
}

impl Center {
    /// A fresh credential, which voids the account's earlier one. If it is to `replace` a row, that counts until then.
    pub(super) async fn credential(
        self: Arc<Self>,
        id: RoundId,
        account: AccountId,
        replace: bool,
    ) -> Result<Vec<u8>> {
        let round = self.base.round(id).await?;
        let (center, issuing) = (Arc::clone(&self), round.clone());
        let credential =
            compute(move |rng| Ok(center.role.credential(&issuing, &account, rng))).await?;
        let mut db = self.base.store.write().await?;
        require_standing(db.account(account).await?)?;
        if replace || round.offer().allows_withdrawal() {
            require_changeable(&mut db, &round, account).await?;
        }
        let status = db.status(id).await?;
        if !db.has_contributed(id, account).await? {
            require_open(&round, &status, now())?;
            db.set_pseudonym(id, account, credential.pseudonym()).await?;
        } else if replace {
            require_collecting(&status, now())?;
            db.set_replacement(id, account, credential.pseudonym()).await?;
        } else {
            return Err(already_contributed());
        }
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
            answers[at] = Some(match (standing.settled(keys[at]), finding) {
                (Some(answer), _) => answer,
                (None, Finding::Good(row)) => {
                    let (listing, replaced) = standing.admit(keys[at], appealed);
                    if let Some((account, index)) = replaced {
                        entries.push(
                            take_out(&mut db, (round.id(), index), account, Cause::Replaced)
                                .await?,
                        );
                        db.set_pseudonym(round.id(), account, listing.pseudonym).await?;
                    }
                    entries.push(Entry::whitelist(round.id(), listing));
                    rows.push((submission, row));
                    Ok(listing)
                }
                (None, finding) => {
                    let error = refusal(&finding);
                    faults.push((submission, finding));
                    Err(error)
                }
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
