//! Least squares with an intercept, in exact arithmetic, from a group's cross products.

use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use serde::Serialize;

use super::bootstrap::bootstrap;
use super::formula::Model;
use super::intervals::{Interval, has_zero};
use super::moments::{CrossProducts, nearest};
use super::totals::Totals;
use crate::market::offer::Offer;
use crate::market::survey::listed;
use crate::{Error, Result};

/// A fitted line.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Regression {
    /// `intercept`, and then the predictors.
    pub names: Vec<String>,
    /// One for each name.
    pub coefficients: Vec<f64>,
    /// The usual ones, on the size less the number of coefficients.
    pub standard_errors: Vec<f64>,
    /// The share of the response's variance that the predictors explain.
    pub r_squared: f64,
    /// With noise, how far that may have moved each.
    #[serde(flatten)]
    pub noise: Option<Intervals>,
}

/// A regression's 95% intervals, for the noise alone.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[allow(missing_docs, reason = "docs/noise.md has the keys")]
pub struct Intervals {
    pub coefficients_interval: Vec<Interval>,
    pub coefficients_mostly_noise: Vec<bool>,
    pub standard_errors_interval: Vec<Interval>,
    pub r_squared_interval: Interval,
}

/// Refuses a formula that no result of this round could answer.
pub fn check_formula(offer: &Offer, formula: &str) -> Result<()> {
    Model::new(offer, &offer.compile()?.1.tables, formula).map(drop)
}

/// Fits a formula such as `Y ~ A + B` to the `totals` of an audit's claim.
pub fn regress(totals: &[u8], formula: &str) -> Result<Regression> {
    Totals::read(totals, |totals| {
        let model = Model::new(totals.terms.offer(), totals.tables(), formula)?;
        let table = &totals.tables()[model.table];
        let (group, count) = (&table.groups[0], model.terms.len() - 1);
        let refuse = |why: String| Err(Error::Input(format!("no regression can be fitted: {why}")));
        let (people, has_noise) = (totals.people(table, group), totals.terms.offer().has_noise());
        if people.withheld {
            return refuse("its result is withheld".into());
        }
        if people.size <= count as i64 || !people.have_figures() {
            return refuse(format!(
                "it needs clearly more than {count} people who answered its questions"
            ));
        }
        let name = |term: &usize| {
            term.checked_sub(1).map_or("intercept", |at| &table.variables[at].name).into()
        };
        let names: Vec<String> = model.terms.iter().map(name).collect();
        let fitted = |totals: Totals| fit(&CrossProducts::new(totals, table, group), &model.terms);
        let swamped = || {
            refuse(format!(
                "the noise outweighs the spread of {}, so that no answers could have these moments. That takes more \
             contributors, a larger `epsilon` or `weight`, or fewer questions in the result",
                listed(&names[1..])
            ))
        };
        match fitted(totals) {
            Ok(line) if !has_noise => Ok(Regression { names: names[..count].to_vec(), ..line }),
            Ok(line) if line.r_squared <= 1.0 => {
                let figures = |totals: Totals| {
                    let line = fitted(totals).ok()?;
                    Some(
                        [line.coefficients, line.standard_errors, vec![line.r_squared.min(1.0)]]
                            .concat(),
                    )
                };
                let Some(all) = bootstrap(totals, table.slots.clone(), &figures) else {
                    return swamped();
                };
                let noise = Intervals {
                    coefficients_interval: all[..count].to_vec(),
                    coefficients_mostly_noise: all[..count].iter().copied().map(has_zero).collect(),
                    standard_errors_interval: all[count..2 * count].to_vec(),
                    r_squared_interval: all[2 * count],
                };
                Ok(Regression { names: names[..count].to_vec(), noise: Some(noise), ..line })
            }
            Ok(_) => swamped(),
            Err(_) if has_noise => swamped(),
            Err(positions) => {
                let named: Vec<_> = positions.iter().map(|at| names[*at].clone()).collect();
                refuse(match named.len() {
                    1 => format!("{} is the same for everyone", listed(&named)),
                    _ => format!("{} are collinear, so leave one of them out", listed(&named)),
                })
            }
        }
    })
}

/// The line without its names, or else the positions of terms that follow from each other.
fn fit(products: &CrossProducts, terms: &[usize]) -> Result<Regression, Vec<usize>> {
    let (count, response) = (terms.len() - 1, terms[terms.len() - 1]);
    let row = |(at, j): (usize, &usize)| {
        let identity = (0..count).map(|column| BigInt::from(i64::from(column == at)));
        terms.iter().map(|k| products.sums[*j][*k].clone()).chain(identity).collect()
    };
    let mut rows: Vec<Vec<BigInt>> = terms.iter().enumerate().map(row).collect();
    // Bareiss's elimination divides exactly. It leaves each entry of the solution times the determinant.
    let mut determinant = BigInt::from(1);
    for at in 0..count {
        let pivots = rows[at].clone();
        if !pivots[at].is_positive() {
            return Err((1..=at).filter(|row| *row == at || !rows[*row][at].is_zero()).collect());
        }
        for (_, row) in rows.iter_mut().enumerate().filter(|(row, _)| *row != at) {
            let factor = row[at].clone();
            for (entry, pivot) in row.iter_mut().zip(&pivots) {
                *entry = &(&*entry * &pivots[at] - &factor * pivot) / &determinant;
            }
        }
        determinant = pivots[at].clone();
    }
    let (size, residual, spread) =
        (&products.sums[0][0], &rows[count][count], products.spread(response, response));
    if !spread.is_positive() || *size <= BigInt::from(count as i64) {
        return Err(vec![count]);
    }
    let (per_response, freedom) =
        (&determinant * products.scale(response), size - BigInt::from(count as i64));
    let (mut coefficients, mut standard_errors) = (Vec::new(), Vec::new());
    for (at, row) in rows[..count].iter().enumerate() {
        let scale = products.scale(terms[at]);
        coefficients.push(nearest(&row[count] * &scale, per_response.clone()));
        let variance = residual * &row[count + 1 + at] * &scale * &scale;
        standard_errors
            .push(nearest(variance, &per_response * &per_response * &freedom).max(0.0).sqrt());
    }
    let whole = &determinant * spread;
    let r_squared = nearest(whole.clone() - size * residual, whole);
    Ok(Regression { names: Vec::new(), coefficients, standard_errors, r_squared, noise: None })
}
