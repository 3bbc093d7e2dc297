//! Opening, repeating, extending, closing and sealing rounds.

use tpdm_core::market::RoundId;
use tpdm_core::market::entry::{Entry, Event};

use super::Center;
use crate::holder::require_collecting;
use crate::store::Draft;
use crate::{Code, Error, Result};
use tpdm_core::api::{Hex, Info, Phase, Watched};
use tpdm_native::market_file::page_link;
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
        let (base, offer) = (&self.base, self.offer(plan, start).await?);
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

    /// Every round, the newest first, with what its operator watches.
    pub(super) async fn watched(&self) -> Result<Vec<Watched>> {
        let mut db = self.base.store.read().await?;
        let (statuses, schedules, mut all) =
            (db.statuses().await?, db.due_schedules(u64::MAX).await?, Vec::new());
        drop(db);
        for status in statuses {
            let round = self.base.round(status.id).await?;
            all.push(Watched {
                least_contributors: round.offer().least_contributors,
                first_closes_at: round.offer().closes_at,
                erases_at: round.offer().erases_at,
                repeats_at: schedules
                    .iter()
                    .find(|(id, ..)| *id == status.id)
                    .map(|(_, due_at, _)| *due_at),
                vouchers: round.offer().vouchers.is_some(),
                link: page_link(
                    &self.door.site,
                    &format!("contribute.html?round={}", status.id),
                    &[],
                )?,
                status,
            });
        }
        Ok(all)
    }

    /// Moves an open round's closing time on, for everyone to see.
    pub(super) async fn extend_round(&self, id: RoundId, to: u64) -> Result<()> {
        let erases_at = self.base.round(id).await?.offer().erases_at;
        // A provider of the first release would refuse the entry, and with it all of the board after it.
        if self.base.round(id).await?.offer().version() == 1 {
            let Info { format, .. } = self.base.peer.get("/v1/info").parse().await?;
            Code::UnsupportedVersion
                .unless(format > 1, "the provider must upgrade before a round can be extended")?;
        }
        let mut db = self.base.store.write().await?;
        let status = db.status(id).await?;
        require_collecting(&status, now())?;
        let from = status.closes_at;
        Code::InvalidArgument.unless(
            from <= to,
            "the closing time can only move later: to end the round sooner, close it",
        )?;
        let message = format!(
            "the round's keys are erased in {} days, as its terms promise, so it must close before that",
            erases_at.saturating_sub(now()) / 86_400
        );
        Code::InvalidArgument.unless(to < erases_at, &message)?;
        if from < to {
            self.base
                .append(&mut db, &[Entry { round: id, event: Event::Extension { from, to } }])
                .await?;
        }
        db.commit().await?;
        self.try_to_publish().await;
        Ok(())
    }

    /// Lets no other round follow this one, which goes on.
    pub(super) async fn end_schedule(&self, id: RoundId) -> Result<()> {
        let mut db = self.base.store.write().await?;
        Code::Conflict.unless(
            db.take_schedule(id).await?,
            "no round is due to follow this one: only a schedule's latest round has it",
        )?;
        db.commit().await
    }

    /// Ends collection if its time is up `by` then, and aborts the round if it has too few contributors.
    async fn stop_collecting(&self, id: RoundId, by: u64, may_abort: bool) -> Result<()> {
        let least = self.base.round(id).await?.offer().least_contributors;
        let mut db = self.base.store.write().await?;
        let status = db.status(id).await?;
        if status.phase != Phase::Open || status.closes_at > by {
            return Ok(());
        }
        let (count, aborted) = (status.contributors, status.contributors < least);
        // In this transaction, since a withdrawal could otherwise take the round below its least unseen.
        if aborted && !may_abort {
            return Err(Code::TooFewContributors.because(format!(
                "the round has {count} of the {least} contributors that it needs, so it stays open: \
                 closing it now would erase them, and takes --abort"
            )));
        }
        let events = [Event::Close { count: status.listed() }]
            .into_iter()
            .chain(aborted.then_some(Event::Abort));
        self.base
            .append(&mut db, &events.map(|event| Entry { round: id, event }).collect::<Vec<_>>())
            .await?;
        db.commit().await?;
        tracing::info!(round = %id, contributors = count, aborted, "closed");
        if aborted { self.base.scrub().await } else { Ok(()) }
    }

    /// The operator's order to close. It throws contributions away only if `abort` says so.
    pub(super) async fn close_early(
        &self,
        id: RoundId,
        abort: bool,
        stop_repeating: bool,
    ) -> Result<()> {
        self.stop_collecting(id, u64::MAX, abort).await?;
        if stop_repeating {
            let mut db = self.base.store.write().await?;
            db.take_schedule(id).await?;
            db.commit().await?;
        }
        self.close_if_due(id).await.map_err(|error| match error.code {
            Code::Unavailable | Code::OnHold => error.code.because(format!(
                "the round is closed, and the rest follows by itself once this ends: {error}"
            )),
            _ => error,
        })
    }

    /// Closes a round whose time is up, and seals a closed one with the provider.
    pub(super) async fn close_if_due(&self, id: RoundId) -> Result<()> {
        let base = &self.base;
        self.stop_collecting(id, now(), true).await?;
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
            db.discard_unlisted(id).await?;
            db.save_seal(&sealed).await?;
            base.append(&mut db, &sealed.entries()[2..]).await?;
            tracing::info!(round = %id, "sealed");
        }
        db.commit().await?;
        self.publish().await
    }
}
