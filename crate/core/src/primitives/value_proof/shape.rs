//! What a value proof is about: the values' ranges, and the polynomial in each ciphertext.

use ark_ff::{AdditiveGroup, Field};
use zeroize::Zeroizing;

use super::Weights;
use crate::primitives::group::Scalar;

/// A polynomial of degree at most 2 in the values, which it names by position.
#[derive(Clone, Copy)]
pub(crate) enum Polynomial {
    /// `factor·value + offset`.
    Linear {
        value: usize,
        factor: i64,
        offset: u64,
    },
    Product(usize, usize),
    SumOfSquares,
}

impl Polynomial {
    pub fn value(value: usize) -> Self {
        Self::Linear { value, factor: 1, offset: 0 }
    }

    /// The polynomial, made homogeneous of degree 2 with `xi`.
    fn at(self, values: &[Scalar], xi: Scalar) -> Scalar {
        match self {
            Self::Linear { value, factor: 1, offset: 0 } => xi * values[value],
            Self::Linear { value, factor, offset } => {
                xi * (Scalar::from(factor) * values[value] + xi * Scalar::from(offset))
            }
            Self::Product(j, k) => values[j] * values[k],
            Self::SumOfSquares => values.iter().map(Field::square).sum(),
        }
    }
}

/// Value `j` lies in `0..=ranges[j]`; ciphertext `s` holds `polynomials[s]`.
#[derive(Clone)]
pub(crate) struct Shape {
    pub ranges: Vec<u64>,
    pub polynomials: Vec<Polynomial>,
}

fn bit_count(range: u64) -> usize {
    (u64::BITS - range.leading_zeros()) as usize
}

/// The weights are `1, 2, 4, …`, and the last is lowered so that they add up to `range`.
fn last_weight(range: u64) -> u64 {
    range - ((1 << range.ilog2()) - 1)
}

impl Shape {
    pub fn bit_count(&self) -> usize {
        self.ranges.iter().copied().map(bit_count).sum()
    }

    /// For each bit, the value that it belongs to and its weight there.
    pub fn bit_weights(&self) -> impl Iterator<Item = (usize, u64)> {
        let ranges = self.ranges.iter().enumerate().filter(|(_, range)| **range > 0);
        ranges.flat_map(|(value, range)| {
            let weights = (0..range.ilog2()).map(|bit| 1 << bit).chain([last_weight(*range)]);
            weights.map(move |weight| (value, weight))
        })
    }

    /// What the ciphertexts hold for these values.
    pub fn plaintexts(&self, values: &[u64]) -> Zeroizing<Vec<Scalar>> {
        let values = Zeroizing::new(values.iter().copied().map(Scalar::from).collect::<Vec<_>>());
        Zeroizing::new(self.polynomials.iter().map(|p| p.at(&values, Scalar::ONE)).collect())
    }

    /// The values' bits. Those of a value out of range add up to something else.
    pub fn bits(&self, values: &[u64]) -> Zeroizing<Vec<Scalar>> {
        let mut bits = Zeroizing::new(Vec::with_capacity(self.bit_count()));
        // Looked up, since a conversion takes a short cut for zero.
        let scalar = |bit: u64| [Scalar::ZERO, Scalar::ONE][bit as usize];
        for (&value, &range) in values.iter().zip(&self.ranges).filter(|(_, range)| **range > 0) {
            let last = value >> range.ilog2() != 0;
            let rest = value - u64::from(last) * last_weight(range);
            bits.extend((0..range.ilog2()).map(|bit| scalar(rest >> bit & 1)));
            bits.push(scalar(last.into()));
        }
        bits
    }

    /// `q_ξ(f) = Σ γ_i·f_i·(f_i − ξ) + Σ γ'_s·P_s(f)`.
    pub(super) fn form(&self, weights: &Weights, f: &[Scalar], xi: Scalar) -> Scalar {
        let mut rest = f;
        let value = |range: &u64| {
            let (own, later) = rest.split_at(bit_count(*range));
            rest = later;
            own.split_last().map_or(Scalar::from(0), |(last, low)| {
                let low = low.iter().rfold(Scalar::from(0), |sum, bit| sum + sum + bit);
                low + *last * Scalar::from(last_weight(*range))
            })
        };
        let values = Zeroizing::new(self.ranges.iter().map(value).collect::<Vec<_>>());
        let bits = f.iter().zip(&weights.bits).map(|(f, weight)| *weight * f * (*f - xi));
        let ciphertexts = self.polynomials.iter().zip(&weights.ciphertexts);
        bits.chain(ciphertexts.map(|(p, weight)| p.at(&values, xi) * weight)).sum()
    }
}
