//! The terms of a matching round.

use super::Rules;
use crate::primitives::value_proof::Polynomial;

const LARGEST_DISTANCE: u128 = 1 << 24;

pub(super) struct Distances;

impl Rules for Distances {
    fn slots(&self, attributes: usize) -> Vec<Polynomial> {
        (0..attributes).map(Polynomial::value).chain([Polynomial::SumOfSquares]).collect()
    }

    fn fits(&self, _: u32, ranges: &[u128]) -> bool {
        ranges.iter().map(|range| range * range).fold(0, u128::saturating_add) <= LARGEST_DISTANCE
    }

    fn overflow(&self, _: &str) -> String {
        "squared distances could exceed 2^24 steps".into()
    }

    fn takes_queries(&self) -> bool {
        true
    }

    fn has_one_step(&self) -> bool {
        true
    }
}
