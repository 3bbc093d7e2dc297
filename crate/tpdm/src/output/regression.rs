//! `--regress`.

use serde_json::json;
use tpdm_core::audit::Report;
use tpdm_core::market::offer::Offer;
use tpdm_core::statistics::regression::{Regression, check_formula, regress};

use super::statistics::with_margin;
use super::{Output, figure, table};
use crate::{Error, Result};

#[derive(clap::Args, Default)]
pub struct Regress {
    /// Also fit least squares with an intercept, such as "Salary ~ Years + Role"
    #[arg(long = "regress", value_name = "Y ~ A + B")]
    pub formula: Option<String>,
}

fn describe(formula: &str, line: &Regression) -> String {
    let mut rows = vec![["", "coefficient", "standard error"].map(String::from).to_vec()];
    for (at, name) in line.names.iter().enumerate() {
        let noise = line.noise.as_ref();
        let mostly_noise = noise.is_some_and(|noise| noise.coefficients_mostly_noise[at]);
        rows.push(vec![
            name.clone(),
            with_margin(
                line.coefficients[at],
                noise.map(|noise| noise.coefficients_interval[at]),
                mostly_noise,
            ),
            figure(line.standard_errors[at]),
        ]);
    }
    format!(
        "\n{formula}\n{}R² = {}\n",
        table(&rows),
        with_margin(
            line.r_squared,
            line.noise.as_ref().map(|noise| noise.r_squared_interval),
            false
        )
    )
}

impl Regress {
    /// Refuses a formula that the round cannot answer, before anything is bought.
    pub fn check(&self, offer: &Offer) -> Result<()> {
        self.formula.iter().try_for_each(|formula| Ok(check_formula(offer, formula)?))
    }

    /// Adds the regression of a verified result. If there can be none, the result stays beside the error.
    pub fn add_to(&self, mut output: Output, report: &Report) -> Output {
        let (Some(formula), Some(claim), true) = (&self.formula, &report.claim, report.verified)
        else {
            return output;
        };
        match check_formula(&claim.offer, formula).and_then(|()| regress(&claim.totals, formula)) {
            Ok(line) => {
                output.text += &describe(formula, &line);
                output.headed(json!({ "regression": line }), "")
            }
            Err(error) => {
                output.text += &format!("\nerror: {error}\n");
                Output { exit_code: 2, ..output.headed(json!({ "error": Error::from(error) }), "") }
            }
        }
    }
}
