//! The services, as the audit and the client see them. Nothing above this names one.

use std::sync::Arc;

use serde::Serialize;

use crate::market::board::Excerpt;
use crate::market::offer::Offer;
use crate::market::seal::SealedRound;
use crate::market::terms::{Terms, Values};
use crate::market::{Holder, QueryId, RoundId};
pub(crate) use crate::matching::blind::{Query as SplitQuery, Split};
use crate::matching::{blind, paired};
use crate::primitives::codec::Kind;
use crate::primitives::decimal::Decimal;
use crate::sale::consumer::Consumer;
use crate::sale::goods::{Checks, Goods};
use crate::statistics::{self, moments::Moments, results::Tabulated};
use crate::{Error, Failure, Result, Rng};

/// What the holders say the result is. It is true if the report is verified.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Claim {
    /// The round.
    pub round: RoundId,
    /// Its terms.
    pub offer: Offer,
    /// The number of sealed rows.
    pub contributors: u32,
    /// The query, in a matching round.
    pub query: Option<QueryId>,
    /// The indexes of the rows that match, from 0.
    pub matches: Vec<u32>,
    /// Every row's squared distance in steps, where the round discloses them.
    pub distances: Option<Vec<u32>>,
    /// The fit, in a fitting or a means round.
    pub moments: Option<Moments>,
    /// The results, in any round that sells statistics.
    pub results: Vec<Tabulated>,
    /// What they were worked out from, for a regression.
    #[serde(with = "hex")]
    pub totals: Vec<u8>,
}

impl Claim {
    /// A claim of nothing yet.
    pub fn new(round: RoundId, offer: Offer, contributors: u32) -> Self {
        let (query, matches, distances, moments, results, totals) = Default::default();
        Self { round, offer, contributors, query, matches, distances, moments, results, totals }
    }

    fn about(round: &SealedRound) -> Self {
        Self::new(round.id(), round.offer().clone(), round.contributors())
    }
}

pub(crate) type Opened = Result<(Arc<dyn Goods>, Claim, Excerpt), Failure>;

/// One service's way of delivering a result.
pub(crate) struct Seller {
    /// Who has the outcome.
    pub holder: Holder,
    pub checks: Checks,
    /// Checks the buyer's query, if any, and the outcome.
    pub open: fn(&SealedRound, &[u8], &[u8], &mut Rng) -> Opened,
}

/// The seller of a purchase with this query, which is empty if there is none, and any outcome so far.
pub(crate) fn seller(query: &[u8], outcome: &[u8]) -> Seller {
    if query.is_empty() {
        Seller {
            holder: statistics::SELLER,
            checks: statistics::checks(outcome),
            open: open_statistics,
        }
    } else if Kind::BlindQuery.names(query) {
        Seller { holder: blind::SELLER, checks: blind::CHECKS, open: open_blind_matches }
    } else {
        Seller { holder: paired::SELLER, checks: paired::CHECKS, open: open_matches }
    }
}

fn open_statistics(round: &SealedRound, _: &[u8], outcome: &[u8], rng: &mut Rng) -> Opened {
    let (sums, excerpt) = statistics::open(round, outcome, rng)?;
    let totals = sums.totals();
    let moments = round.offer().survey.is_none().then(|| Moments::of_fit(totals));
    let claim = Claim {
        moments,
        results: totals.results(),
        totals: totals.to_bytes(),
        ..Claim::about(round)
    };
    Ok((Arc::new(sums), claim, excerpt))
}

fn open_matches(round: &SealedRound, query: &[u8], outcome: &[u8], rng: &mut Rng) -> Opened {
    let (verdict, excerpt) = paired::open(round, (query, outcome), rng)?;
    let (matches, distances) = (verdict.matches(), verdict.distances());
    let query = Some(verdict.query.query().id());
    Ok((Arc::new(verdict), Claim { query, matches, distances, ..Claim::about(round) }, excerpt))
}

fn open_blind_matches(round: &SealedRound, query: &[u8], outcome: &[u8], rng: &mut Rng) -> Opened {
    let (verdict, excerpt) = blind::open(round, (query, outcome), rng)?;
    let (query, matches) = (Some(verdict.query.query.id()), verdict.matches.clone());
    Ok((Arc::new(verdict), Claim { query, matches, ..Claim::about(round) }, excerpt))
}

/// What a consumer wants of a round.
pub enum Order {
    /// The rows whose distance from a profile is below a threshold.
    Matches {
        /// One value per attribute.
        profile: Vec<Decimal>,
        /// `δ`.
        threshold: Decimal,
    },
    /// The round's statistics.
    Fit,
}

/// An order for matches that its round can answer.
#[derive(Clone)]
pub struct Question {
    /// The profile as it was given.
    pub given: Vec<Decimal>,
    /// The profile as it will be asked.
    pub rounded: Vec<Decimal>,
    /// `τ`.
    pub bound: u32,
    values: Values,
}

impl Order {
    /// Refuses what the round does not sell. Returns what is to be encrypted, if anything is.
    pub(crate) fn question(&self, terms: &Terms) -> Result<Option<Question>> {
        let Self::Matches { profile, threshold } = self else {
            let refusal = || Error::Input("this round sells matches, and has no fit".into());
            return if terms.offer().service.takes_queries() { Err(refusal()) } else { Ok(None) };
        };
        let (bound, values) = (terms.bound(threshold)?, terms.encode(profile)?);
        let steps = terms.offer().attributes.iter().zip(values.0.iter());
        let rounded = steps.map(|(attribute, steps)| attribute.decode(*steps)).collect();
        Ok(Some(Question { given: profile.clone(), rounded, bound, values }))
    }
}

impl Question {
    /// The profile, if the buyer must keep it to have her query answered.
    pub(crate) fn profile_to_keep(&self, terms: &Terms) -> Option<Vec<u8>> {
        terms.offer().is_blind().then(|| self.values.to_bytes())
    }

    /// The query's id and message.
    pub(crate) fn encrypt(
        &self,
        round: &SealedRound,
        by: &Consumer,
        rng: &mut Rng,
    ) -> (QueryId, Vec<u8>) {
        if round.offer().is_blind() {
            return Split::new(round, by, &self.values, self.bound).query(round, by);
        }
        let query = by.query(round, &self.values, self.bound, rng);
        (query.id(), query.to_bytes())
    }
}
