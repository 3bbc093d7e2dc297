//! Running an audit: pin the result, fetch each step's evidence, and take the findings in order.

use std::sync::Arc;

use futures_util::StreamExt;
use futures_util::stream::FuturesOrdered;

use super::{Activity, Client, Evidence, Host, Progress, Purchase, Slot};
use crate::api::{Hex, Result};
use crate::audit::{Audit, Case, Findings, Report, Scope, record};
use crate::market::Holder;
use crate::market::round::Round;
use crate::sale::consumer::Consumer;

/// Steps that are fetched or examined at once, for each lane. It bounds the audit's memory.
const STEPS_PER_LANE: usize = 2;

impl<H: Host> Client<H> {
    /// Checks a case against the purchase's pin and the kept checkpoint, and pins it if it is the first.
    pub async fn begin_audit(
        &self,
        purchase: &mut Purchase,
        case: Case,
        scope: Scope,
    ) -> Result<Audit> {
        let (slot, market) = (Slot::Verdict(&purchase.ticket.0), self.market);
        let turn = self.host.lock(slot).await?;
        let stored = self.host.load(slot).await?.map(Hex);
        let pinned = stored.clone().or(purchase.verdict.clone()).map(Hex::array).transpose()?;
        let audit =
            self.compute(move |rng| Ok(Audit::begin(market, case, pinned, scope, rng))).await?;
        if let Some(pin) = pinned.or(audit.pin()) {
            if stored.is_none() {
                self.host.store(slot, &pin).await?;
            }
            purchase.verdict = Some(Hex(pin.to_vec()));
        }
        drop(turn);
        if let Some(checkpoint) = audit.checkpoint() {
            self.witness(checkpoint).await?;
        }
        Ok(audit)
    }

    /// Takes an audit's steps. `keep` is given its record, piece by piece.
    pub async fn finish_audit(
        &self,
        (round, consumer): (&Round, &Consumer),
        mut audit: Audit,
        mut keep: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<Report> {
        keep(&audit.record_head())?;
        let (examiner, total, checks) =
            (Arc::new(audit.clone()), audit.steps(), audit.report().checks);
        let mut ahead = FuturesOrdered::new();
        for done in 0..total {
            self.host.show(Progress { stage: Activity::Auditing, done, total, checks: &checks });
            for step in done + ahead.len()..total.min(done + STEPS_PER_LANE * self.host.lanes()) {
                ahead.push_back(self.take_step((round, consumer), &examiner, step));
            }
            let Some(taken) = ahead.next().await else { break };
            let (replies, findings) = taken?;
            replies.iter().try_for_each(|reply| keep(&record::frame(reply)))?;
            audit.absorb(findings);
            if audit.has_failed() {
                break;
            }
        }
        Ok(audit.report())
    }

    async fn take_step(
        &self,
        (round, consumer): (&Round, &Consumer),
        audit: &Arc<Audit>,
        step: usize,
    ) -> Result<(Arc<Evidence>, Findings)> {
        let (mut asked, mut replies) = (FuturesOrdered::new(), Vec::new());
        for (holder, request) in audit.requests(step, consumer) {
            asked.push_back(self.demand(round, holder, request));
        }
        while let Some(reply) = asked.next().await {
            replies.push(reply?);
        }
        let replies = Arc::new(replies);
        let findings = self.host.examine(audit, step, &replies).await?;
        Ok((replies, findings))
    }

    async fn demand(&self, round: &Round, holder: Holder, request: Vec<u8>) -> Result<Vec<u8>> {
        match self.ask(holder, &request).await {
            // An outage, or the agreed end of retention, is no refusal: the audit just cannot be done.
            Err(error)
                if error.is_refusal() && self.host.now() / 1000 < round.offer().erases_at =>
            {
                Ok(Vec::new())
            }
            reply => reply,
        }
    }
}
