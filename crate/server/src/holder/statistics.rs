//! What both holders do in a round that sells statistics.

use std::sync::Arc;

use tpdm_core::Check;
use tpdm_core::contribution::submission::Row;
use tpdm_core::market::Holder;
use tpdm_core::market::offer::Service;
use tpdm_core::market::seal::SealedRound;
use tpdm_core::statistics::noise::{self, Noise, NoiseRow};
use tpdm_core::statistics::sums::Sums;
use tpdm_native::support::compute;

use super::{Base, chunks};
use crate::Result;

/// The rounds whose sums are decrypted.
pub(crate) const SOLD: &[Service] = &[Service::Fitting, Service::Means, Service::Survey];

impl Base {
    /// A holder's stored noise row, verified for this seal.
    pub(crate) async fn noise_row(
        &self,
        round: &SealedRound,
        holder: Holder,
    ) -> Result<Option<NoiseRow>> {
        let (stored, round) =
            (self.store.read().await?.noise_row(round.id(), holder).await?, round.clone());
        compute(move |rng| {
            Ok(stored
                .map(|message| NoiseRow::from_bytes(&round, holder, &message, rng))
                .transpose()?)
        })
        .await
    }

    /// This holder's own noise row. It is drawn once, so that nobody can time the sampler again and again.
    pub(crate) async fn own_noise(&self, round: &SealedRound) -> Result<NoiseRow> {
        if let Some(stored) = self.noise_row(round, self.role).await? {
            return Ok(stored);
        }
        let (secrets, role, sealed, conduct) =
            (self.secrets(round).await?, self.role, round.clone(), Arc::clone(&self.conduct));
        let row = compute(move |_| Ok(conduct.draw_noise(&sealed, role, &secrets))).await?;
        let mut db = self.store.write().await?;
        db.save_noise_row(round.id(), role, &row.message).await?;
        db.commit().await.map(|()| row)
    }

    /// Puts the entry of these very rows under the mark. It must be on the board before this holder shows its coin.
    pub(crate) async fn vouch_for_noise(
        &self,
        round: &SealedRound,
        rows: &[NoiseRow; 2],
    ) -> Result<()> {
        let entry = noise::entry(round, rows);
        if self.store.read().await?.position_of(&entry).await?.is_none() {
            let (other, detail) =
                (self.role.other().party(), "the board has other noise for this round, or none");
            return Err(Check::Noise.failed(other, detail).into());
        }
        self.vouch_for(&entry).await
    }

    /// The sums of a sealed round, from this holder's own rows, with the noise of a round that has any.
    pub(crate) async fn add_up(&self, round: &SealedRound, noise: Option<Noise>) -> Result<Sums> {
        let mut sum = Row::sum(round, []);
        Sums::with_noise(round, sum.clone(), noise.clone())?;
        for chunk in chunks(round.contributors()) {
            let rows = self.rows(round, &round.indexes_at(chunk.clone())).await?;
            let (round, conduct) = (round.clone(), Arc::clone(&self.conduct));
            sum = compute(move |_| {
                Ok(Row::sum(&round, [&sum, &conduct.add_up(&round, chunk.start, &rows)]))
            })
            .await?;
        }
        Ok(Sums::with_noise(round, sum, noise)?)
    }
}
