//! The part of an audit that needs no rows: the round, its seal, the board, and what was bought.

use std::sync::Arc;

use super::Case;
use crate::market::Market;
use crate::market::board::Excerpt;
use crate::market::round::Round;
use crate::market::seal::SealedRound;
use crate::primitives::Hash;
use crate::primitives::codec::Writer;
use crate::sale::goods::{Goods, blame};
use crate::services::{Claim, seller};
use crate::{Check, Failure, Party, Rng};

/// A case in which everything holds that can be checked without rows.
#[derive(Clone)]
pub(super) struct Purchase {
    pub round: SealedRound,
    pub goods: Arc<dyn Goods>,
    /// Every audit covers its matches.
    pub claim: Claim,
    pub excerpt: Excerpt,
}

impl Purchase {
    /// `pinned` is the pin of the result that an earlier audit of this purchase began with.
    pub fn verify(
        market: &Market,
        case: &Case,
        pinned: Option<Hash>,
        rng: &mut Rng,
    ) -> Result<Self, Failure> {
        let round =
            Round::from_bytes(market, &case.round).map_err(blame(Check::Round, Party::Sender))?;
        round.verify_keys().map_err(blame(Check::Keys, Party::Both))?;
        let round = SealedRound::from_bytes(&round, &case.seal)
            .map_err(blame(Check::Seal, Party::Sender))?;
        let seller = seller(&case.query, &case.outcome);
        let (goods, claim, excerpt) = (seller.open)(&round, &case.query, &case.outcome, rng)?;
        let require = |check: Check, holds, detail| {
            check.require(holds, Party::Both, detail).map_err(blame(check, Party::Both))
        };
        let in_order = round.terms().board().size <= excerpt.positions[0];
        require(Check::Board, in_order, "the round was opened before its terms were written")?;
        let purchase = Self { round, goods, claim, excerpt };
        let same = pinned.is_none_or(|pinned| pinned == purchase.pin());
        let detail = "the holders have signed two different results for this purchase";
        require(seller.checks.pinning, same, detail).map(|()| purchase)
    }

    /// A hash of all that the holders stand for. It leaves out the checkpoint, since the board grows.
    pub fn pin(&self) -> Hash {
        let (entry, result) = (self.round.entries()[2].to_bytes(), self.goods.statement());
        let seal = Writer::collect(|out| _ = out.bytes(&entry).indexes(&self.round.withdrawn));
        self.round.transcript("pin").with("seal", &seal).with("result", &result).hash("pin")
    }

    /// The board's positions from the writing of the terms up to the round's closing.
    pub fn collection_span(&self) -> std::ops::Range<u64> {
        self.round.terms().board().size..self.excerpt.positions[1]
    }
}
