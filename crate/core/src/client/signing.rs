//! An account's one submission to a round: signed once, and stored before anyone else sees it.

use std::ops::ControlFlow;

use zeroize::Zeroizing;

use super::{Activity, Call, Client, Host, Progress, Slot};
use crate::api::{Code, Result};
use crate::contribution::contributor::Draft;
use crate::contribution::credential::Credential;
use crate::contribution::submission::Submission;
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

    async fn unless_void(&self, round: &Round, slot: Slot<'_>) -> Result<Option<Submission>> {
        let Some(stored) = self.host.load(slot).await? else { return Ok(None) };
        let submission = Submission::from_bytes(round, &stored)?;
        let digest = submission.digest();
        let mut is_void = self.host.load(Slot::Void(digest)).await?.is_some();
        // Any device may have withdrawn it.
        if !is_void && round.offer().allows_withdrawal() {
            let call = Call::get(Center, format!("/v1/rounds/{}/withdrawals/{digest}", round.id()));
            is_void = match self.persist(call).await {
                Err(error) if error.code == Code::NotFound => false,
                found => found.map(|_| true)?,
            };
        }
        Ok((!is_void).then_some(submission))
    }

    /// The submission that this account has stored for a round, unless it was refused for good, or withdrawn.
    pub async fn submission(&self, round: &Round, token: &str) -> Result<Option<Submission>> {
        self.unless_void(round, Slot::Submission(round.id(), &self.owner(token).await?)).await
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
        if !replace && let Some(submission) = self.unless_void(round, slot).await? {
            return Ok(Signed { submission, earlier: true });
        }
        let stored = self.host.load(slot).await?.filter(|_| round.offer().allows_withdrawal());
        let old = stored
            .map(|bytes| Submission::from_bytes(round, &bytes))
            .transpose()?
            .map(|old| old.digest());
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
