//! What noise will do to each result, before there are any answers.
//!
//! It supposes groups of equal size, answers spread evenly over the options, and numbers that lie around the middle
//! of their range with a deviation of a quarter of it.

use serde::Serialize;

use super::intervals::{MOST_USEFUL_SHARE, margin_of};
use crate::Result;
use crate::market::offer::Offer;
use crate::market::survey::{Statistic, Table};

/// A correlation tells little once its margin is above this.
const MOST_USEFUL_CORRELATION_ERROR: f64 = 0.25;

/// The margins, at 95%, that one result can be expected to have.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Forecast {
    /// What it says.
    pub kind: Statistic,
    /// The people in each group.
    pub group_size: f64,
    /// Its variables; none for counts.
    pub names: Vec<String>,
    /// That of a count, or of each variable's mean in its question's unit.
    pub errors: Vec<f64>,
    /// The largest of a correlation, where it has any.
    pub correlation_error: Option<f64>,
    /// The contributors from which it is more than noise.
    pub useful_from: u64,
    /// Whether fewer are expected.
    pub useless: bool,
}

fn of_table(table: &Table, sigmas: &[u64], contributors: u32) -> Forecast {
    let (groups, group) = (table.groups.len() as f64, &table.groups[0]);
    let (group_size, margin) = (f64::from(contributors) / groups, |at: usize| {
        margin_of(&sigmas[group.sums.start + at..][..1])
    });
    let range =
        |at: usize| (table.variables[at].bounds[1] - table.variables[at].bounds[0]).max(1) as f64;
    let (count, mut least_size) = (table.variables.len(), margin_of(&sigmas[group.size_slots()]));
    let (mut errors, mut correlation_error) = (Vec::new(), None);
    if table.kind == Statistic::Counts {
        errors.push(margin(0));
        least_size = least_size.max(margin(0) * count as f64);
    } else {
        for at in 0..count {
            errors.push(margin(at) / group_size * table.variables[at].unit_step());
            least_size = least_size.max(2.0 * margin(at) / (MOST_USEFUL_SHARE * range(at)));
        }
        let deviation =
            |at: usize| range(at) / if table.variables[at].is_flag() { 2.0 } else { 4.0 };
        let pairs = table.pairs.iter().zip(count..).filter(|([j, k], _)| j != k);
        let largest =
            pairs.map(|([j, k], at)| margin(at) / (deviation(*j) * deviation(*k))).reduce(f64::max);
        correlation_error = largest.map(|largest| largest / group_size);
        least_size = least_size.max(largest.unwrap_or(0.0) / MOST_USEFUL_CORRELATION_ERROR);
    }
    let useful_from = (least_size * groups).ceil() as u64;
    let names = table
        .variables
        .iter()
        .filter(|_| table.kind != Statistic::Counts)
        .map(|variable| variable.name.clone())
        .collect();
    Forecast {
        kind: table.kind,
        group_size,
        names,
        errors,
        correlation_error,
        useful_from,
        useless: u64::from(contributors) < useful_from,
    }
}

/// One for each result of a survey with noise, and none for any other round.
pub fn forecast(offer: &Offer, contributors: u32) -> Result<Vec<Forecast>> {
    let (_, layout) = offer.compile()?;
    let tables = layout.tables.iter().filter(|_| offer.has_noise());
    Ok(tables.map(|table| of_table(table, &layout.sigmas, contributors)).collect())
}
