//! A round that is still being written: what it would be, and what speaks against it.

use serde::{Deserialize, Serialize};
use tpdm_core::api::Phase;
use tpdm_core::market::offer::Offer;
use tpdm_native::plan::Plan;
use tpdm_native::review::Review;
use tpdm_native::support::{compute, now};

use super::Center;
use crate::{Code, Error, Result};

/// A round's keys, or its file.
#[derive(Deserialize)]
pub(super) struct Draft {
    plan: Option<Plan>,
    file: Option<String>,
    expect: Option<u32>,
}

/// The same in both forms, with its terms or else the problem that keeps it from opening.
#[derive(Serialize)]
pub(super) struct Reviewed {
    plan: Plan,
    file: String,
    roster: u32,
    terms: Option<Offer>,
    problem: Option<String>,
    #[serde(flatten)]
    review: Review,
}

impl Center {
    /// The terms of a round that begins at `start`, if this center would open it.
    pub(super) async fn offer(&self, plan: &Plan, start: u64) -> Result<Offer> {
        let plan = plan.clone();
        plan.least_contributors.map(|least| self.base.require_floor(least)).transpose()?;
        let offer = compute(move |_| plan.offer(start)).await?;
        self.base.require_floor(offer.least_contributors)?;
        Code::InvalidTerms
            .unless(offer.closes_at > now(), "the round's closing time has passed")
            .map(|()| offer)
    }

    pub(super) async fn review_draft(
        &self,
        Draft { plan, file, expect }: Draft,
    ) -> Result<Reviewed> {
        let read = |file: String| {
            toml::from_str(&file).map_err(|error| {
                Code::InvalidTerms.because(format!("this is no round file: {error}"))
            })
        };
        let plan = plan.map_or_else(|| read(file.unwrap_or_default()), Ok)?;
        let (offer, file) =
            (self.offer(&plan, now()).await, toml::to_string(&plan).map_err(Error::internal)?);
        let mut db = self.base.store.read().await?;
        let (roster, rounds, mut review) =
            (db.roster_size().await?, db.statuses().await?, Review::default());
        if let Ok(offer) = &offer {
            let least = offer.least_contributors;
            review = Review::new(offer, expect.unwrap_or(least))?;
            if least > roster && !self.door.open_sign_up {
                review.warnings.push(format!(
                    "The round needs {least} contributors, and {roster} people are admitted so far. With too few it is \
                     erased when it closes: admit more, or need fewer (least_contributors)."
                ));
            }
            if rounds.iter().any(|round| {
                round.phase == Phase::Open
                    && round.title.to_lowercase() == offer.title.to_lowercase()
            }) {
                review.warnings.push(format!("Another round with the title “{}” is open, and members could not tell them apart.", offer.title));
            }
        }
        let problem = offer.as_ref().err().map(|error| error.message.clone());
        Ok(Reviewed { plan, file, roster, terms: offer.ok(), problem, review })
    }
}
