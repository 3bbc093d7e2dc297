//! Matching: which rows are near a profile that the buyer keeps to herself.

pub mod blind;
pub mod paired;
pub(crate) mod shapes;

use num_integer::Integer;
use num_traits::ToPrimitive;

use crate::market::board::Excerpt;
use crate::market::entry::Entry;
use crate::market::offer::Service;
use crate::market::seal::SealedRound;
use crate::market::terms::Terms;
use crate::primitives::codec::Reader;
use crate::primitives::decimal::Decimal;
use crate::{Check, Error, Party, Result};

/// Reads the entries that an outcome starts with, and checks all but the last, which is the verdict.
fn read_excerpt(input: &mut Reader, round: &SealedRound, charge: &Entry) -> Result<Excerpt> {
    let excerpt = Excerpt::read(input, round.market(), 5)?;
    let posted = excerpt.entries[..3] == round.entries();
    Check::Board.require(posted, Party::Both, "the board shows another round or seal")?;
    let hers = excerpt.entries[3] == *charge;
    Check::Query.require(hers, Party::Both, "the answer is to another query").map(|()| excerpt)
}

impl Terms {
    /// `Dmax`: the largest squared distance, in squared steps. Only a matching round has one.
    pub fn largest_distance(&self) -> Result<u32> {
        if self.offer().service != Service::Matching {
            return Err(Error::Input("this round sells statistics, and takes no queries".into()));
        }
        Ok(self.shape.ranges.iter().map(|range| (range * range) as u32).sum())
    }

    /// `τ`: a row matches when its distance is below `threshold`, which is when its squared
    /// distance in steps is below this bound.
    pub fn bound(&self, threshold: &Decimal) -> Result<u32> {
        let ceiling = self.largest_distance()? + 1;
        if !threshold.is_positive() {
            return Err(Error::Input(format!(
                "the threshold must be above 0, since no distance is below {threshold}"
            )));
        }
        let (numerator, denominator) = threshold.over(&self.offer().attributes[0].step);
        let bound = numerator.pow(2).div_ceil(&denominator.pow(2));
        Ok(bound.to_u32().map_or(ceiling, |bound| bound.min(ceiling)))
    }
}
