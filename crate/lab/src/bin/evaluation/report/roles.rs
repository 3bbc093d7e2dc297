//! What each role sends, and what the center has to do.

use super::chart::Chart;
use super::figures::{bytes, count, time};
use super::page::Page;
use super::paired;
use super::services::{MATCHED, ROWS, comparison, sampled, scaled_up};
use crate::measure::Traffic;
use crate::measure::{Both, CONTRIBUTORS, Costs, FITTED_ATTRIBUTES, Load, MATCHES, Measurements};

const ROUND_SIZES: [usize; 6] = [10, 100, 1000, 10_000, 100_000, 1_000_000];
const MATCHING_SHARE: f64 = MATCHED / ROWS;

fn traffic_chart(file: &'static str, title: &str, costs: &Both<Costs>, checked: f64) -> Chart {
    let role = |name, of: fn(&Traffic) -> Load| {
        let [printed, ours] = [&costs.printed, &costs.ours].map(|costs| {
            ROUND_SIZES.map(|rows| of(&costs.sent).at(rows as f64, rows as f64 * checked)).to_vec()
        });
        let measured = if name == "Contributor" { ROUND_SIZES.len() } else { 0 };
        paired(name, Both { printed, ours }, measured)
    };
    let series = [
        role("Contributor", |sent| Load { once: sent.contributor, ..Load::default() }),
        role("Provider", |sent| sent.provider),
        role("Consumer", |sent| sent.consumer),
        role("Center", |sent| sent.center),
    ];
    Chart {
        file,
        title: title.into(),
        x_name: "Contributors",
        xs: ROUND_SIZES.to_vec(),
        logarithmic_x: true,
        unit: bytes,
        series: series.into_iter().flatten().collect(),
    }
}

pub fn traffic(page: &mut Page, measured: &Measurements) {
    let (matching, fitting) =
        (&measured.matching_example, &measured.fitting[FITTED_ATTRIBUTES - 1]);
    page.text("## Bytes sent");
    page.text(
        "One round and one purchase, worked out from the lengths of the sample's messages. HTTP,
        public keys, tickets, receipts and postings to the board are left out. Our provider
        forwards every submission to the center, and our center sends every credential; the
        printed scheme has neither message.",
    );
    page.text(&format!(
        "In matching, the consumer verifies the matches, which are {:.2}% of the rows.",
        100.0 * MATCHING_SHARE
    ));
    let title = "Profile matching: bytes sent, ten attributes";
    page.chart(traffic_chart("bytes-matching", title, matching, MATCHING_SHARE));
    const FEW_MATCHES: f64 = 10.0 * MATCHING_SHARE;
    let rows = [
        (sampled("Contributor", |costs| costs.sent.contributor), "2.60 KB"),
        (scaled_up("Provider", |costs| costs.sent.provider.at(10.0, FEW_MATCHES)), "2.37 KB"),
        (scaled_up("Consumer", |costs| costs.sent.consumer.at(10.0, FEW_MATCHES)), "2.59 KB"),
    ];
    comparison(
        page,
        "Ten contributors",
        rows.map(|(role, paper)| role.row(matching, bytes, paper)),
    );
    page.text(
        "In fitting she verifies every row. The printed provider sends her 2β ciphertexts of each,
        as the paper counts it, which assumes that contributors have signed those apart from the
        rest. Ours sends whole rows with their proofs.",
    );
    let title = "Distribution fitting: bytes sent, eight attributes";
    page.chart(traffic_chart("bytes-fitting", title, fitting, 1.0));
}

pub fn center(page: &mut Page, measured: &Measurements) {
    page.text("## The center's load");
    page.text(&format!(
        "A round of {} contributors and one purchase, with {MATCHES} matches or a whole fit verified.
        The printed center sets up keys and decrypts. Ours also issues the credentials, verifies
        every submission, checks the provider's results before it decrypts them, and proves its
        answers, so it carries far more. It stores every submission as well, where the paper
        reports about 600 KB of storage for either service.",
        count(CONTRIBUTORS)
    ));
    let collecting = || scaled_up("Set-up and collection", |costs| costs.register.at(ROWS, 0.0));
    let matching = &measured.matching_example;
    let rows = [
        collecting().row(matching, time, ""),
        scaled_up("One query", |c| c.decrypt.at(ROWS, MATCHED)).row(matching, time, ""),
        scaled_up("In all", |c| center_time(c, MATCHED)).row(matching, time, "16.692 s"),
        scaled_up("Sent", |c| c.sent.center.at(ROWS, MATCHED)).row(matching, bytes, "15.31 KB"),
    ];
    comparison(page, "Matching, ten attributes", rows);
    let fitting = &measured.fitting[FITTED_ATTRIBUTES - 1];
    let rows = [
        collecting().row(fitting, time, ""),
        scaled_up("The fit", |c| c.decrypt.at(ROWS, ROWS)).row(fitting, time, ""),
        scaled_up("In all", |c| center_time(c, ROWS)).row(fitting, time, "3.065 s"),
        scaled_up("Sent", |c| c.sent.center.at(ROWS, ROWS)).row(fitting, bytes, "0.23 KB"),
    ];
    comparison(page, "Fitting, eight attributes", rows);
}

fn center_time(costs: &Costs, checked: f64) -> f64 {
    costs.register.at(ROWS, checked) + costs.decrypt.at(ROWS, checked)
}
