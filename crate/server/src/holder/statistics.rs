//! What both holders do in a round that sells statistics.

use std::sync::Arc;

use tpdm_core::contribution::submission::Row;
use tpdm_core::market::offer::Service;
use tpdm_core::market::seal::SealedRound;
use tpdm_core::statistics::sums::Sums;
use tpdm_native::support::compute;

use super::{Base, chunks};
use crate::Result;

/// The rounds whose sums are decrypted.
pub(crate) const SOLD: &[Service] = &[Service::Fitting, Service::Means, Service::Survey];

impl Base {
    /// The sums of a sealed round, from this holder's own rows.
    pub(crate) async fn add_up(&self, round: &SealedRound) -> Result<Sums> {
        let mut sum = Row::sum(round, []);
        Sums::new(round, sum.clone())?;
        for chunk in chunks(round.count()) {
            let rows = self.rows(round, &chunk.clone().collect::<Vec<_>>()).await?;
            let (round, conduct) = (round.clone(), Arc::clone(&self.conduct));
            sum = compute(move |_| {
                Ok(Row::sum(&round, [&sum, &conduct.add_up(&round, chunk.start, &rows)]))
            })
            .await?;
        }
        Ok(Sums::new(round, sum)?)
    }
}
