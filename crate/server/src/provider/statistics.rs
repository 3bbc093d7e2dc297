//! The provider's part in a fit or a survey: add up, have the sums decrypted once, solve, and sell.

use std::sync::Arc;

use tpdm_core::market::Holder;
use tpdm_core::market::RoundId;

use super::Provider;
use crate::holder::{Desk, SOLD, Visit, not_ready, unless_refused};
use crate::http::Routes;
use crate::{Code, Result};
use tpdm_core::market::seal::SealedRound;
use tpdm_core::primitives::Hash;
use tpdm_core::sale::request::Ask;
use tpdm_core::statistics::noise::{Noise, read_toss};
use tpdm_native::support::compute;

pub(super) const DESK: Desk<Provider> = Desk {
    sells: SOLD,
    routes: |_| Routes::default(),
    reply: |provider, visit| Box::pin(reply(provider, visit)),
    tick: Some(|provider| Box::pin(tick(provider))),
};

async fn reply(provider: Arc<Provider>, visit: Visit) -> Result<Option<Vec<u8>>> {
    let Ask::Outcome = visit.request.ask else { return Ok(None) };
    provider.fit(visit.round.id()).await.map(Some)
}

async fn tick(provider: Arc<Provider>) -> Result<()> {
    let unfitted = provider.base.store.read().await?.rounds_without_fit().await?;
    let own = unfitted.into_iter().filter(|(_, service)| SOLD.contains(service));
    own.for_each(|(id, _)| provider.start_fit(id));
    Ok(())
}

impl Provider {
    /// A round's fit, or why there is none yet.
    async fn fit(self: &Arc<Self>, id: RoundId) -> Result<Vec<u8>> {
        if let Some(fit) = self.base.store.read().await?.fit(id).await? {
            return Ok(fit);
        }
        let obstacle = self.obstacle("fit", &id.to_string(), id).await?;
        self.start_fit(id);
        Err(obstacle.unwrap_or_else(not_ready))
    }

    fn start_fit(self: &Arc<Self>, id: RoundId) {
        let provider = Arc::clone(self);
        self.jobs.start("fit", id, async move { provider.solve(id).await });
    }

    /// Has both holders' noise posted. The provider's own coin leaves only with its demand.
    async fn exchange_noise(&self, round: &SealedRound, own_coin: Hash) -> Result<Noise> {
        let (base, sealed) = (&self.base, round.clone());
        base.vouch_for(&round.entries()[2]).await?;
        let own = base.own_noise(round).await?;
        let toss = base
            .peer
            .post(&format!("/v1/peer/rounds/{}/noise", round.id()))
            .body(own.message.clone())
            .bytes()
            .await?;
        let (theirs, coin) = compute(move |rng| Ok(read_toss(&sealed, &toss, rng)?)).await?;
        let rows = [theirs, own];
        base.vouch_for_noise(round, &rows).await?;
        Ok(Noise::new(round, rows, [coin, own_coin])?)
    }

    async fn solve(&self, id: RoundId) -> Result<()> {
        let base = &self.base;
        if base.store.read().await?.fit(id).await?.is_some() {
            return Ok(());
        }
        let round = base.sealed(id).await?;
        let secrets = Arc::new(base.secrets(&round).await?);
        let noise = match round.offer().has_noise() {
            true => Some(self.exchange_noise(&round, secrets.coin()).await?),
            false => None,
        };
        let mut sums = base.add_up(&round, noise).await?;
        match base.vouch_anew(&round.entries()[2]).await {
            // Its own signature on these sums shows that it decrypted them before the restore.
            Err(hold) if hold.code == Code::OnHold => {
                let kept = base.peer.post(&format!("/v1/peer/rounds/{id}/agreement"));
                sums.verify_agreement(
                    Holder::Provider,
                    &unless_refused(kept).await?.unwrap_or_default(),
                )
                .or(Err(hold))?;
            }
            vouched => vouched?,
        }
        while !sums.is_finished() {
            let (secrets, key) = (Arc::clone(&secrets), base.key.clone());
            let demand = sums.demand(&key);
            let theirs =
                base.peer.post(&format!("/v1/peer/rounds/{id}/sums")).body(demand).bytes().await?;
            let step = compute(move |rng| {
                let center = sums.verify_decryption(Holder::Center, &theirs)?;
                sums.solve([center, sums.decrypt((Holder::Provider, &key), &secrets, rng)])?;
                Ok(sums)
            });
            sums = step.await?;
        }
        let outcome = sums.to_outcome(&base.excerpt(sums.entries()).await?);
        let mut db = base.store.write().await?;
        db.save_fit(id, outcome).await?;
        db.commit().await
    }
}
