//! What the browser's half needs to answer surveys.

use std::path::Path;

use serde_json::{Value, json};
use tpdm_core::contribution::submission::Submission;
use tpdm_core::dishonest::Sandbox;
use tpdm_core::dishonest::surveys::{choice, number, pay_survey, survey};
use tpdm_core::market::offer::Offer;

use crate::Result;

/// 1,000 slots, of which most need helpers.
fn large_survey() -> Offer {
    let options = |count: usize| (0..count).map(|at| format!("o{at} ")).collect::<String>();
    let questions = [
        number("Salary", [0, 300_000, 100], &[]),
        choice("Role", &options(10), &[]),
        choice("Site", &options(20), &[]),
        choice("Team", &options(19), &[]),
    ];
    survey(&questions, &["mean Salary by Role Site", "counts Team by Site"])
}

pub fn measure(folder: &Path) -> Result<Value> {
    let mut figures = json!({});
    for (name, offer) in [("survey", pay_survey()), ("large_survey", large_survey())] {
        let mut market = Sandbox::open(offer, Box::new(rand::rng()));
        let (credential, round) = (market.credential().to_bytes().to_vec(), &market.round);
        let id = round.id().to_string().into_bytes();
        for (part, bytes) in [
            ("keys", round.market().to_bytes()),
            ("id", id),
            ("round", round.to_bytes()),
            ("credential", credential),
        ] {
            std::fs::write(folder.join(format!("{name}-{part}")), bytes)?;
        }
        figures[format!("{name}_slots")] = round.terms().slots().into();
        figures[format!("{name}_bytes")] = Submission::encoded_len(round).into();
    }
    Ok(figures)
}
