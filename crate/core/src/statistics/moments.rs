//! One group's means and covariances, in exact arithmetic and in its questions' units.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;
use serde::Serialize;

use super::totals::Totals;
use crate::market::survey::{Group, Table, Variable};
use crate::primitives::decimal::ten_to;

/// The float nearest to a fraction.
pub(super) fn nearest(numerator: BigInt, denominator: BigInt) -> f64 {
    BigRational::new_raw(numerator, denominator).to_f64().unwrap_or(f64::NAN)
}

impl Variable {
    /// What one of its steps is in its question's unit.
    pub(super) fn unit_step(&self) -> f64 {
        nearest(self.step.clone(), ten_to(self.places))
    }
}

/// The same figures in some form.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Figures<T> {
    /// One per variable.
    pub mean: Vec<T>,
    /// Divided by the group's size; none in a round that sells means only.
    pub covariance: Option<Vec<Vec<T>>>,
}

/// What a fitting or a means round sells.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Moments {
    /// The floats nearest to the exact figures.
    pub nearest: Figures<f64>,
    /// The exact figures, as fractions in lowest terms: `-7/2`, `3`.
    pub exact: Figures<String>,
}

impl Moments {
    pub(crate) fn of_fit(totals: Totals) -> Self {
        let table = &totals.tables()[0];
        let sums = CrossProducts::new(totals, table, &table.groups[0]);
        let exact = sums
            .figures(|numerator, denominator| BigRational::new(numerator, denominator).to_string());
        Self { nearest: sums.figures(nearest), exact }
    }
}

/// The sums of the products of every two terms. Term 0 is the constant 1, and term `j + 1` is variable `j` in
/// units of its last decimal place.
pub(super) struct CrossProducts<'a> {
    table: &'a Table,
    pub sums: Vec<Vec<BigInt>>,
}

impl<'a> CrossProducts<'a> {
    pub fn new(totals: Totals, table: &'a Table, group: &Group) -> Self {
        let (count, own) = (table.variables.len(), &totals.sums[group.sums.clone()]);
        let mut in_steps = vec![vec![0; count + 1]; count + 1];
        in_steps[0][0] = totals.size(group);
        // A square that has no slot is a flag's.
        for j in 1..=count {
            (in_steps[0][j], in_steps[j][0], in_steps[j][j]) = (own[j - 1], own[j - 1], own[j - 1]);
        }
        for ([j, k], total) in table.pairs.iter().zip(&own[count..]) {
            (in_steps[j + 1][k + 1], in_steps[k + 1][j + 1]) = (*total, *total);
        }
        // Each term is `origin·1 + step·variable`: first the columns are turned into terms, then the rows.
        let mut sums: Vec<Vec<_>> =
            in_steps.into_iter().map(|row| row.into_iter().map(BigInt::from).collect()).collect();
        for (j, variable) in (1..).zip(&table.variables) {
            let term = |constant: &BigInt, own: &BigInt| {
                &variable.origin * constant + &variable.step * own
            };
            (0..=count).for_each(|k| sums[k][j] = term(&sums[k][0], &sums[k][j]));
            (0..=count).for_each(|k| sums[j][k] = term(&sums[0][k], &sums[j][k]));
        }
        Self { table, sums }
    }

    /// How many of a term's units make one of its question's.
    pub fn scale(&self, term: usize) -> BigInt {
        ten_to(term.checked_sub(1).map_or(0, |variable| self.table.variables[variable].places))
    }

    /// The group's size squared, times the covariance of two terms.
    pub fn spread(&self, j: usize, k: usize) -> BigInt {
        &self.sums[0][0] * &self.sums[j][k] - &self.sums[0][j] * &self.sums[0][k]
    }

    /// The size must be above 0. `divide` is given each numerator and denominator.
    pub fn figures<T>(&self, divide: fn(BigInt, BigInt) -> T) -> Figures<T> {
        let (terms, per_person) = (1..self.sums.len(), |term| &self.sums[0][0] * self.scale(term));
        let row = |j| {
            terms
                .clone()
                .map(|k| divide(self.spread(j, k), per_person(j) * per_person(k)))
                .collect()
        };
        Figures {
            mean: terms.clone().map(|j| divide(self.sums[0][j].clone(), per_person(j))).collect(),
            covariance: self.table.has_products.then(|| terms.clone().map(row).collect()),
        }
    }
}
