//! A center that calls a row void or withdrawn, and keeps it, would have one person count twice.

use super::delivery::PROVIDER_TIMEOUT;
use super::{Call, Client, Host, Slot};
use crate::api::{Code, Result};
use crate::contribution::contributor::read_receipt;
use crate::market::Digest;
use crate::market::Holder::Provider;
use crate::market::round::Round;

impl<H: Host> Client<H> {
    /// One attempt at the provider's `receipts` or `withdrawals`. Its silence must not stop a contribution.
    pub(super) async fn providers(
        &self,
        kind: &str,
        round: &Round,
        digest: Digest,
    ) -> Result<Vec<u8>> {
        let path = format!("/v1/rounds/{}/{kind}/{digest}", round.id());
        self.host.send(&Call { timeout: Some(PROVIDER_TIMEOUT), ..Call::get(Provider, path) }).await
    }

    /// Fails if the provider shows that this submission is on the board, and knows of no withdrawal.
    pub(super) async fn require_gone(&self, round: &Round, digest: Digest) -> Result<()> {
        let receipt = self.providers("receipts", round, digest).await.unwrap_or_default();
        let counts = read_receipt(round, &receipt)
            .is_ok_and(|(listing, _)| listing.digest == digest)
            && self
                .providers("withdrawals", round, digest)
                .await
                .is_err_and(|error| error.code == Code::NotFound);
        let message = "the provider says that your earlier answer still counts, which the center should have taken out: the board shows which is right";
        Code::VerificationFailed.unless(!counts, message)
    }

    /// Remembers that `new` was signed in the place of `old`, and of all that came before it.
    pub(super) async fn supersede(&self, old: Digest, new: Digest) -> Result<()> {
        let earlier = self.host.load(Slot::Superseded(old)).await?.unwrap_or_default();
        self.host.store(Slot::Superseded(new), &[&earlier[..], &old.0].concat()).await
    }

    /// Fails if a submission that this one was signed in the place of counts beside it.
    pub(super) async fn require_alone(&self, round: &Round, digest: Digest) -> Result<()> {
        let earlier = self.host.load(Slot::Superseded(digest)).await?.unwrap_or_default();
        for old in earlier.as_chunks().0 {
            self.require_gone(round, Digest(*old)).await?;
        }
        Ok(())
    }
}
