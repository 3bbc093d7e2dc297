//! The buyer's part in a blind query: she opens a half to each holder, and brings the center its key.
//!
//! A holder that spoils one branch of a transfer tests a guess at her profile by what she does
//! next. So she takes one transfer from each holder, and after a failure never asks the same again.

use std::sync::Arc;

use super::{Asked, Client, Host, Purchase, Slot};
use crate::api::{Code, Result};
use crate::market::Holder;
use crate::market::seal::SealedRound;
use crate::market::terms::Values;
use crate::sale::request::{Ask, Secret};
use crate::services::{Split, SplitQuery};

impl<H: Host> Client<H> {
    /// Refuses a profile for which a holder has spoiled a transfer.
    pub(super) async fn require_unspoiled(&self, profile: &[u8]) -> Result<()> {
        let Some(holder) = self.host.load(Slot::Spoiled(profile)).await? else { return Ok(()) };
        Err(Code::VerificationFailed.because(format!(
            "the {} spoiled its share of the key for this profile, perhaps to probe it. Each new \
             attempt could show it more, so this profile is not sent again",
            String::from_utf8_lossy(&holder)
        )))
    }

    /// Gives both holders what they wait for. It may be done again, as after a restore.
    pub(super) async fn unlock(
        &self,
        round: &SealedRound,
        purchase: &Purchase,
        asked: &Asked,
    ) -> Result<()> {
        let lacking = || Code::InvalidArgument.because("the purchase lacks its query's `profile`");
        let profile = &asked.profile.as_ref().ok_or_else(lacking)?.0;
        let (consumer, values) =
            (Arc::new(purchase.consumer(round)?), Values::from_bytes(round, profile)?);
        let (round, message, by) = (round.clone(), asked.bytes.0.clone(), Arc::clone(&consumer));
        let known = self.compute(move |rng| {
            let query = SplitQuery::from_bytes(&round, &message, rng)?;
            Ok(Arc::new((Split::new(&round, &by, &values, query.bound()), query)))
        });
        let known = known.await?;
        let request = |holder, ask| consumer.request(holder, Some(asked.id), ask);

        let (slot, _turn) =
            (Slot::Transfers(&purchase.ticket.0), self.host.lock(Slot::Spoiled(profile)).await?);
        let mut received = self.host.load(slot).await?.unwrap_or_default();
        for holder in Holder::BOTH {
            let with_transfer = received.len() <= 32 * holder as usize;
            if with_transfer {
                self.require_unspoiled(profile).await?;
            }
            let ask = Ask::Opening { opening: Secret(known.0.opening(holder)), with_transfer };
            let transfer = self.ask(holder, &request(holder, ask)).await?;
            if !with_transfer {
                continue;
            }
            let known = Arc::clone(&known);
            match self.compute(move |_| Ok(known.0.receive(&known.1, holder, &transfer)?)).await {
                Ok(share) => received.extend(share),
                Err(error) if error.code == Code::VerificationFailed => {
                    self.host.store(Slot::Spoiled(profile), holder.name().as_bytes()).await?;
                    return Err(error);
                }
                Err(error) => return Err(error),
            }
            self.host.store(slot, &received).await?;
        }
        let key = Ask::Key(Secret(Split::key(&received)?.to_vec().into()));
        self.ask(Holder::Center, &request(Holder::Center, key)).await.map(drop)
    }
}
