//! Polynomials of degree at most 2, in variables that are named by position.

use crate::primitives::group::Scalar;

/// `Σ factor·variable + constant`.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Linear {
    pub terms: Vec<(usize, i64)>,
    pub constant: i64,
}

impl Linear {
    pub const ONE: Self = Self::constant(1);

    pub const fn constant(constant: i64) -> Self {
        Self { terms: Vec::new(), constant }
    }

    pub fn variable(position: usize) -> Self {
        Self { terms: vec![(position, 1)], constant: 0 }
    }

    /// `self + factor·other`.
    pub fn plus(mut self, factor: i64, other: &Self) -> Self {
        self.terms.extend(other.terms.iter().map(|(position, own)| (*position, own * factor)));
        self.constant += other.constant * factor;
        self
    }

    /// Its value, made homogeneous with `xi`.
    pub(super) fn at(&self, variables: &[Scalar], xi: Scalar) -> Scalar {
        let scaled =
            |value: Scalar, by: i64| if by == 1 { value } else { value * Scalar::from(by) };
        let terms =
            self.terms.iter().map(|(position, factor)| scaled(variables[*position], *factor));
        terms.fold(scaled(xi, self.constant), |sum, term| sum + term)
    }
}

/// A sum of products.
#[derive(Clone)]
pub(crate) struct Polynomial(pub Vec<[Linear; 2]>);

impl From<Linear> for Polynomial {
    fn from(linear: Linear) -> Self {
        Self::product(linear, Linear::ONE)
    }
}

impl Polynomial {
    pub fn product(first: Linear, second: Linear) -> Self {
        Self(vec![[first, second]])
    }

    /// `factor·variable + constant`.
    pub fn scaled(position: usize, factor: i64, constant: i64) -> Self {
        Linear { terms: vec![(position, factor)], constant }.into()
    }

    /// The sum of the squares of the first `count` variables.
    pub fn sum_of_squares(count: usize) -> Self {
        Self((0..count).map(|at| [Linear::variable(at), Linear::variable(at)]).collect())
    }

    /// Its value, made homogeneous of degree 2 with `xi`.
    pub(super) fn at(&self, variables: &[Scalar], xi: Scalar) -> Scalar {
        self.0
            .iter()
            .map(|[first, second]| first.at(variables, xi) * second.at(variables, xi))
            .sum()
    }
}
