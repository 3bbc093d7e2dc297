//! What a value proof is about: its variables, their constraints, and the polynomial in each ciphertext.

use ark_ff::{AdditiveGroup, Field};
use zeroize::Zeroizing;

use super::Weights;
use super::polynomial::{Linear, Polynomial};
use crate::primitives::group::Scalar;

/// The variables are the values, and then the helpers.
#[derive(Clone, Default)]
pub(crate) struct Shape {
    /// Value `j` lies in `0..=ranges[j]`.
    pub ranges: Vec<u64>,
    /// Each is the product of two forms in earlier variables. It has no range of its own.
    pub helpers: Vec<[Linear; 2]>,
    /// Each must be 0.
    pub constraints: Vec<Polynomial>,
    /// Ciphertext `s` holds `polynomials[s]`.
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

    /// The number of scalars that a prover commits to: the bits, and then the helpers.
    pub fn witness_len(&self) -> usize {
        self.bit_count() + self.helpers.len()
    }

    /// For each bit, the value that it belongs to and its weight there.
    pub fn bit_weights(&self) -> impl Iterator<Item = (usize, u64)> {
        let ranges = self.ranges.iter().enumerate().filter(|(_, range)| **range > 0);
        ranges.flat_map(|(value, range)| {
            let weights = (0..range.ilog2()).map(|bit| 1 << bit).chain([last_weight(*range)]);
            weights.map(move |weight| (value, weight))
        })
    }

    /// The values, and the helpers that follow from them.
    pub fn variables(&self, values: &[u64]) -> Zeroizing<Vec<Scalar>> {
        let mut variables = Zeroizing::new(Vec::with_capacity(values.len() + self.helpers.len()));
        variables.extend(values.iter().copied().map(Scalar::from));
        for [first, second] in &self.helpers {
            let product = first.at(&variables, Scalar::ONE) * second.at(&variables, Scalar::ONE);
            variables.push(product);
        }
        variables
    }

    /// What the ciphertexts hold for these variables.
    pub fn evaluate(&self, variables: &[Scalar]) -> Zeroizing<Vec<Scalar>> {
        Zeroizing::new(self.polynomials.iter().map(|p| p.at(variables, Scalar::ONE)).collect())
    }

    /// What the ciphertexts hold for these values.
    pub fn plaintexts(&self, values: &[u64]) -> Zeroizing<Vec<Scalar>> {
        self.evaluate(&self.variables(values))
    }

    /// Whether every constraint holds for these values.
    #[cfg(test)]
    pub fn admits(&self, values: &[u64]) -> bool {
        let variables = self.variables(values);
        self.constraints.iter().all(|zero| zero.at(&variables, Scalar::ONE) == Scalar::ZERO)
    }

    /// What a prover commits to.
    pub fn witness(&self, values: &[u64]) -> Zeroizing<Vec<Scalar>> {
        let mut witness = self.bits(values);
        witness.extend(&self.variables(values)[values.len()..]);
        witness
    }

    /// The values' bits. Those of a value out of range add up to something else.
    pub fn bits(&self, values: &[u64]) -> Zeroizing<Vec<Scalar>> {
        let mut bits = Zeroizing::new(Vec::with_capacity(self.witness_len()));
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

    /// `q_ξ(f) = Σ γ_i·f_i·(f_i − ξ) + Σ γ'_s·P_s(f) + Σ γ''_k·Z_k(f)`.
    pub(super) fn form(&self, weights: &Weights, f: &[Scalar], xi: Scalar) -> Scalar {
        let (mut rest, helpers) = f.split_at(self.bit_count());
        let value = |range: &u64| {
            let (own, later) = rest.split_at(bit_count(*range));
            rest = later;
            own.split_last().map_or(Scalar::from(0), |(last, low)| {
                let low = low.iter().rfold(Scalar::from(0), |sum, bit| sum + sum + bit);
                low + *last * Scalar::from(last_weight(*range))
            })
        };
        let variables = self.ranges.iter().map(value).chain(helpers.iter().copied());
        let variables = Zeroizing::new(variables.collect::<Vec<_>>());
        let mut form: Scalar = f.iter().zip(&weights.bits).map(|(f, w)| *w * f * (*f - xi)).sum();
        let (own, of_helpers) = weights.constraints.split_at(self.constraints.len());
        for (polynomials, weights) in
            [(&self.polynomials, &*weights.ciphertexts), (&self.constraints, own)]
        {
            form += polynomials
                .iter()
                .zip(weights)
                .map(|(p, w)| p.at(&variables, xi) * w)
                .sum::<Scalar>();
        }
        for (([first, second], helper), weight) in self.helpers.iter().zip(helpers).zip(of_helpers)
        {
            form += (first.at(&variables, xi) * second.at(&variables, xi) - xi * helper) * weight;
        }
        form
    }
}
