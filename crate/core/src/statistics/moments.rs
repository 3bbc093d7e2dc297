//! The mean and covariance, in exact arithmetic, from a round's sums.
//!
//! ```text
//! mean_j = min_j + step_j·S_j / m        cov_jk = step_j·step_k·(m·S_jk − S_j·S_k) / m²
//! ```

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;
use serde::Serialize;

use crate::market::offer::{Offer, Service};

/// The same figures in some form, in the attributes' own units.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Figures<T> {
    /// One per attribute.
    pub mean: Vec<T>,
    /// Divided by the number of contributors; none in a round that sells means only.
    pub covariance: Option<Vec<Vec<T>>>,
}

impl<T> Figures<T> {
    fn map<U>(&self, f: impl Fn(&T) -> U) -> Figures<U> {
        let map_all = |values: &Vec<T>| values.iter().map(&f).collect();
        let covariance = self.covariance.as_ref().map(|rows| rows.iter().map(map_all).collect());
        Figures { mean: map_all(&self.mean), covariance }
    }
}

/// A fitted distribution.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Moments {
    /// The floats nearest to the exact figures.
    pub nearest: Figures<f64>,
    /// The exact figures, as fractions in lowest terms: `-7/2`, `3`.
    pub exact: Figures<String>,
}

impl Moments {
    /// From the sum of every slot over `count` rows.
    pub(crate) fn new(offer: &Offer, count: u32, totals: &[u64]) -> Self {
        let (attributes, count) = (&offer.attributes, BigInt::from(count));
        let step = |j: usize| attributes[j].step.fraction();
        let mean = |j: usize| {
            let ((min, min_scale), (step, step_scale)) = (attributes[j].min.fraction(), step(j));
            let numerator = min * &step_scale * &count + step * totals[j] * &min_scale;
            BigRational::new(numerator, min_scale * step_scale * &count)
        };
        let size = attributes.len();
        let covariance = |j: usize, k: usize| {
            let (low, high) = (j.min(k), j.max(k));
            let product = totals[size + low * size - low * (low + 1) / 2 + high];
            let spread = &count * product - BigInt::from(totals[j]) * totals[k];
            BigRational::new(
                spread * step(j).0 * step(k).0,
                &count * &count * step(j).1 * step(k).1,
            )
        };
        let row = |j| (0..size).map(|k| covariance(j, k)).collect();
        let exact = Figures {
            mean: (0..size).map(mean).collect(),
            covariance: (offer.service == Service::Fitting).then(|| (0..size).map(row).collect()),
        };
        Self {
            nearest: exact.map(|value| value.to_f64().unwrap_or(f64::NAN)),
            exact: exact.map(ToString::to_string),
        }
    }
}
