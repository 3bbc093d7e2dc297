//! Matching: which rows are near a profile that the buyer keeps to herself.

pub mod paired;

use num_integer::Integer;
use num_traits::ToPrimitive;

use crate::market::offer::Service;
use crate::market::terms::Terms;
use crate::primitives::decimal::Decimal;
use crate::{Error, Result};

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
