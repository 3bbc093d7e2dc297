//! Statistics: figures that follow from the sums of all rows, which are decrypted once.

pub mod moments;
pub mod sums;

use self::sums::Fit;
use crate::contribution::submission::Row;
use crate::market::Holder;
use crate::market::board::Excerpt;
use crate::market::seal::SealedRound;
use crate::primitives::codec::Writer;
use crate::sale::goods::{Checks, Goods, delivered_by};
use crate::{Check, Failure};

/// Who hands the buyer her outcome.
pub(crate) const SELLER: Holder = Holder::Provider;

pub(crate) const CHECKS: Checks = Checks {
    opening: &[Check::Board, Check::SignedSums, Check::Decryption, Check::Totals],
    stepwise: &[],
    closing: &[Check::Addition],
    pinning: Check::SignedSums,
    claims: &[],
};

/// Checks the outcome that a buyer was given.
pub(crate) fn open(round: &SealedRound, outcome: &[u8]) -> Result<(Fit, Excerpt), Failure> {
    Fit::from_outcome(round, outcome).map_err(delivered_by(SELLER))
}

impl Goods for Fit {
    fn statement(&self) -> Vec<u8> {
        Writer::collect(|out| self.sums.row.write(out))
    }

    fn sum(&self) -> Option<&Row> {
        Some(&self.sums.row)
    }
}
