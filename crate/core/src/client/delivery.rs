//! From a submission to its receipt: the same bytes again and again, and only the center's no is final.

use super::{Activity, Call, Client, Host, Slot};
use crate::api::{Code, Delivery, Hex, Result};
use crate::contribution::contributor::{read_receipt, verify_admission, verify_receipt};
use crate::contribution::submission::Submission;
use crate::market::Digest;
use crate::market::Holder::{Center, Provider};
use crate::market::board::Checkpoint;
use crate::market::entry::Listing;
use crate::market::round::Round;

/// The provider has this many milliseconds to come back before one person asks the center instead.
/// A batch has all of the client's patience, since its appeals would go one by one.
const APPEAL_AFTER: u32 = 4000;
/// How often a provider that answers a batch may put some of it off.
const MOST_DEFERRALS: u32 = 4;
/// The provider has this many milliseconds for one attempt, and 100 more for each further submission.
pub(super) const PROVIDER_TIMEOUT: u32 = 20_000;

/// Verified proof that a contribution is on the board.
#[derive(Clone, Debug)]
pub struct Receipt {
    /// Its place on the whitelist.
    pub listing: Listing,
    /// The message.
    pub bytes: Vec<u8>,
}

impl<H: Host> Client<H> {
    /// Sends at most a batch to the provider, and appeals for each that gets no true receipt.
    pub async fn deliver(
        &self,
        round: &Round,
        batch: &[&Submission],
    ) -> Result<Vec<Result<Receipt>>> {
        self.show(Activity::Sending);
        let (given, mut receipts) = (self.ask_provider(round, batch).await?, Vec::new());
        for (submission, bytes) in batch.iter().zip(given) {
            receipts.push(match verify_receipt(round, submission, &bytes) {
                Ok(verified) => self.accept(round, verified, bytes).await,
                Err(_) => self.appeal_unless_withdrawn(round, submission).await,
            });
        }
        Ok(receipts)
    }

    /// A center could withdraw a row, and still show its old receipt.
    async fn appeal_unless_withdrawn(
        &self,
        round: &Round,
        submission: &Submission,
    ) -> Result<Receipt> {
        let receipt = self.appeal(round, submission).await?;
        let is_withdrawn = round.offer().allows_withdrawal()
            && self.providers("withdrawals", round, submission.digest()).await.is_ok();
        let message = "the provider calls this contribution withdrawn, and the center does not: the board shows which is right";
        Code::VerificationFailed.unless(!is_withdrawn, message).map(|()| receipt)
    }

    /// What the provider calls each submission's receipt; nothing where it refuses or stalls.
    async fn ask_provider(&self, round: &Round, batch: &[&Submission]) -> Result<Vec<Vec<u8>>> {
        let (mut receipts, mut open) =
            (vec![Vec::new(); batch.len()], Vec::from_iter(0..batch.len()));
        let limit = if batch.len() == 1 { APPEAL_AFTER } else { self.patience };
        let (mut backoff, mut deferrals) = (self.backoff(), 0);
        while !open.is_empty() {
            let body: Vec<u8> = open.iter().flat_map(|at| batch[*at].to_bytes()).collect();
            match self.hand_in(round, &body, open.len()).await {
                Ok(deliveries) => {
                    let mut deliveries = deliveries.into_iter();
                    open.retain(|at| match deliveries.next() {
                        Some(Delivery::Receipt(Hex(receipt))) => {
                            receipts[*at] = receipt;
                            false
                        }
                        Some(Delivery::Error(error)) => error.code.is_transient(),
                        None => true,
                    });
                    deferrals += 1;
                }
                Err(error) if error.code == Code::Halted => return Err(error),
                Err(error) if error.is_refusal() || backoff.has_taken(limit) => break,
                Err(_) => {}
            }
            if open.is_empty() || deferrals == MOST_DEFERRALS {
                break;
            }
            backoff.wait().await;
        }
        Ok(receipts)
    }

    async fn hand_in(&self, round: &Round, body: &[u8], count: usize) -> Result<Vec<Delivery>> {
        let route = if count == 1 { "submissions" } else { "batches" };
        let call = Call::post(Provider, format!("/v1/rounds/{}/{route}", round.id()), body);
        let timeout = Some(PROVIDER_TIMEOUT + 100 * (count as u32 - 1));
        match self.host.send(&Call { timeout, ..call }).await {
            // An invitation to send it again holds however long the provider took to give it.
            Err(error) if error.code == Code::Resubmit => Ok(vec![Delivery::Error(error)]),
            Ok(receipt) if count == 1 => Ok(vec![Delivery::Receipt(Hex(receipt))]),
            reply => Ok(self.host.parse(&reply?).unwrap_or_default()),
        }
    }

    /// Sends a submission straight to the center, and waits until the provider has countersigned.
    pub async fn appeal(&self, round: &Round, submission: &Submission) -> Result<Receipt> {
        self.show(Activity::Appealing);
        let (body, digest) = (submission.to_bytes(), submission.digest());
        let call = Call::post(Center, format!("/v1/rounds/{}/appeals", round.id()), &body);
        let admission = match self.persist(call).await {
            // Only then may the account sign again, with a new credential.
            Err(error)
                if [
                    Code::CredentialVoid,
                    Code::Withdrawn,
                    Code::BadContents,
                    Code::BadSignature,
                ]
                .contains(&error.code) =>
            {
                return self.host.store(Slot::Void(digest), &[]).await.and(Err(error));
            }
            admission => admission?,
        };
        verify_admission(round, submission, &admission)?;
        self.host.store(Slot::Admission(digest), &admission).await?;
        self.show(Activity::Admitted);
        let mut backoff = self.backoff();
        let bytes = loop {
            match self.centers_receipt(round, digest).await {
                Err(error) if error.code == Code::NotReady && !backoff.has_taken(self.patience) => {
                    backoff.wait().await;
                }
                bytes => break bytes?,
            }
        };
        self.accept(round, verify_receipt(round, submission, &bytes)?, bytes).await
    }

    async fn centers_receipt(&self, round: &Round, digest: Digest) -> Result<Vec<u8>> {
        self.persist(Call::get(Center, format!("/v1/rounds/{}/receipts/{digest}", round.id())))
            .await
    }

    /// A verified receipt counts once its board fits all that this client has seen.
    async fn accept(
        &self,
        round: &Round,
        (listing, checkpoint): (Listing, Checkpoint),
        bytes: Vec<u8>,
    ) -> Result<Receipt> {
        self.witness(&checkpoint).await?;
        self.host.store(Slot::Receipt(listing.digest), &bytes).await?;
        self.require_alone(round, listing.digest).await?;
        Ok(Receipt { listing, bytes })
    }

    /// The receipt of the submission with this digest, whoever signed it.
    pub async fn receipt(&self, round: &Round, digest: Digest) -> Result<Receipt> {
        let bytes = match self.host.load(Slot::Receipt(digest)).await? {
            Some(kept) => kept,
            None => self.centers_receipt(round, digest).await?,
        };
        let (listing, checkpoint) = read_receipt(round, &bytes)?;
        Code::VerificationFailed
            .unless(listing.digest == digest, "the receipt is for another contribution")?;
        self.witness(&checkpoint).await?;
        Ok(Receipt { listing, bytes })
    }

    /// Checks that a listing is under its round's seal.
    pub async fn verify_sealed(&self, round: &Round, listing: Listing) -> Result<()> {
        let sealed = self.sealed(round).await?;
        let counts = sealed.withdrawn.binary_search(&listing.index).is_err();
        Code::Withdrawn.unless(counts, "this contribution was withdrawn, and is in no result")?;
        self.require_alone(round, listing.digest).await?;
        let path = format!("/v1/rounds/{}/seal/{}", round.id(), listing.index);
        Ok(sealed.verify_inclusion(listing, &self.evidence(Call::get(Center, path)).await?)?)
    }
}
