//! Contributing, for one account or thousands: sign once, store, and resend the same bytes.

use std::sync::Arc;
use std::time::Duration;

use futures::{StreamExt, stream};
use tpdm_core::primitives::decimal::Decimal;
use tpdm_core::protocol::credential::Credential;
use tpdm_core::protocol::entry::Listing;
use tpdm_core::protocol::round::Round;
use tpdm_core::protocol::submission::Submission;
use tpdm_core::roles::contributor::{contribute, verify_admission, verify_receipt};
use tpdm_server::api::Delivery;
use tpdm_server::support::{compute, cores};

use super::{Backoff, Client, Memory, evidence, parse, persist};
use crate::progress::Progress;
use crate::{Code, Result};

/// How often the provider is tried before the center is asked instead.
const TRIES_BEFORE_APPEAL: usize = 4;
/// The provider has this long for a batch, and a second more for each ten submissions in it.
const BATCH_PATIENCE: Duration = Duration::from_secs(20);

/// A contribution that is on the board.
#[derive(Clone, Debug)]
pub struct Receipt {
    /// Its place on the whitelist.
    pub listing: Listing,
    /// Whether it was signed by an earlier call, with the values given then.
    pub signed_earlier: bool,
    /// The verified message.
    pub bytes: Vec<u8>,
}

struct Signed {
    key: String,
    submission: Submission,
    earlier: bool,
}

impl Client {
    /// Contributes each account's values, and returns each one's receipt or refusal, in order.
    pub async fn contribute(
        &self,
        round: &Round,
        entries: &[(String, Vec<Decimal>)],
        progress: &Progress,
    ) -> Vec<Result<Receipt>> {
        let batches = entries
            .chunks(Submission::batch_len(round))
            .map(|batch| self.contribute_batch(round, batch, progress));
        let (mut batches, mut receipts) =
            (stream::iter(batches.collect::<Vec<_>>()).buffered(2), Vec::new());
        progress.set("Encrypting and submitting", 0, entries.len());
        while let Some(mut batch) = batches.next().await {
            receipts.append(&mut batch);
            progress.set("Encrypting and submitting", receipts.len(), entries.len());
        }
        receipts
    }

    /// Whether the round is sealed. If it is, a listing must be under the seal.
    pub async fn is_sealed(&self, round: &Round, listing: Listing) -> Result<bool> {
        let sealed = match self.sealed(round).await {
            Err(error) if [Code::NotSealed, Code::TooFewContributors].contains(&error.code) => {
                return Ok(false);
            }
            sealed => sealed?,
        };
        let proof =
            evidence(self.center.get(&format!("/v1/rounds/{}/seal/{}", round.id(), listing.index)))
                .await?;
        Ok(sealed.verify_inclusion(listing, &proof).map(|()| true)?)
    }

    async fn contribute_batch(
        &self,
        round: &Round,
        entries: &[(String, Vec<Decimal>)],
        progress: &Progress,
    ) -> Vec<Result<Receipt>> {
        let signing: Vec<_> =
            entries.iter().map(|(token, values)| self.sign(round, token, values)).collect();
        let signed: Vec<_> = stream::iter(signing).buffered(2 * cores()).collect().await;
        let submissions: Vec<_> =
            signed.iter().flatten().map(|signed| &signed.submission).collect();
        let delivered = self.deliver(round, &submissions).await;
        if delivered.contains(&None) {
            progress.set("Appealing to the center", 0, 1);
        }
        let mut delivered = delivered.into_iter();
        let mut receipts = Vec::new();
        for signed in &signed {
            receipts.push(match signed {
                Ok(signed) => self.confirm(round, signed, delivered.next().flatten()).await,
                Err(error) => Err(error.clone()),
            });
        }
        receipts
    }

    /// The account's one submission to this round, stored before anyone else sees it.
    async fn sign(&self, round: &Round, token: &str, values: &[Decimal]) -> Result<Signed> {
        let values = round.terms().encode(values)?;
        let key = Memory::key("submission", &[&round.id().0, token.as_bytes()]);
        if let Some(stored) = self.memory.get(&key)? {
            return Ok(Signed {
                key,
                submission: Submission::from_bytes(round, &stored)?,
                earlier: true,
            });
        }
        let path = format!("/v1/rounds/{}/credentials", round.id());
        let credential =
            zeroize::Zeroizing::new(persist(self.center.post(&path).bearer(token)).await?);
        let (round, memory) = (round.clone(), Arc::clone(&self.memory));
        compute(move |rng| {
            let submission =
                contribute(&round, Credential::from_bytes(&round, &credential, rng)?, &values, rng);
            memory.put(&key, &submission.to_bytes())?;
            Ok(Signed { key, submission, earlier: false })
        })
        .await
    }

    /// The provider's receipt for each submission that it takes, unverified.
    async fn deliver(&self, round: &Round, submissions: &[&Submission]) -> Vec<Option<Vec<u8>>> {
        let (mut receipts, mut open) =
            (vec![None; submissions.len()], (0..submissions.len()).collect::<Vec<_>>());
        let (path, mut backoff) = (format!("/v1/rounds/{}/batches", round.id()), Backoff::new());
        for _ in 0..TRIES_BEFORE_APPEAL {
            if open.is_empty() {
                break;
            }
            let body =
                open.iter().map(|at| submissions[*at].to_bytes()).collect::<Vec<_>>().concat();
            let call = self
                .provider
                .post(&path)
                .body(body)
                .within(BATCH_PATIENCE + Duration::from_secs(open.len() as u64 / 10));
            let Ok(deliveries) =
                persist(call).await.and_then(|reply| parse::<Vec<Delivery>>(&reply))
            else {
                break;
            };
            let mut deliveries = deliveries.into_iter();
            open.retain(|at| match deliveries.next() {
                Some(Delivery::Receipt(receipt)) => receipts[*at].replace(receipt.0).is_some(),
                Some(Delivery::Error(error)) => error.code.is_transient(),
                None => true,
            });
            if !open.is_empty() {
                backoff.wait().await;
            }
        }
        receipts
    }

    /// Verifies the provider's receipt. Without a true one, it appeals: only the center's no is final.
    async fn confirm(
        &self,
        round: &Round,
        signed: &Signed,
        receipt: Option<Vec<u8>>,
    ) -> Result<Receipt> {
        let verify = |bytes: Vec<u8>| {
            verify_receipt(round, &signed.submission, &bytes).map(|verified| (verified, bytes))
        };
        let ((listing, checkpoint), bytes) = match receipt.map(verify) {
            Some(Ok(verified)) => verified,
            _ => verify(self.appeal(round, signed).await?)?,
        };
        self.witness(&checkpoint).await?;
        Ok(Receipt { listing, signed_earlier: signed.earlier, bytes })
    }

    async fn appeal(
        &self,
        round: &Round,
        Signed { key, submission, .. }: &Signed,
    ) -> Result<Vec<u8>> {
        let appeal = self
            .center
            .post(&format!("/v1/rounds/{}/appeals", round.id()))
            .body(submission.to_bytes());
        let admission = match persist(appeal).await {
            Err(error) if error.code == Code::CredentialVoid => {
                return self.memory.forget(key).and(Err(error));
            }
            admission => admission?,
        };
        let listing = verify_admission(round, submission, &admission)?;
        self.memory.put(&format!("admission-{}", listing.digest), &admission)?;
        let (path, mut backoff) =
            (format!("/v1/rounds/{}/receipts/{}", round.id(), listing.digest), Backoff::new());
        loop {
            match persist(self.center.get(&path)).await {
                Err(error) if error.code == Code::NotReady && !backoff.is_spent() => {
                    backoff.wait().await
                }
                receipt => return receipt,
            }
        }
    }
}
