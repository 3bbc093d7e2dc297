//! The page `evaluation.md`, in the order of the paper's own evaluation.
//!
//! The only figures written into these modules are the authors', each marked as theirs.

mod chart;
mod figures;
mod page;
mod roles;
mod services;
mod signatures;

use self::chart::{Scheme, Series};
use self::figures::{EXTRAPOLATED, count, number, time};
use self::page::Page;
use crate::Result;
use crate::measure::{Both, FITTED_RANGE, Measurements, RATING_RANGE};

/// The heading of every column of the paper's own figures.
const PUBLISHED: &str = "Published (other hardware and curves)";
/// The authors' C code on one ten-attribute match, in blst pairings on the same machine.
const AUTHORS_MATCH: f64 = 1000.0;

/// Each file's path within the folder, and its contents.
pub fn files(measured: &Measurements) -> Result<Vec<(String, String)>> {
    let mut page = Page::default();
    let sections = [
        introduction,
        baseline,
        method,
        signatures::operations,
        signatures::signing,
        services::matching,
        services::fitting,
        signatures::batches,
        roles::traffic,
        roles::center,
        signatures::tracing,
    ];
    sections.into_iter().for_each(|section| section(&mut page, measured));
    page.into_files("evaluation.md")
}

/// A series for each scheme, of which the first `measured` values are not extrapolated.
fn paired(name: &'static str, values: Both<Vec<f64>>, measured: usize) -> [Series; 2] {
    [(Scheme::Printed, values.printed), (Scheme::Ours, values.ours)]
        .map(|(scheme, values)| Series { name, scheme, values, measured })
}

fn processor() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let field = |name: &str| {
        info.lines().find_map(|line| Some(line.strip_prefix(name)?.split_once(':')?.1.trim()))
    };
    let speed = field("cpu MHz").and_then(|megahertz| megahertz.parse::<f64>().ok());
    let speed = speed.map(|megahertz| format!(" at {:.1} GHz", megahertz / 1000.0));
    format!("{}{}", field("model name").unwrap_or("unnamed processor"), speed.unwrap_or_default())
}

fn introduction(page: &mut Page, measured: &Measurements) {
    page.text("# Evaluation");
    if measured.effort.quick {
        page.text("**This is a `--quick` run. Its samples are too small to quote.**");
    }
    page.text(
        "The paper's evaluation, repeated for its scheme as **printed** and for **ours**.
        [The paper and this system](paper.md) says how the two differ. `make evaluation` measures
        both in one run and writes this page and its plots, so edit `crate/lab` and not the
        page. `cargo run --release --bin tpdm-evaluation -- --quick --out DIR` tries it on tiny samples.",
    );
    page.text(&format!(
        "This run took {} of CPU time on one core ({}, {} {}). The unit **P**, one BLS12-381 pairing
        in the blst library, was {} there. Figures in P carry over to other machines better than
        seconds do.",
        time(measured.seconds),
        processor(),
        std::env::consts::ARCH,
        std::env::consts::OS,
        time(measured.operations.unit),
    ));
}

fn baseline(page: &mut Page, measured: &Measurements) {
    let (Both { printed, ours }, unit) = (&measured.matching_example, measured.operations.unit);
    let [printed, ours] =
        [printed, ours].map(|costs| (costs.process.per_row + costs.decrypt.per_row) / unit);
    let row = |name, cost: f64| format!("{name} | {} | {}", number(cost), time(cost * unit));
    page.text("## One match, and how fair the baseline is");
    page.table(
        "One ten-attribute match, provider and center | P | Time here",
        [
            row("The authors' C code (approximate; not measured by this command)", AUTHORS_MATCH),
            row("Printed, in `crate/paper`", printed),
            row("Ours", ours),
        ],
    );
    page.text(&format!(
        "Our reference for the printed scheme takes {} times as long as the authors' code. Ours is {}
        times as fast as the reference and about {:.0} times as fast as the authors' code; quote
        the smaller of the two. The reference makes the paper's 3β multiplications as 3β separate
        pairings, over `num-bigint`. Sharing work among them would make it faster, and keys as
        strong as ours would make it much slower.",
        number(printed / AUTHORS_MATCH),
        number(printed / ours),
        AUTHORS_MATCH / ours,
    ));
}

fn method(page: &mut Page, Measurements { effort, .. }: &Measurements) {
    page.text("## Method");
    page.list(&[
        "Times are the CPU time of one thread, in a release build, with no server, database or
        network. Every match, sum, batch and trace is checked before its time is used.",
        "Both schemes sign on BLS12-381 with the same arithmetic. The printed one encrypts with BGN
        over two 512-bit primes. Its times leave out decoding points and checking their subgroup,
        which the paper does not describe; ours include both.",
        &format!(
            "Values are seeded random integers: 0 to {RATING_RANGE} for matching, and 0 to
            {FITTED_RANGE} for fitting. The paper's data sets are not used."
        ),
        &format!(
            "The matching plot is measured on {} rows as printed and {} in ours; the ten-attribute
            example and every fit on {} and {}. Our checks cost less for
            each row in larger batches, so the small samples count against us. The printed batch
            checks repeat their rows to fill a batch, and a fit's additions repeat theirs to {}.",
            effort.few_rows.printed,
            effort.few_rows.ours,
            effort.rows.printed,
            effort.rows.ours,
            count(effort.added_rows),
        ),
        &format!(
            "**{EXTRAPOLATED} marks an extrapolated figure**, as does a hollow point in a plot. It
            is a sample's fixed cost plus its cost for each row, at a size that was not run."
        ),
        "Published figures are the paper's. They come from a 3.10 GHz Core i5 with the PBC library,
        and its signatures use the curves SS512 and MNT159. Compare their shape with ours, and not
        their size.",
    ]);
}
