//! An account's one submission to a round: signed once, and stored before anyone else sees it.

use std::ops::ControlFlow;

use zeroize::Zeroizing;

use super::{Activity, Call, Client, Host, Progress, Slot};
use crate::api::{Code, Result};
use crate::contribution::contributor::Draft;
use crate::contribution::credential::Credential;
use crate::contribution::submission::Submission;
use crate::market::Digest;
use crate::market::Holder::Center;
use crate::market::round::Round;
use crate::market::terms::Values;

/// A stored submission.
pub struct Signed {
    /// The one that counts.
    pub submission: Submission,
    /// Whether an earlier call signed it, with the values given then.
    pub earlier: bool,
}

impl<H: Host> Client<H> {
    async fn owner(&self, token: &str) -> Result<String> {
        if H::FILES_BY_TOKEN { Ok(token.to_owned()) } else { self.account_name(token).await }
    }

    async fn stored(&self, round: &Round, slot: Slot<'_>) -> Result<Option<Submission>> {
        let Some(stored) = self.host.load(slot).await? else { return Ok(None) };
        Ok(Some(Submission::from_bytes(round, &stored)?))
    }

    async fn is_void(&self, round: &Round, digest: Digest) -> Result<bool> {
        let is_refused = self.host.load(Slot::Void(digest)).await?.is_some();
        if is_refused || !round.offer().allows_withdrawal() {
            return Ok(is_refused);
        }
        // Any device may have withdrawn it.
        let call = Call::get(Center, format!("/v1/rounds/{}/withdrawals/{digest}", round.id()));
        match self.persist(call).await {
            Err(error) if error.code == Code::NotFound => Ok(false),
            found => found.map(|_| true),
        }
    }

    /// The submission that this account has stored for a round, unless it was refused for good, or withdrawn.
    pub async fn submission(&self, round: &Round, token: &str) -> Result<Option<Submission>> {
        let owner = self.owner(token).await?;
        let Some(stored) = self.stored(round, Slot::Submission(round.id(), &owner)).await? else {
            return Ok(None);
        };
        Ok((!self.is_void(round, stored.digest()).await?).then_some(stored))
    }

    /// Encrypts, proves and signs the values, unless this account has signed before and is not to `replace` that.
    pub async fn sign(
        &self,
        round: &Round,
        token: &str,
        values: Values,
        replace: bool,
    ) -> Result<Signed> {
        let owner = self.owner(token).await?;
        let slot = Slot::Submission(round.id(), &owner);
        let _turn = self.host.lock(slot).await?;
        let stored = self.stored(round, slot).await?;
        let old =
            stored.as_ref().map(Submission::digest).filter(|_| round.offer().allows_withdrawal());
        if !replace
            && let Some(submission) = stored
            && !self.is_void(round, submission.digest()).await?
        {
            return Ok(Signed { submission, earlier: true });
        }
        if let Some(old) = old.filter(|_| !replace) {
            self.require_gone(round, old).await?;
        }
        self.show(Activity::Credential);
        let call = Call::post(
            Center,
            format!(
                "/v1/rounds/{}/credentials{}",
                round.id(),
                if replace { "?replace=true" } else { "" }
            ),
            &[],
        );
        let (credential, round) =
            (Zeroizing::new(self.persist(call.bearer(token)).await?), round.clone());
        self.show(Activity::Encrypting);
        let total = round.terms().slots();
        let begun = self.compute(move |rng| {
            Ok(Draft::new(&round, Credential::from_bytes(&round, &credential, rng)?, &values, rng))
        });
        let mut draft = begun.await?;
        let submission = loop {
            draft = match self.compute(move |rng| Ok(draft.advance(rng))).await? {
                ControlFlow::Continue(draft) => draft,
                ControlFlow::Break(submission) => break submission,
            };
            self.host.show(Progress {
                stage: Activity::Encrypting,
                done: draft.done(),
                total,
                checks: &[],
            });
        };
        if let Some(old) = old {
            self.supersede(old, submission.digest()).await?;
        }
        self.host.store(slot, &submission.to_bytes()).await?;
        Ok(Signed { submission, earlier: false })
    }
}
