//! The time that matching and fitting take, by the number of attributes.

use super::chart::{Chart, Series};
use super::figures::{EXTRAPOLATED, count, time};
use super::page::Page;
use super::{PUBLISHED, paired};
use crate::measure::{Both, CONTRIBUTORS, Costs, FITTED_ATTRIBUTES, MATCHES, Measurements};

pub const ROWS: f64 = CONTRIBUTORS as f64;
pub const MATCHED: f64 = MATCHES as f64;

/// A figure that both schemes have.
pub struct Phase {
    pub name: &'static str,
    pub of: fn(&Costs) -> f64,
    pub extrapolated: bool,
}

pub const fn sampled(name: &'static str, of: fn(&Costs) -> f64) -> Phase {
    Phase { name, of, extrapolated: false }
}

pub const fn scaled_up(name: &'static str, of: fn(&Costs) -> f64) -> Phase {
    Phase { name, of, extrapolated: true }
}

impl Phase {
    fn series(&self, sweep: &[Both<Costs>]) -> [Series; 2] {
        let (printed, ours) =
            sweep.iter().map(|costs| ((self.of)(&costs.printed), (self.of)(&costs.ours))).unzip();
        paired(self.name, Both { printed, ours }, if self.extrapolated { 0 } else { sweep.len() })
    }

    /// A table's row: the name, both schemes, and the paper's figure.
    pub fn row(&self, costs: &Both<Costs>, unit: fn(f64) -> String, published: &str) -> String {
        let mark = if self.extrapolated { EXTRAPOLATED } else { "" };
        let [printed, ours] = [&costs.printed, &costs.ours].map(self.of).map(unit);
        format!("{} | {printed}{mark} | {ours}{mark} | {published}", self.name)
    }
}

pub fn comparison(page: &mut Page, subject: &str, rows: impl IntoIterator<Item = String>) {
    page.table(&format!("{subject} | Printed | Ours | {PUBLISHED}"), rows);
}

pub fn matching(page: &mut Page, measured: &Measurements) {
    let phases = [
        sampled("Encryption", |costs| costs.submit),
        sampled("Matching", |costs| costs.process.per_row),
        sampled("Verification", |costs| costs.verify.per_checked),
    ];
    page.text("## Profile matching");
    page.text(
        "Encryption is all that a contributor does, signing included; in ours that takes in the
        check of her credential and her value proof. Matching is the provider's work for one row.
        Verification is the consumer's work for one row that she checks: the second layer, and
        then the printed outcome verification or our sampled audit. The printed one also needs the
        center's secret key for each row, which is counted under the center's load.",
    );
    page.text("Ours is paired matching on this whole page. [Performance](performance.md) has blind matching.");
    page.chart(Chart {
        file: "matching",
        title: "Profile matching: time for each contributor".into(),
        x_name: "Attributes",
        xs: measured.effort.matched_attributes.to_vec(),
        logarithmic_x: false,
        unit: time,
        series: phases.iter().flat_map(|phase| phase.series(&measured.matching)).collect(),
    });
    page.text(&format!(
        "The paper's example has ten attributes and {} contributors, of whom {MATCHES} match and are
        verified. Its text gives the verification time and that time's share of a match, 1.17%;
        the figures marked “derived” follow from those two.",
        count(CONTRIBUTORS)
    ));
    let [encryption, matching, verification] = phases;
    let rows = [
        (encryption, "plotted only"),
        (sampled("First layer, for each row", |costs| costs.screen), ""),
        (matching, "925 ms, derived"),
        (sampled("Decryption, for each row", |costs| costs.decrypt.per_row), "1.648 ms"),
        (verification, "10.8 ms, derived"),
        (scaled_up("Provider, whole query", |c| c.process.at(ROWS, MATCHED)), "9,250 s, derived"),
        (scaled_up("Consumer, whole query", |c| c.verify.at(ROWS, MATCHED)), "4.859 s"),
    ];
    let example = &measured.matching_example;
    comparison(page, "Ten attributes", rows.map(|(phase, paper)| phase.row(example, time, paper)));
}

pub fn fitting(page: &mut Page, measured: &Measurements) {
    let phases = [
        (sampled("Encryption", |costs| costs.submit), "0.402 s"),
        (scaled_up("Fitting", |costs| costs.process.at(ROWS, 0.0)), "140.395 s"),
        (scaled_up("Verification", |costs| costs.verify.at(ROWS, ROWS)), "51.200 s"),
        (scaled_up("First layer", |costs| costs.screen * ROWS), ""),
    ];
    page.text("## Distribution fitting");
    page.text(&format!(
        "Encryption is for one contributor, and the rest is for all {}. The two verifications do
        different amounts of work. The printed one adds up the means and the diagonal again, as in
        the paper. Ours is the full audit, which adds up every sum and checks every value proof.
        Those proofs are also what our first layer spends its time on.",
        count(CONTRIBUTORS)
    ));
    page.chart(Chart {
        file: "fitting",
        title: format!("Distribution fitting: time with {} contributors", count(CONTRIBUTORS)),
        x_name: "Attributes",
        xs: (1..=FITTED_ATTRIBUTES).collect(),
        logarithmic_x: false,
        unit: time,
        series: phases.iter().flat_map(|(phase, _)| phase.series(&measured.fitting)).collect(),
    });
    let example = &measured.fitting[FITTED_ATTRIBUTES - 1];
    comparison(
        page,
        "Eight attributes",
        phases.map(|(phase, paper)| phase.row(example, time, paper)),
    );
}
