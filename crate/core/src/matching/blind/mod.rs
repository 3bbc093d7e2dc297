//! Blind matching: the provider shuffles each block's encrypted distances before the center reads them.

pub(crate) mod bases;
pub(crate) mod block;
mod buyer;
pub(crate) mod deal;
pub(crate) mod key;
pub(crate) mod marks;
pub(crate) mod mix;
pub(crate) mod opening;
pub(crate) mod part;
pub(crate) mod query;
mod referral;
pub(crate) mod shuffle;
mod steps;
pub(crate) mod summary;
pub(crate) mod transfer;
mod verdict;

pub use self::block::Block;
pub use self::buyer::Split;
pub use self::key::{KeyedQuery, QuerySecret, Witness};
pub use self::query::Query;
pub use self::referral::Referral;
pub use self::steps::{Concluded, Marked, Shuffled};
pub use self::transfer::transfer;
pub(crate) use self::verdict::Verdict;
use crate::contribution::submission::Row;
use crate::market::Holder;
use crate::market::board::Excerpt;
use crate::market::seal::SealedRound;
use crate::primitives::codec::Writer;
use crate::sale::goods::{Checks, Goods, Replies, blame, delivered_by};
use crate::sale::request::Ask;
use crate::{Check, Failure, Party, Rng};

/// Who hands the buyer her outcome. She asks the center for nothing that names a row.
pub(crate) const SELLER: Holder = Holder::Provider;

pub(crate) const CHECKS: Checks = Checks {
    opening: &[Check::Query, Check::Board, Check::Shares, Check::Answer],
    stepwise: &[Check::Results, Check::Evaluation, Check::AnswerProof],
    closing: &[],
    pinning: Check::Answer,
    claims: &[
        (Check::Shares, "This query has a key of its own"),
        (Check::Answer, "The matches are the rows behind the marks on the board"),
        (Check::Results, "The checked blocks are the ones that both committed to"),
        (Check::Evaluation, "Their distances were computed and shuffled honestly"),
        (Check::AnswerProof, "The center marked each shuffled distance truthfully"),
    ],
};

/// Checks a buyer's own query, and the outcome that she was given for it.
pub(crate) fn open(
    round: &SealedRound,
    (query, outcome): (&[u8], &[u8]),
    rng: &mut Rng,
) -> Result<(Verdict, Excerpt), Failure> {
    let query =
        Query::from_bytes(round, query, rng).map_err(blame(Check::Query, Party::Consumer))?;
    Verdict::from_outcome(query, outcome, rng).map_err(delivered_by(SELLER))
}

impl Goods for Verdict {
    // Outside the sample, two who cheat together could open one verdict to other matches.
    fn statement(&self) -> Vec<u8> {
        Writer::collect(|out| _ = out.bytes(&self.entry.to_bytes()).indexes(&self.matches))
    }

    fn blocks(&self) -> &[Vec<u32>] {
        self.query.query.blocks()
    }

    fn asks(&self, block: Option<u32>, _: &[u32]) -> Vec<(Holder, Ask)> {
        block.map(|number| (SELLER, Ask::Block { number })).into_iter().collect()
    }

    fn examine(
        &self,
        block: Option<u32>,
        (_, rows): (&[u32], &[Row]),
        replies: &Replies,
        rng: &mut Rng,
    ) -> Result<(), Failure> {
        let Some(number) = block else { return Ok(()) };
        let block = Block::new(self.query.clone(), number, rows);
        let summary = &self.summaries[number as usize];
        replies.check(0, SELLER, |evidence| block.examine(summary, evidence, rng))
    }
}
