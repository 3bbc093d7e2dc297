//! An account's one submission to a round: signed once, and stored before anyone else sees it.

use std::ops::ControlFlow;

use zeroize::Zeroizing;

use super::{Activity, Call, Client, Host, Progress, Slot};
use crate::api::Result;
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
        Ok(self.host.load(Slot::Void(submission.digest())).await?.is_none().then_some(submission))
    }

    /// The submission that this account has stored for a round, unless the center has refused it for good.
    pub async fn submission(&self, round: &Round, token: &str) -> Result<Option<Submission>> {
        self.unless_void(round, Slot::Submission(round.id(), &self.owner(token).await?)).await
    }

    /// Encrypts, proves and signs the values, unless this account has signed before.
    pub async fn sign(&self, round: &Round, token: &str, values: Values) -> Result<Signed> {
        let owner = self.owner(token).await?;
        let slot = Slot::Submission(round.id(), &owner);
        let _turn = self.host.lock(slot).await?;
        if let Some(submission) = self.unless_void(round, slot).await? {
            return Ok(Signed { submission, earlier: true });
        }
        self.show(Activity::Credential);
        let call = Call::post(Center, format!("/v1/rounds/{}/credentials", round.id()), &[]);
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
        self.host.store(slot, &submission.to_bytes()).await?;
        Ok(Signed { submission, earlier: false })
    }
}
