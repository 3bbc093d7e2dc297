//! Surveys.

mod arithmetic;
mod constraints;
mod intervals;
mod noise;
mod opening;
mod privacy;
mod regression;
mod terms;
mod withholding;

use ark_ff::PrimeField;
use serde_json::{Value, json};

use super::*;
use crate::dishonest::surveys::*;
use crate::market::survey::{Protection, Survey};
use crate::market::terms::Terms;
use crate::statistics::totals::Totals;

const OVERLAPPING: Protection = Protection::Withholding { least_group: 3, allow_overlap: true };

fn protected(offer: Offer, protection: Protection) -> Offer {
    Offer { survey: offer.survey.map(|survey| Survey { protection, ..survey }), ..offer }
}

/// Every list with one item from each.
fn combinations<T: Clone>(choices: &[Vec<T>]) -> Vec<Vec<T>> {
    choices.iter().fold(vec![Vec::new()], |heads, items| {
        let extend = |head: &Vec<T>| {
            items.iter().map(|item| [head.clone(), vec![item.clone()]].concat()).collect::<Vec<_>>()
        };
        heads.iter().flat_map(extend).collect()
    })
}

/// A scalar that is a small whole number.
fn small(scalar: &Scalar) -> i64 {
    let magnitude = |scalar: Scalar| scalar.into_bigint().0[0] as i64;
    if *scalar < -*scalar { magnitude(*scalar) } else { -magnitude(-*scalar) }
}

/// Terms without the cost of their keys.
fn terms(offer: Offer) -> Terms {
    let issuer = open(crate::dishonest::offer(Service::Means, &[1])).round.terms().issuer.clone();
    Terms::new(offer, [0; 32], crate::primitives::merkle::Tree::default().head(), issuer).unwrap()
}

/// Each slot's total, without the cryptography.
fn add_up(terms: &Terms, lines: &[impl AsRef<str>]) -> Vec<i64> {
    let mut sums = vec![0; terms.slots()];
    for line in lines {
        let plaintexts = terms.shape.plaintexts(&answers(terms, line.as_ref()).unwrap().0);
        sums.iter_mut().zip(plaintexts.iter()).for_each(|(sum, value)| *sum += small(value));
    }
    sums
}

/// Each line of answers, as many times as its number says.
fn crowd(lines: &[(usize, &str)]) -> Vec<String> {
    lines.iter().flat_map(|(times, line)| vec![line.to_string(); *times]).collect()
}

/// The results, without the cryptography.
fn tabulate(offer: Offer, lines: &[String]) -> Value {
    let terms = terms(offer);
    json!(
        Totals { terms: &terms, count: lines.len() as u32, sums: &add_up(&terms, lines) }.results()
    )
}
