//! Between the whole numbers that the paper computes on, and attributes with bounds and steps.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;
use tpdm_core::market::offer::Attribute;
use tpdm_core::primitives::decimal::Decimal;
use tpdm_core::statistics::moments::{Figures, Moments};

use crate::fitting::Layout;

fn exactly(number: &Decimal) -> BigRational {
    let text = number.to_string();
    let (whole, places) = text.split_once('.').unwrap_or((&text, ""));
    let digits = format!("{whole}{places}").parse().expect("a decimal is written in digits");
    BigRational::new(digits, BigInt::from(10).pow(places.len() as u32))
}

/// `δ²` in squared steps, rounded up: a row matches when its squared distance is below it.
pub fn bound(threshold: &Decimal, step: &Decimal) -> u64 {
    (exactly(threshold) / exactly(step)).pow(2).ceil().to_u64().unwrap_or(u64::MAX)
}

/// `μ` and `Σ = E[A·Aᵀ] − μ·μᵀ` in the attributes' units, from the sums over some contributors.
pub fn moments(attributes: &[Attribute], contributors: usize, sums: &[u64]) -> Moments {
    let layout = Layout { attributes: attributes.len(), products: sums.len() > attributes.len() };
    let expected = |slot: usize| BigRational::new(sums[slot].into(), contributors.into());
    let step = |j: usize| exactly(&attributes[j].step);
    let all = || 0..attributes.len();
    let mean: Vec<_> = all().map(|j| exactly(&attributes[j].min) + step(j) * expected(j)).collect();
    let entry = |j, k| {
        Some((expected(layout.product_slot(j, k)?) - expected(j) * expected(k)) * step(j) * step(k))
    };
    let covariance = all().map(|j| all().map(|k| entry(j, k)).collect()).collect();
    let figures = Figures { mean, covariance };
    Moments {
        nearest: written(&figures, |figure| figure.to_f64().unwrap_or(f64::NAN)),
        exact: written(&figures, BigRational::to_string),
    }
}

fn written<T>(figures: &Figures<BigRational>, write: fn(&BigRational) -> T) -> Figures<T> {
    let line = |line: &Vec<_>| line.iter().map(write).collect();
    Figures {
        mean: line(&figures.mean),
        covariance: figures.covariance.as_ref().map(|lines| lines.iter().map(line).collect()),
    }
}
