//! The center's part in a fit.

use tpdm_core::protocol::RoundId;
use tpdm_core::protocol::market::Holder;

use super::Center;
use crate::Result;
use crate::support::compute;

impl Center {
    /// The center's half of the one decryption, of sums that it has added up itself.
    pub(super) async fn decrypt_sums(
        &self,
        id: RoundId,
        signed_by_provider: &[u8],
    ) -> Result<Vec<u8>> {
        let round = self.base.sealed(id).await?;
        let (secrets, key) = (self.base.secrets(&round).await?, self.base.key.clone());
        let stored = self.base.store.read().await?.fit(id).await?;
        if stored.is_none() {
            self.base.vouch_anew(&round.entries()[2]).await?;
        }
        let sums = self.base.add_up(&round).await?;
        sums.verify_agreement(signed_by_provider)?;
        let part =
            compute(move |rng| Ok(sums.decrypt((Holder::Center, &key), &secrets, rng))).await?;
        let mut db = self.base.store.write().await?;
        let stored = db.save_fit(id, part.to_bytes()).await?;
        db.save_agreement(id, signed_by_provider).await?;
        db.commit().await?;
        Ok(stored)
    }
}
