//! What an audit established.

use serde::Serialize;

use super::Audit;
use super::purchase::{Goods, Purchase};
use crate::protocol::answer::Answer;
use crate::protocol::moments::Moments;
use crate::protocol::offer::Offer;
use crate::protocol::{QueryId, RoundId};
use crate::{Check, Failure};

/// How far a check has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// It holds for everything that the audit covers.
    Passed,
    /// It does not hold.
    Failed,
    /// The audit is still running, or stopped at another check.
    Unfinished,
}

/// One line of a report.
#[derive(Clone, Debug, Serialize)]
pub struct CheckReport {
    /// Which check.
    pub check: Check,
    /// What it establishes, in plain words.
    pub claim: &'static str,
    /// Whether it did.
    pub status: Status,
}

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
    /// The fit, in a round that sells statistics.
    pub moments: Option<Moments>,
}

/// The state of an audit's checks.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Report {
    /// Whether every check is finished, and passed.
    pub verified: bool,
    /// Whether the audit covers all rows, and not a sample.
    pub full: bool,
    /// Whether it was run on a record, whose maker chose any sample.
    pub from_record: bool,
    /// The rows checked so far.
    pub rows_checked: usize,
    /// The rows that the audit covers.
    pub rows_planned: usize,
    /// Every check that this kind of audit makes.
    pub checks: Vec<CheckReport>,
    /// The first check that failed.
    pub failure: Option<Failure>,
    /// The result; none if it could not even be tied to the board.
    pub claim: Option<Claim>,
}

impl Report {
    pub(super) fn new(audit: &Audit) -> Self {
        use Check::*;
        let (full, is_fit) = (audit.plan.is_all(), audit.case.query.is_empty());
        let bought: &[_] = if is_fit {
            &[Board, SignedSums, Decryption, Totals]
        } else {
            &[Query, Board, Shares, Answer]
        };
        let opening = [&[Round, Keys, Seal], bought].concat();
        let stepwise = [
            (Rows, true),
            (Signatures, true),
            (Pseudonyms, true),
            (ValueProofs, full),
            (Results, !is_fit),
            (Evaluation, !is_fit),
            (AnswerProof, !is_fit),
            (Whitelist, full),
            (Addition, full && is_fit),
            (Evidence, true),
        ];
        let stepwise = stepwise.into_iter().filter_map(|(check, made)| made.then_some(check));

        let failed = audit.failure.as_ref().map(|failure| failure.check);
        let verified = failed.is_none() && audit.tally.steps == audit.steps();
        // The first three are each finished before anything later starts; the rest are interleaved.
        let opened = match failed {
            _ if audit.purchase.is_some() => opening.len(),
            Some(Round) => 0,
            Some(Keys) => 1,
            Some(Seal) => 2,
            _ => 3,
        };
        let line = |(at, check): (usize, Check)| {
            let status = match failed {
                Some(failed) if failed == check => Status::Failed,
                _ if verified || at < opened => Status::Passed,
                _ => Status::Unfinished,
            };
            CheckReport { check, claim: check.claim(), status }
        };
        Self {
            verified,
            full,
            from_record: false,
            rows_checked: audit.tally.pseudonyms.len(),
            rows_planned: audit
                .purchase
                .as_ref()
                .map_or(0, |purchase| audit.plan.row_count(purchase)),
            checks: opening.iter().copied().chain(stepwise).enumerate().map(line).collect(),
            failure: audit.failure.clone(),
            claim: audit.purchase.as_ref().map(Claim::new),
        }
    }
}

impl Claim {
    fn new(purchase: &Purchase) -> Self {
        let round = &purchase.round;
        let (distances, moments) = match &purchase.goods {
            Goods::Fit(fit) => {
                (None, Some(Moments::new(round.offer(), round.count(), &fit.totals)))
            }
            Goods::Matches(verdict) => match &verdict.answer {
                Answer::Distances(distances) => (Some(distances.clone()), None),
                Answer::Matches(_) => (None, None),
            },
        };
        Self {
            round: round.id(),
            offer: round.offer().clone(),
            contributors: round.count(),
            query: purchase.query_id(),
            matches: purchase.matches(),
            distances,
            moments,
        }
    }
}
