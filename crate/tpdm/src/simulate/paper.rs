//! `--scheme paper`: the same script, played by the paper's scheme as printed.

use serde_json::Value;
use tpdm_core::audit::{CheckReport, Report, Status};
use tpdm_core::market::RoundId;
use tpdm_core::market::offer::{Attribute, Disclosure, Offer, Service};
use tpdm_core::primitives::decimal::Decimal;
use tpdm_core::services::Claim;
use tpdm_core::statistics::moments::Moments;
use tpdm_core::statistics::results::{People, Related, Tabulated};
use tpdm_core::{Check, Failure, Party};
use tpdm_paper::bgn::Primes;
use tpdm_paper::market::{Market, Outcome};
use tpdm_paper::units;

use super::{Run, Script};
use crate::client::Order;
use crate::output::{self, Output, Regress};
use crate::progress::Progress;
use crate::{Code, Error, Result};

pub fn require_supported(run: &Run, regress: &Regress) -> Result<()> {
    Code::InvalidArgument
        .unless(regress.formula.is_none(), "--regress works only with --scheme tpdm")?;
    let message = "--cheat works only with --scheme tpdm: the cheats are played by its servers";
    Code::InvalidArgument.unless(run.staging.cheat.is_none(), message)?;
    let message = "--record works only with --scheme tpdm: the paper's verification needs the \
                   center's secret key, so it leaves nothing to check later";
    Code::InvalidArgument.unless(run.staging.record.is_none(), message)
}

pub async fn play(script: &Script) -> Result<Output> {
    eprintln!(
        "Warning: the paper's scheme as printed is for study only. It is open to known attacks, \
         and its keys are too short."
    );
    let offer = script.plan.offer(0)?;
    let rows = script.rows.iter().map(|(_, row)| in_steps(&offer, &row.values(&offer.attributes)));
    let rows = rows.collect::<Result<Vec<_>>>()?;
    let (profile, bound) = match &script.order {
        Order::Fit => (None, None),
        Order::Matches { profile, threshold } => (
            Some(in_steps(&offer, profile)?),
            Some(units::bound(threshold, &offer.attributes[0].step)),
        ),
    };
    let ranges: Vec<_> = offer.attributes.iter().map(Attribute::range).collect();
    let products = offer.service == Service::Fitting;
    // On a thread of its own, so that Ctrl-C is still heard.
    let traded = tokio::task::spawn_blocking(move || trade((&ranges, &rows), profile, products));
    let outcome = traded.await.map_err(Error::internal)?.map_err(|error| match error {
        tpdm_paper::Error::TableTooLarge(_) => {
            Code::InvalidArgument.because(format!("{error}: give a coarser --step"))
        }
        _ => Error::internal(error),
    })?;

    let report = report(&outcome, claim(offer, script.rows.len(), bound, &outcome.results));
    let mut output = output::of_report(&report, |index| Some(script.rows.get(index as usize)?.0));
    // The printed scheme gives its rounds no ids.
    output.json["round"] = Value::Null;
    Ok(output)
}

fn in_steps(offer: &Offer, values: &[Decimal]) -> Result<Vec<i64>> {
    let encode = |(attribute, value): (&Attribute, _)| Ok(attribute.encode(value)? as i64);
    offer.attributes.iter().zip(values).map(encode).collect()
}

fn trade(
    table: (&[u64], &[Vec<i64>]),
    profile: Option<Vec<i64>>,
    products: bool,
) -> tpdm_paper::Result<Outcome> {
    let (progress, rng) = (Progress::shown(), &mut rand::rng());
    let show = &|stage, done, total| progress.set(stage, done, total);
    match profile {
        Some(profile) => {
            Market::for_matching(Primes::Printed, table, show, rng)?.distances(&profile, show, rng)
        }
        None => Market::for_fitting(Primes::Printed, table, products, show, rng)?.sums(show),
    }
}

/// `results` are squared distances if there is a bound to compare them with, and sums otherwise.
fn claim(offer: Offer, contributors: usize, bound: Option<u64>, results: &[u64]) -> Claim {
    let below = |(_, distance): &(u32, &u64)| bound.is_some_and(|bound| **distance < bound);
    let moments = bound.is_none().then(|| units::moments(&offer.attributes, contributors, results));
    let related = |moments: &Moments| {
        let names = offer.attributes.iter().map(|attribute| attribute.name.clone()).collect();
        let people = People { size: contributors as i64, ..People::default() };
        Tabulated::Moments(Related::new(names, people, Some(moments.nearest.clone())))
    };
    Claim {
        results: moments.iter().map(related).collect(),
        matches: (0..).zip(results).filter(below).map(|(index, _)| index).collect(),
        distances: (offer.disclosure == Disclosure::Distances)
            .then(|| results.iter().map(|distance| *distance as u32).collect()),
        moments,
        ..Claim::new(RoundId([0; 32]), offer, contributors as u32)
    }
}

fn report(outcome: &Outcome, claim: Claim) -> Report {
    let recomputation = if claim.moments.is_some() { Check::Addition } else { Check::Evaluation };
    let checks = [
        (Check::Signatures, "The provider's batch of signatures verifies", outcome.first_layer),
        (Check::Rows, "The aggregate signature covers the rows received", outcome.second_layer),
        (recomputation, "Recomputed results decrypt to the ones sold", outcome.recomputed),
    ];
    let failure = checks.iter().find(|(.., held)| !held).map(|(check, ..)| Failure {
        check: *check,
        party: Party::Provider,
        detail: "one of the paper's verifications does not hold".into(),
    });
    let line = |(check, claim, held)| CheckReport {
        check,
        claim,
        status: if held { Status::Passed } else { Status::Failed },
    };
    Report {
        from_record: false,
        verified: failure.is_none(),
        full: true,
        rows_checked: claim.contributors as usize,
        rows_planned: claim.contributors as usize,
        blocks: None,
        checks: checks.map(line).into(),
        failure,
        claim: Some(claim),
    }
}
