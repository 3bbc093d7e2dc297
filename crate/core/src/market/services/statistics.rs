//! The terms of a round that sells statistics.

use super::{MOST_ATTRIBUTES, Rules};
use crate::primitives::value_proof::Polynomial;

const LARGEST_SUM: u128 = 1 << 46;
/// With products, the slots grow with the square of the attributes.
const MOST_MULTIPLIED_ATTRIBUTES: usize = 40;

pub(super) struct Sums {
    pub with_products: bool,
}

impl Rules for Sums {
    fn slots(&self, count: usize) -> Vec<Polynomial> {
        let products = (0..count).flat_map(|j| (j..count).map(move |k| Polynomial::Product(j, k)));
        (0..count).map(Polynomial::value).chain(products.filter(|_| self.with_products)).collect()
    }

    fn fits(&self, most: u32, ranges: &[u128]) -> bool {
        let largest = |range: &u128| if self.with_products { range * range } else { *range };
        ranges.iter().all(|range| largest(range).saturating_mul(most.into()) <= LARGEST_SUM)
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
