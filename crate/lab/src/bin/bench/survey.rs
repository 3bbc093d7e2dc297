//! A survey's noise, and what the browser's half needs to answer and to audit surveys.

use std::path::Path;

use serde_json::{Value, json};
use tpdm_core::audit::Scope;
use tpdm_core::contribution::submission::Submission;
use tpdm_core::dishonest::Sandbox;
use tpdm_core::dishonest::surveys::{choice, noisy, number, pay_survey, survey};
use tpdm_core::market::Holder;
use tpdm_core::market::offer::Offer;
use tpdm_core::statistics::noise::NoiseRow;

use crate::Result;
use crate::unit::Meter;

fn options(count: usize) -> String {
    (0..count).map(|at| format!("o{at} ")).collect()
}

/// 1,000 slots, of which most need helpers.
fn large_survey() -> Offer {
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
    figures["noise"] = measure_noise(folder)?.into();
    Ok(figures)
}

/// Both holders' drawing, proving and verifying, in pairings. It leaves a record for the browser to check.
fn measure_noise(folder: &Path) -> Result<f64> {
    const TIMES: usize = 5;
    // Most of its 64 slots are sums and squares, whose noise has the most bits.
    let questions = [number("Salary", [0, 300_000, 100], &[]), choice("Role", &options(16), &[])];
    let offer = noisy(survey(&questions, &["mean Salary by Role", "counts Role"]), 1.0);
    let (mut market, mut meter) = (Sandbox::open(offer, Box::new(rand::rng())), Meter::default());
    market.fill_survey(&["61000 o3", "48000 o7"]);
    let round = market.seal();
    assert_eq!(round.terms().slots(), 64);
    for _ in 0..TIMES {
        let rows = meter.time(|| market.draw_noise());
        for (holder, row) in Holder::BOTH.into_iter().zip(rows) {
            meter.time(|| NoiseRow::from_bytes(&round, holder, &row.message, &mut rand::rng()))?;
        }
    }
    let sums = market.add_noise(market.draw_noise());
    let (sums, consumer) = (market.finish(sums), market.consumer());
    let (report, record) = market.audit(market.sell(&sums), Scope::All, &consumer);
    assert!(report.verified);
    std::fs::write(folder.join("noise-record"), record)?;
    Ok(meter.each(TIMES))
}
