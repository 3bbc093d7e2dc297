//! The center's part in a fit or a survey.

use std::sync::Arc;

use axum::extract::State;
use tpdm_core::market::seal::SealedRound;
use tpdm_core::market::{Holder, RoundId};
use tpdm_core::primitives::Hash;
use tpdm_core::statistics::noise::{self, Noise, NoiseRow};
use tpdm_core::statistics::sums::coin_in;
use tpdm_native::support::compute;

use super::Center;
use super::routes::Own;
use crate::holder::{Desk, SOLD, not_ready};
use crate::http::{Path, Peer, Routes};
use crate::{Code, Result};

pub(super) const DESK: Desk<Center> = Desk {
    sells: SOLD,
    routes,
    // The provider sells the fit.
    reply: |_, _| Box::pin(async { Ok(None) }),
    tick: None,
};

fn routes(center: &Arc<Center>) -> Routes {
    Routes::serving(center)
        .post_large("/v1/peer/rounds/{round}/noise", fix_noise)
        .post_large("/v1/peer/rounds/{round}/sums", sums)
        .post("/v1/peer/rounds/{round}/agreement", agreement)
        .done()
}

async fn fix_noise(
    State(center): Own,
    Path(round): Path<RoundId>,
    Peer(row): Peer,
) -> Result<Vec<u8>> {
    center.fix_noise(round, row.to_vec()).await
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
    /// Posts both holders' noise, and only once that is countersigned shows the center's coin.
    async fn fix_noise(&self, id: RoundId, theirs: Vec<u8>) -> Result<Vec<u8>> {
        let (base, round) = (&self.base, self.base.sealed(id).await?);
        let (secrets, sealed) = (base.secrets(&round).await?, round.clone());
        let theirs =
            compute(move |rng| Ok(NoiseRow::from_bytes(&sealed, Holder::Provider, &theirs, rng)?))
                .await?;
        if !base.store.read().await?.has_noise_entry(id).await? {
            base.vouch_anew(&round.entries()[2]).await?;
        }
        let rows = [base.own_noise(&round).await?, theirs];
        let (entry, mut db) = (noise::entry(&round, &rows), base.store.write().await?);
        if !db.has_noise_entry(id).await? {
            base.append(&mut db, std::slice::from_ref(&entry)).await?;
        }
        if db.position_of(&entry).await?.is_some() {
            db.save_noise_row(id, Holder::Provider, &rows[1].message).await?;
        }
        db.commit().await?;
        base.vouch_for_noise(&round, &rows).await?;
        self.publish().await?;
        let [own, _] = rows;
        Ok(noise::write_toss(&base.conduct.show_noise(&round, &secrets, own), &secrets.coin()))
    }

    /// The noise that is on the board, with the coin in the provider's demand.
    async fn posted_noise(
        &self,
        round: &SealedRound,
        own_coin: Hash,
        demand: &[u8],
    ) -> Result<Noise> {
        let coins = [own_coin, coin_in(demand)?];
        // A restore may have taken it since the provider's last call, and the provider then sends it again.
        let lacking = || Code::Unavailable.because("the center needs the provider's noise first");
        let theirs = self.base.noise_row(round, Holder::Provider).await?.ok_or_else(lacking)?;
        let rows = [self.base.own_noise(round).await?, theirs];
        self.base.vouch_for_noise(round, &rows).await?;
        Ok(Noise::new(round, rows, coins)?)
    }

    /// The center's half of one step of the one decryption, of sums that it has added up itself.
    async fn decrypt_sums(&self, id: RoundId, demand: &[u8]) -> Result<Vec<u8>> {
        let round = self.base.sealed(id).await?;
        let (secrets, key) = (self.base.secrets(&round).await?, self.base.key.clone());
        if self.base.store.read().await?.fit(id).await?.is_none() {
            self.base.vouch_anew(&round.entries()[2]).await?;
        }
        let noise = match round.offer().has_noise() {
            true => Some(self.posted_noise(&round, secrets.coin(), demand).await?),
            false => None,
        };
        let sums = self.base.add_up(&round, noise).await?;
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
