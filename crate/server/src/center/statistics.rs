//! The center's part in a fit or a survey.

use std::sync::Arc;

use axum::extract::State;
use tpdm_core::market::{Holder, RoundId};
use tpdm_native::support::compute;

use super::Center;
use super::routes::Own;
use crate::Result;
use crate::holder::{Desk, SOLD, not_ready};
use crate::http::{Path, Peer, Routes};

pub(super) const DESK: Desk<Center> = Desk {
    sells: SOLD,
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
    /// The center's half of one step of the one decryption, of sums that it has added up itself.
    async fn decrypt_sums(&self, id: RoundId, demand: &[u8]) -> Result<Vec<u8>> {
        let round = self.base.sealed(id).await?;
        let (secrets, key) = (self.base.secrets(&round).await?, self.base.key.clone());
        if self.base.store.read().await?.fit(id).await?.is_none() {
            self.base.vouch_anew(&round.entries()[2]).await?;
        }
        let sums = self.base.add_up(&round).await?;
        let (conduct, own, demanded) =
            (Arc::clone(&self.base.conduct), sums.clone(), demand.to_vec());
        let part = compute(move |rng| {
            Ok(conduct.grant(own, &demanded, (&key, &secrets), rng)?.to_bytes())
        })
        .await?;
        let mut db = self.base.store.write().await?;
        // Whatever has become of the seal since its first part, no other sums get one.
        sums.verify_agreement(Holder::Center, &db.save_fit(id, part.clone()).await?)?;
        db.save_agreement(id, demand).await?;
        db.commit().await?;
        Ok(part)
    }
}
