//! What each service asks of a round's terms.

mod matching;
mod statistics;

use serde::{Deserialize, Serialize};

use super::attribute::Attribute;
use super::limits::MOST_ATTRIBUTES;
use super::survey::Layout;
use crate::Result;
use crate::primitives::value_proof::Shape;

/// What a round sells. The numbers are part of the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Service {
    /// Who is near a profile.
    Matching = 1,
    /// The mean vector and the covariance matrix.
    Fitting = 2,
    /// The mean vector alone.
    Means = 3,
    /// Counts, means and moments of questions of several kinds, by group.
    Survey = 4,
}

const SERVICES: [(Service, &dyn Rules); 4] = [
    (Service::Matching, &matching::Distances),
    (Service::Fitting, &statistics::Sums { with_products: true }),
    (Service::Means, &statistics::Sums { with_products: false }),
    (Service::Survey, &statistics::Sums { with_products: true }),
];

/// A service's slots, and its limits.
pub(super) trait Rules {
    /// What a submission encrypts, as polynomials of its values, and where any statistics stand in that.
    fn compile(&self, attributes: &[Attribute]) -> Result<(Shape, Layout)>;
    /// Whether everything that is decrypted stays small enough to be found, with `most` contributors
    /// and these ranges in steps.
    fn fits(&self, most: u32, ranges: &[u128]) -> bool;
    /// What grows too large, where an attribute does not fit.
    fn overflow(&self, attribute: &str) -> String;
    fn takes_queries(&self) -> bool;
    fn has_one_step(&self) -> bool;
    fn most_attributes(&self) -> usize {
        MOST_ATTRIBUTES
    }
}

impl Service {
    pub(super) fn numbered(number: u8) -> Option<Self> {
        SERVICES.into_iter().map(|(service, _)| service).find(|service| *service as u8 == number)
    }

    pub(super) fn rules(self) -> &'static dyn Rules {
        SERVICES[self as usize - 1].1
    }

    /// The format that brought it in.
    pub fn version(self) -> u8 {
        if self as u8 <= Self::Means as u8 { 1 } else { 2 }
    }

    /// Whether each purchase is a query, charged to a budget. Otherwise all buy the same result.
    pub fn takes_queries(self) -> bool {
        self.rules().takes_queries()
    }

    /// How many of a round's attributes must have the same step: all of them, or one.
    pub fn sharing_a_step(self, attributes: usize) -> usize {
        if self.rules().has_one_step() { attributes.max(1) } else { 1 }
    }
}
