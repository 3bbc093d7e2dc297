//! What an operator is told of a round before it opens.

use serde::Serialize;
use tpdm_core::market::offer::Offer;

use crate::Result;
use crate::cautions::cautions;
use crate::forecast::Foreseen;

/// The forecast of any noise, and all that the terms alone give reason to warn of.
#[derive(Default, Serialize)]
pub struct Review {
    /// One for each result of a survey with noise.
    pub forecast: Vec<Foreseen>,
    /// Each is a sentence or two.
    pub warnings: Vec<String>,
}

impl Review {
    /// For this many contributors.
    pub fn new(offer: &Offer, contributors: u32) -> Result<Self> {
        let (forecast, mut warnings) = (Foreseen::all(offer, contributors)?, cautions(offer));
        warnings.extend(forecast.iter().filter_map(|one| one.caution(contributors)));
        Ok(Self { forecast, warnings })
    }
}
