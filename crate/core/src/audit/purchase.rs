//! The part of an audit that needs no rows: the round, its seal, the board, and what was bought.

use super::{Case, blame};
use crate::primitives::{Hash, codec::Writer};
use crate::protocol::QueryId;
use crate::protocol::answer::Verdict;
use crate::protocol::board::Excerpt;
use crate::protocol::fitting::Fit;
use crate::protocol::market::Market;
use crate::protocol::query::Query;
use crate::protocol::round::Round;
use crate::protocol::seal::SealedRound;
use crate::{Check, Error, Failure, Party, Rng};

#[derive(Clone)]
pub(super) enum Goods {
    Matches(Box<Verdict>),
    Fit(Box<Fit>),
}

/// A case in which everything holds that can be checked without rows.
#[derive(Clone)]
pub(super) struct Purchase {
    pub round: SealedRound,
    pub goods: Goods,
    pub excerpt: Excerpt,
}

/// An outcome relays the other holder's parts, which its sender has checked and could have damaged.
fn delivered_by(party: Party) -> impl Fn(Error) -> Failure {
    move |error| Failure { party, ..blame(Check::Evidence, party)(error) }
}

impl Purchase {
    pub fn verify(market: &Market, case: &Case, rng: &mut Rng) -> Result<Self, Failure> {
        let round =
            Round::from_bytes(market, &case.round).map_err(blame(Check::Round, Party::Sender))?;
        round.verify_keys().map_err(blame(Check::Keys, Party::Both))?;
        let round = SealedRound::from_bytes(&round, &case.seal)
            .map_err(blame(Check::Seal, Party::Sender))?;
        let (goods, excerpt) = if case.query.is_empty() {
            let (fit, excerpt) =
                Fit::from_outcome(&round, &case.outcome).map_err(delivered_by(Party::Provider))?;
            (Goods::Fit(Box::new(fit)), excerpt)
        } else {
            let query = Query::from_bytes(&round, &case.query, rng)
                .map_err(blame(Check::Query, Party::Consumer))?;
            let (verdict, excerpt) =
                Verdict::from_outcome(query, &case.outcome).map_err(delivered_by(Party::Center))?;
            (Goods::Matches(Box::new(verdict)), excerpt)
        };
        let in_order = round.terms().board().size <= excerpt.positions[0];
        Check::Board
            .require(in_order, Party::Both, "the round was opened before its terms were written")
            .map_err(blame(Check::Board, Party::Both))?;
        Ok(Self { round, goods, excerpt })
    }

    pub fn query_id(&self) -> Option<QueryId> {
        match &self.goods {
            Goods::Matches(verdict) => Some(verdict.query.query().id()),
            Goods::Fit(_) => None,
        }
    }

    /// A hash of all that the holders stand for. It leaves out proofs and the checkpoint, which
    /// honest holders may make anew.
    pub fn pin(&self) -> Hash {
        let said = Writer::collect(|out| match &self.goods {
            Goods::Matches(verdict) => _ = out.bytes(&verdict.entry().to_bytes()),
            Goods::Fit(fit) => fit.sums.row.write(out),
        });
        let seal = self.round.entries()[2].to_bytes();
        self.round.transcript("pin").with("seal", &seal).with("result", &said).hash("pin")
    }

    /// Refuses another result than the one that an earlier audit of this purchase began with.
    pub fn held_to(self, pinned: Option<Hash>) -> Result<Self, Failure> {
        if pinned.is_none_or(|pinned| pinned == self.pin()) {
            return Ok(self);
        }
        let check = if self.query_id().is_some() { Check::Answer } else { Check::SignedSums };
        let detail = "the holders have signed two different results for this purchase".into();
        Err(Failure { check, party: Party::Both, detail })
    }

    /// The rows that every audit covers.
    pub fn matches(&self) -> Vec<u32> {
        match &self.goods {
            Goods::Matches(verdict) => verdict.matches(),
            Goods::Fit(_) => Vec::new(),
        }
    }

    /// The board's positions from the writing of the terms up to the round's closing.
    pub fn collection_span(&self) -> std::ops::Range<u64> {
        self.round.terms().board().size..self.excerpt.positions[1]
    }
}
