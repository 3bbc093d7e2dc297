//! What an operator is told of a round before it opens.

use serde_json::json;
use tpdm_core::market::offer::Offer;
use tpdm_native::review::Review;

use super::Output;
use crate::Result;

#[derive(clap::Args)]
pub struct Expect {
    /// The contributors to forecast the noise for [default: the table's rows, or the round's least]
    #[arg(long, value_name = "COUNT", value_parser = clap::value_parser!(u32).range(1..))]
    pub expect: Option<u32>,
}

impl Expect {
    /// Adds the forecast of any noise before the text, and returns the warnings with it.
    pub fn review(
        &self,
        mut output: Output,
        offer: &Offer,
        otherwise: u32,
    ) -> Result<(Output, Vec<String>)> {
        let contributors = self.expect.unwrap_or(otherwise);
        let Review { forecast, warnings } = Review::new(offer, contributors)?;
        if let Some(epsilon) = offer.survey.as_ref().and_then(|survey| survey.epsilon()) {
            let lines: String =
                forecast.iter().map(|one| format!("  {}: {}\n", one.title, one.margins)).collect();
            let text = format!(
                "The noise at ε = {epsilon}, with {contributors} contributors (--expect), 19 times in 20:\n{lines}\n"
            );
            output = output.headed(json!({ "epsilon": epsilon, "expected_contributors": contributors, "forecast": forecast }), &text);
        }
        Ok((output, warnings))
    }
}
