//! Matching by pairings: the provider evaluates each row, and the center reads each distance.

pub mod answer;
pub mod evaluation;
pub mod query;
pub mod unmasking;

use self::answer::Verdict;
use self::evaluation::verify_results;
use self::query::Query;
use crate::contribution::submission::Row;
use crate::market::Holder;
use crate::market::board::Excerpt;
use crate::market::seal::SealedRound;
use crate::sale::goods::{Checks, Goods, Replies, blame, delivered_by};
use crate::sale::request::Ask;
use crate::{Check, Failure, Party, Rng};

/// Who hands the buyer her outcome.
pub(crate) const SELLER: Holder = Holder::Center;

pub(crate) const CHECKS: Checks = Checks {
    opening: &[Check::Query, Check::Board, Check::Shares, Check::Answer],
    stepwise: &[Check::Results, Check::Evaluation, Check::AnswerProof],
    closing: &[],
    pinning: Check::Answer,
    claims: &[],
};

/// Checks a buyer's own query, and the outcome that she was given for it.
pub(crate) fn open(
    round: &SealedRound,
    (query, outcome): (&[u8], &[u8]),
    rng: &mut Rng,
) -> Result<(Verdict, Excerpt), Failure> {
    let query =
        Query::from_bytes(round, query, rng).map_err(blame(Check::Query, Party::Consumer))?;
    Verdict::from_outcome(query, outcome).map_err(delivered_by(SELLER))
}

impl Goods for Verdict {
    fn statement(&self) -> Vec<u8> {
        self.entry().to_bytes()
    }

    fn asks(&self, _: Option<u32>, indexes: &[u32]) -> Vec<(Holder, Ask)> {
        vec![
            (Holder::Provider, Ask::Results { indexes: indexes.to_vec() }),
            (Holder::Center, Ask::AnswerProof { indexes: indexes.to_vec() }),
        ]
    }

    fn examine(
        &self,
        _: Option<u32>,
        (indexes, rows): (&[u32], &[Row]),
        replies: &Replies,
        rng: &mut Rng,
    ) -> Result<(), Failure> {
        let results = replies.check(0, Holder::Provider, |results| {
            verify_results(&self.query, &self.results, (indexes, rows), results)
        })?;
        replies.check(1, Holder::Center, |proof| self.verify((indexes, &results), proof, rng))
    }
}
