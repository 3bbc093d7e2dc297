//! What an audit established.

use serde::Serialize;

use super::Audit;
use crate::services::{Claim, seller};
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

/// How many whole blocks an audit covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Blocks {
    /// Those that it covers.
    pub audited: usize,
    /// All of the round's.
    pub total: usize,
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
    /// Where evidence is about whole blocks, the odds of a sample follow from these and not from rows.
    pub blocks: Option<Blocks>,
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
        let (full, own) =
            (audit.plan.is_all(), seller(&audit.case.query, &audit.case.outcome).checks);
        let opening = [&[Round, Keys, Seal], own.opening].concat();
        let stepwise: [(&[_], _); 6] = [
            (&[Rows, Signatures, Pseudonyms], true),
            (&[ValueProofs], full),
            (own.stepwise, true),
            (&[Whitelist], full),
            (own.closing, full),
            (&[Evidence], true),
        ];
        let stepwise =
            stepwise.into_iter().filter(|(_, made)| *made).flat_map(|(checks, _)| checks);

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
            CheckReport { check, claim: own.claim(check), status }
        };
        let total = audit.purchase.as_ref().map_or(0, |purchase| purchase.goods.blocks().len());
        Self {
            verified,
            full,
            from_record: false,
            rows_checked: audit.tally.pseudonyms.len(),
            rows_planned: audit.steps.rows,
            blocks: (total > 0).then_some(Blocks { audited: audit.steps.blocks.len(), total }),
            checks: opening.iter().chain(stepwise).copied().enumerate().map(line).collect(),
            failure: audit.failure.clone(),
            claim: audit.purchase.as_ref().map(|purchase| purchase.claim.clone()),
        }
    }
}
