//! The center's part in a fit.

use std::sync::Arc;

use axum::extract::State;
use tpdm_core::market::offer::Service;
use tpdm_core::market::{Holder, RoundId};
use tpdm_native::support::compute;

use super::Center;
use super::routes::Own;
use crate::Result;
use crate::holder::{Desk, not_ready};
use crate::http::{Path, Peer, Routes};

pub(super) const DESK: Desk<Center> = Desk {
    sells: &[Service::Fitting, Service::Means],
    routes,
    // The provider sells the fit.
    reply: |_, _| Box::pin(async { Ok(None) }),
    tick: None,
};

fn routes(center: &Arc<Center>) -> Routes {
    Routes::serving(center)
        .post("/v1/peer/rounds/{round}/sums", sums)
        .post("/v1/peer/rounds/{round}/agreement", agreement)
        .done()
}

async fn sums(
    State(center): Own,
    Path(round): Path<RoundId>,
    Peer(signed): Peer,
) -> Result<Vec<u8>> {
    center.decrypt_sums(round, &signed).await
}

/// Hands the provider's own signature on a round's sums back to it.
async fn agreement(State(center): Own, Path(round): Path<RoundId>, _: Peer) -> Result<Vec<u8>> {
    center.base.store.read().await?.agreement(round).await?.ok_or_else(not_ready)
}

impl Center {
    /// The center's half of the one decryption, of sums that it has added up itself.
    async fn decrypt_sums(&self, id: RoundId, signed_by_provider: &[u8]) -> Result<Vec<u8>> {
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
