//! The terms of a matching round.

use super::Rules;
use crate::Result;
use crate::market::attribute::Attribute;
use crate::market::survey::Layout;
use crate::primitives::value_proof::{Linear, Polynomial, Shape};

const LARGEST_DISTANCE: u128 = 1 << 24;

pub(super) struct Distances;

impl Rules for Distances {
    fn compile(&self, attributes: &[Attribute]) -> Result<(Shape, Layout)> {
        let values = (0..attributes.len()).map(|at| Linear::variable(at).into());
        let polynomials = values.chain([Polynomial::sum_of_squares(attributes.len())]).collect();
        let ranges = attributes.iter().map(Attribute::range).collect();
        Ok((Shape { ranges, polynomials, ..Shape::default() }, Layout::default()))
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
