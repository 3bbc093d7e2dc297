//! The terms of a round that sells statistics.

use super::Rules;
use crate::Result;
use crate::market::attribute::Attribute;
use crate::market::limits::{MOST_ATTRIBUTES, WIDEST_SUM};
use crate::market::survey::{Layout, compile_fit};
use crate::primitives::value_proof::Shape;

/// With products, the slots grow with the square of the attributes.
const MOST_MULTIPLIED_ATTRIBUTES: usize = 40;

pub(super) struct Sums {
    pub with_products: bool,
}

impl Rules for Sums {
    fn compile(&self, attributes: &[Attribute]) -> Result<(Shape, Layout)> {
        compile_fit(attributes, self.with_products)
    }

    fn fits(&self, most: u32, ranges: &[u128]) -> bool {
        let largest = |range: &u128| if self.with_products { range * range } else { *range };
        ranges.iter().all(|range| largest(range).saturating_mul(most.into()) <= WIDEST_SUM)
    }

    fn overflow(&self, attribute: &str) -> String {
        format!("the sums for “{attribute}” could exceed 2^46 steps")
    }

    fn takes_queries(&self) -> bool {
        false
    }

    fn has_one_step(&self) -> bool {
        false
    }

    fn most_attributes(&self) -> usize {
        if self.with_products { MOST_MULTIPLIED_ATTRIBUTES } else { MOST_ATTRIBUTES }
    }
}
