//! GT, the pairing's target group.

use std::ops::{Add, AddAssign, Sub, SubAssign};
use std::sync::LazyLock;

use ark_ff::{Field, Zero};

use crate::fields::{Fq12, read_fq, write_fq};
use crate::multiply::{times_abs_x, weighted_sum};
use crate::{Element, G1, G2, Prepared, Scalar, kernel};

/// An element of the target group, written additively.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Gt(pub Fq12);

impl Default for Gt {
    fn default() -> Self {
        Self(Fq12::ONE)
    }
}

impl Element for Gt {
    type Sum = Self;

    const LEN: usize = 576;
    const SHIFT: usize = 1;

    fn base() -> Self {
        static BASE: LazyLock<Gt> =
            LazyLock::new(|| Prepared::new(&[G2::base()]).pair(&[G1::base()]));
        *BASE
    }

    fn negated(mut self) -> Self {
        self.0.conjugate_in_place();
        self
    }

    // The Frobenius map raises to the power p, which is x here, and x is negative.
    fn shifted(self) -> Self {
        Self(self.0.frobenius_map(1)).negated()
    }

    fn accumulate(sum: &mut Self, element: &Self) {
        Self::merge(sum, element);
    }

    #[inline(never)]
    fn merge(sum: &mut Self, other: &Self) {
        if sum.0 == Fq12::ONE { *sum = *other } else { kernel::multiply12(&mut sum.0, &other.0) }
    }

    #[inline(never)]
    fn double(sum: &mut Self) {
        kernel::cyclotomic_square(&mut sum.0);
    }

    fn from_sums(sums: &[Self]) -> Vec<Self> {
        sums.to_vec()
    }

    // The highest coefficient comes first, as in a point of G2.
    fn write(&self, out: &mut Vec<u8>) {
        for part in
            [&self.0.c1, &self.0.c0].into_iter().flat_map(|half| [&half.c2, &half.c1, &half.c0])
        {
            write_fq(&part.c1, out);
            write_fq(&part.c0, out);
        }
    }

    fn parse(bytes: &[u8]) -> Option<Self> {
        let coefficients = bytes.rchunks(48).map(read_fq).collect::<Option<Vec<_>>>()?;
        Fq12::from_base_prime_field_elems(coefficients).map(Self)
    }

    // Scott's test: f^(p⁴−p²+1) = 1, which also makes cyclotomic squaring valid, and f^p = f^x.
    fn in_subgroup(&self) -> bool {
        let second = Self(self.0.frobenius_map(2));
        !self.0.is_zero()
            && Self(second.0.frobenius_map(2)) + *self == second
            && times_abs_x::<Self>(self) == self.shifted()
    }

    fn weighted_sum(elements: &[Self], scalars: &[Scalar]) -> Self {
        weighted_sum(elements, scalars)
    }
}

impl AddAssign for Gt {
    fn add_assign(&mut self, other: Self) {
        Self::merge(self, &other);
    }
}

impl SubAssign for Gt {
    fn sub_assign(&mut self, other: Self) {
        Self::merge(self, &other.negated());
    }
}

impl Add for Gt {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self += other;
        self
    }
}

impl Sub for Gt {
    type Output = Self;

    fn sub(mut self, other: Self) -> Self {
        self -= other;
        self
    }
}
