//! What each service asks of a round's terms.

mod matching;
mod statistics;

use serde::{Deserialize, Serialize};

use crate::primitives::value_proof::Polynomial;

/// The most attributes in any round.
pub const MOST_ATTRIBUTES: usize = 256;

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
}

const SERVICES: [(Service, &dyn Rules); 3] = [
    (Service::Matching, &matching::Distances),
    (Service::Fitting, &statistics::Sums { with_products: true }),
    (Service::Means, &statistics::Sums { with_products: false }),
];

/// A service's slots, and its limits.
pub(super) trait Rules {
    /// What a submission encrypts, as polynomials of its values.
    fn slots(&self, attributes: usize) -> Vec<Polynomial>;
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

    /// Whether each purchase is a query, charged to a budget. Otherwise all buy the same result.
    pub fn takes_queries(self) -> bool {
        self.rules().takes_queries()
    }

    /// How many of a round's attributes must have the same step: all of them, or one.
    pub fn sharing_a_step(self, attributes: usize) -> usize {
        if self.rules().has_one_step() { attributes.max(1) } else { 1 }
    }
}
