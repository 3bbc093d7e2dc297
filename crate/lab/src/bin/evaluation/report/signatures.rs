//! Key operations, signing, batch verification and tracing.

use super::chart::{Chart, Scheme, Series};
use super::figures::{count, number, time};
use super::page::Page;
use super::{PUBLISHED, paired};
use crate::measure::{Both, Measurements, TRACED};

const BATCH_SIZES: [usize; 7] = [1, 10, 100, 1000, 10_000, 100_000, 1_000_000];

fn operation_table(page: &mut Page, subject: &str, unit: f64, rows: &[(&str, f64, &str)]) {
    let row = |(name, seconds, published): &(&str, f64, &str)| {
        format!("{name} | {} | {} | {published}", time(*seconds), number(seconds / unit))
    };
    page.table(&format!("{subject} | Time | P | {PUBLISHED}"), rows.iter().map(row));
}

pub fn operations(page: &mut Page, Measurements { operations: took, .. }: &Measurements) {
    page.text("## Key operations");
    page.text("Where two published figures are given, they are for SS512 and for MNT159.");
    let rows = [
        ("Pairing, both schemes", took.pairing, "0.999 ms, 3.102 ms"),
        ("MapToPoint, both schemes", took.map_to_point, "3.203 ms, 0.029 ms"),
        ("Exponentiation in G1, both schemes", took.exponentiation, "1.179 ms, 0.413 ms"),
        ("BGN encryption", took.bgn_encryption, ""),
        ("BGN addition, within a long sum", took.bgn_addition, ""),
        ("BGN multiplication", took.bgn_multiplication, ""),
        ("BGN decryption of a distance", took.bgn_decryption, "1.648 ms"),
    ];
    operation_table(page, "Operation", took.unit, &rows);
}

pub fn signing(page: &mut Page, Measurements { operations: took, .. }: &Measurements) {
    page.text("## Signing");
    page.text(
        "The signature itself is one exponentiation and one addition in both schemes, and is timed
        in the printed one. What comes before it differs: our center does the device's work, and
        the contributor checks what she is given.",
    );
    let rows = [
        ("Printed: the device makes a pseudonym", took.pseudonym, "4.698 ms, 1.958 ms"),
        ("Printed: the device makes its key", took.signing_key, "6.023 ms, 1.028 ms"),
        ("Ours: the center makes both", took.credential_issue, ""),
        ("Ours: the contributor checks them", took.credential_check, ""),
        ("Signing", took.signing, "1.201 ms, 0.429 ms"),
    ];
    operation_table(page, "Step", took.unit, &rows);
}

/// A larger batch can be split into the largest measured ones, so it costs at most their rate.
fn to_all_sizes(measured: &[f64]) -> Vec<f64> {
    (0..BATCH_SIZES.len()).map(|at| measured[at.min(measured.len() - 1)]).collect()
}

pub fn batches(page: &mut Page, Measurements { batches, effort, .. }: &Measurements) {
    let Both { printed, ours } = &batches.by_size;
    page.text("## Batch verification");
    page.text(&format!(
        "Time for each signature, on ten-attribute submissions. A batch of 1 is a single check.
        Batches of more than {0} repeat a pool of {0} distinct signatures, and nothing is cached
        between repeats. An extrapolated figure is the rate of the largest measured batch. Ours
        adds random weights; with the value proofs, it is the whole first layer of our servers.",
        count(effort.pool)
    ));
    let values = Both { printed: to_all_sizes(printed), ours: to_all_sizes(ours) };
    let mut series = Vec::from(paired("Signatures", values, ours.len()));
    series.push(Series {
        name: "With value proofs",
        scheme: Scheme::Ours,
        values: to_all_sizes(&batches.with_proofs),
        measured: batches.with_proofs.len(),
    });
    page.chart(Chart {
        file: "batches",
        title: "Batch verification: time for each signature".into(),
        x_name: "Batch size",
        xs: BATCH_SIZES.to_vec(),
        logarithmic_x: true,
        unit: time,
        series,
    });
    let [printed, ours] = [printed, ours].map(|times| 100.0 * (1.0 - times[1] / times[0]));
    page.text(&format!(
        "A batch of ten saves {printed:.0}% of the time of single checks as printed, and {ours:.0}%
        in ours. On its other hardware and curves, the paper reports 48.22% (SS512) and 87.94%
        (MNT159)."
    ));
}

/// The share of bad signatures at which tracing first takes as long as single checks.
fn break_even(percents: &[usize], tracing: &[f64], single: f64) -> Option<f64> {
    let after = tracing.iter().position(|seconds| *seconds >= single)?;
    let Some(before) = after.checked_sub(1) else { return Some(percents[0] as f64) };
    let part = (single - tracing[before]) / (tracing[after] - tracing[before]);
    Some(percents[before] as f64 + part * (percents[after] - percents[before]) as f64)
}

pub fn tracing(page: &mut Page, Measurements { batches, effort, .. }: &Measurements) {
    let (percents, Both { printed, ours }) = (effort.bad_percents, &batches.tracing);
    let single = Both { printed: batches.by_size.printed[0], ours: batches.by_size.ours[0] };
    page.text("## Tracing");
    page.text(&format!(
        "A batch of {} from the same pool is traced to the end, after some of its signatures, at
        random places, have been replaced by random points. Each share is run once, with the same
        places in both schemes. Single checks cost the same at every share, and are measured once.",
        count(TRACED)
    ));
    let level = |seconds| vec![seconds; percents.len()];
    let series = [
        ("Tracing", batches.tracing.clone()),
        ("Single checks", Both { printed: level(single.printed), ours: level(single.ours) }),
    ];
    page.chart(Chart {
        file: "tracing",
        title: "Tracing: time for each signature".into(),
        x_name: "Bad signatures, %",
        xs: percents.to_vec(),
        logarithmic_x: false,
        unit: time,
        series: series.into_iter().flat_map(|(name, s)| paired(name, s, percents.len())).collect(),
    });
    let [printed, ours] =
        [(printed, single.printed), (ours, single.ours)].map(|(times, single)| {
            break_even(percents, times, single).map_or_else(
                || format!("above {}%", percents[percents.len() - 1]),
                |percent| format!("at about {percent:.0}%"),
            )
        });
    page.text(&format!(
        "Tracing stops beating single checks **{printed} bad signatures as printed, and {ours} in
        ours**, interpolating between the measured shares. On its other hardware and curve (MNT159),
        the paper finds 16%. The printed check of a span adds up points that were multiplied once;
        ours multiplies them by fresh weights each time."
    ));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn break_even_lies_between_the_measured_shares() {
        let at = |single| break_even(&[0, 10, 20], &[1.0, 3.0, 7.0], single);
        assert_eq!([0.5, 3.0, 4.0, 8.0].map(at), [Some(0.0), Some(10.0), Some(12.5), None]);
    }
}
