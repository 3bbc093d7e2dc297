//! Statistics: figures that follow from the sums of all rows, which are decrypted once.

mod bootstrap;
pub mod decryption;
pub mod forecast;
mod formula;
mod intervals;
pub mod moments;
pub mod noise;
mod outcome;
pub mod regression;
pub mod results;
pub mod sums;
pub(crate) mod totals;
mod withholding;

use self::sums::Sums;
use crate::contribution::submission::Row;
use crate::market::Holder;
use crate::market::board::Excerpt;
use crate::market::seal::SealedRound;
use crate::primitives::codec::{Kind, Writer};
use crate::sale::goods::{Checks, Goods, delivered_by};
use crate::{Check, Failure, Rng};

/// Who hands the buyer her outcome.
pub(crate) const SELLER: Holder = Holder::Provider;

/// The checks of an outcome of this kind.
pub(crate) fn checks(outcome: &[u8]) -> Checks {
    use Check::*;
    let opening: &[_] = if Kind::Tabulation.names(outcome) {
        &[Board, SignedSums, Withholding, Decryption, Totals]
    } else if Kind::NoisyTabulation.names(outcome) {
        &[Board, Noise, SignedSums, Decryption, Totals]
    } else {
        &[Board, SignedSums, Decryption, Totals]
    };
    Checks { opening, stepwise: &[], closing: &[Addition], pinning: SignedSums, claims: &[] }
}

/// Checks the outcome that a buyer was given.
pub(crate) fn open(
    round: &SealedRound,
    outcome: &[u8],
    rng: &mut Rng,
) -> Result<(Sums, Excerpt), Failure> {
    Sums::from_outcome(round, outcome, rng).map_err(delivered_by(SELLER))
}

impl Goods for Sums {
    fn statement(&self) -> Vec<u8> {
        Writer::collect(|out| self.write_agreed(out))
    }

    fn sum(&self) -> Option<&Row> {
        Some(&self.row)
    }
}
