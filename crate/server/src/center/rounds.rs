//! Opening, repeating, closing and sealing rounds.

use tpdm_core::market::RoundId;
use tpdm_core::market::entry::{Entry, Event};

use super::Center;
use crate::store::Draft;
use crate::{Code, Error, Result};
use tpdm_core::api::{Hex, Phase};
use tpdm_native::plan::Plan;
use tpdm_native::support::now;

impl Center {
    /// Opens a round with the provider. It counts as begun at `start`, and may take over a schedule.
    pub(super) async fn open(
        &self,
        plan: &Plan,
        start: u64,
        follows: Option<RoundId>,
    ) -> Result<RoundId> {
        let (base, offer) = (&self.base, plan.offer(start)?);
        base.require_floor(offer.least_contributors)?;
        Code::InvalidTerms
            .unless(offer.closes_at > now(), "the round's closing time has passed")?;
        let size = base.store.read().await?.board_size().await?;
        self.publish().await?;
        let board = base.tree(size).await?.frontier(size).head();
        let (proposal, secrets) = self.role.propose(base.market, offer, board, &mut rand::rng())?;
        let message = proposal.to_bytes();
        let acceptance = base.peer.post("/v1/peer/rounds").body(message.clone()).bytes().await?;
        let round = self.role.open(proposal, &acceptance)?;

        let mut db = base.store.write().await?;
        if let Some(earlier) = follows {
            Code::Conflict
                .unless(db.take_schedule(earlier).await?, "the schedule has ended or moved on")?;
        }
        if let Some(period) = plan.period()? {
            db.add_schedule(round.id(), start + period, serde_json::json!(plan).to_string())
                .await?;
        }
        let draft = Draft { proposal: message, acceptance, secrets: secrets.to_bytes() };
        db.add_draft(round.id(), &draft, round.offer().erases_at).await?;
        base.append(&mut db, &[Entry::open(&round)]).await?;
        db.commit().await?;
        tracing::info!(round = %round.id(), "opened");
        self.try_to_publish().await;
        Ok(round.id())
    }

    /// Opens the next round of a schedule. Periods that passed while the center was down are skipped.
    pub(super) async fn repeat(&self, earlier: RoundId, due_at: u64, plan: &str) -> Result<()> {
        let plan: Plan = serde_json::from_str(plan).map_err(Error::internal)?;
        let period = plan.period()?.unwrap_or(1);
        let start = due_at + now().saturating_sub(due_at) / period * period;
        if plan.offer(start)?.closes_at > now() {
            self.open(&plan, start, Some(earlier)).await?;
        }
        Ok(())
    }

    /// Ends collection, and aborts the round if it has too few contributors. The seal comes later.
    async fn stop_collecting(&self, id: RoundId) -> Result<()> {
        let least = self.base.round(id).await?.offer().least_contributors;
        let mut db = self.base.store.write().await?;
        let status = db.status(id).await?;
        if status.phase != Phase::Open {
            return Ok(());
        }
        let count = status.contributors;
        let events =
            [Event::Close { count }].into_iter().chain((count < least).then_some(Event::Abort));
        self.base
            .append(&mut db, &events.map(|event| Entry { round: id, event }).collect::<Vec<_>>())
            .await?;
        db.commit().await?;
        tracing::info!(round = %id, contributors = count, aborted = count < least, "closed");
        if count < least { self.base.scrub().await } else { Ok(()) }
    }

    /// The operator's order to close. It throws contributions away only if `abort` says so.
    pub(super) async fn close_early(
        &self,
        id: RoundId,
        abort: bool,
        stop_repeating: bool,
    ) -> Result<()> {
        let least = self.base.round(id).await?.offer().least_contributors;
        let mut db = self.base.store.write().await?;
        let status = db.status(id).await?;
        if status.phase == Phase::Open && status.contributors < least && !abort {
            return Err(Code::TooFewContributors.because(format!(
                "the round has {} of the {least} contributors that it needs, so it stays open: \
                 closing it now would erase them, and takes --abort",
                status.contributors
            )));
        }
        if stop_repeating {
            db.take_schedule(id).await?;
        }
        db.commit().await?;
        self.stop_collecting(id).await?;
        self.close(id).await.map_err(|error| match error.code {
            Code::Unavailable | Code::OnHold => error.code.because(format!(
                "the round is closed, and the rest follows by itself once this ends: {error}"
            )),
            _ => error,
        })
    }

    /// Closes a round and seals it with the provider.
    pub async fn close(&self, id: RoundId) -> Result<()> {
        let base = &self.base;
        self.stop_collecting(id).await?;
        self.publish().await?;
        if base.store.read().await?.status(id).await?.phase != Phase::Closed {
            return Ok(());
        }
        let round = base.round(id).await?;
        let roll = base.roll(&round).await?;
        base.vouch_anew(&roll.close_entry()).await?;
        base.fetch_lacking(&round, 0).await?;
        let own = roll.sign(&base.key);
        let theirs = base
            .peer
            .post(&format!("/v1/peer/rounds/{id}/seal"))
            .body(own.to_vec())
            .bytes()
            .await?;
        let sealed = roll.seal([own, Hex(theirs).array()?])?;
        let mut db = base.store.write().await?;
        if db.status(id).await?.phase == Phase::Closed {
            db.save_seal(&sealed).await?;
            base.append(&mut db, &sealed.entries()[2..]).await?;
            tracing::info!(round = %id, "sealed");
        }
        db.commit().await?;
        self.publish().await
    }
}
