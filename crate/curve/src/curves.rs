//! G1 and G2: arkworks' point arithmetic, Zcash's encoding, and Scott's subgroup tests (ePrint 2021/1130).

use std::sync::LazyLock;

use ark_bls12_381 as ark;
use ark_ec::short_weierstrass::{Affine, Projective, SWCurveConfig};
use ark_ec::{AffineRepr, CurveConfig, CurveGroup};
use ark_ff::{AdditiveGroup, Field, Fp12Config, PrimeField, Zero};

use crate::element::{Throw, fill_one_by_one};
use crate::fields::{Fq, Fq2, Fq12Config, fq, fq2, read_fq, write_fq};
use crate::multiply::{times_abs_x, weighted_sum};
use crate::{Element, Scalar, kernel, lockstep};

const COMPRESSED: u8 = 0x80;
const INFINITY: u8 = 0x40;
const LARGER_Y: u8 = 0x20;

/// A point of the first source group.
pub type G1 = Affine<G1Config>;
/// A point of the second source group.
pub type G2 = Affine<G2Config>;

/// What differs between the two curves.
pub trait Curve: SWCurveConfig<ScalarField = Scalar> {
    const SHIFT: usize;

    fn shifted(x: Self::BaseField, y: Self::BaseField) -> Affine<Self>;
    fn square_root(square: Self::BaseField) -> Option<Self::BaseField>;
    fn is_larger_than_its_negative(y: &Self::BaseField) -> bool;
    fn read(bytes: &[u8]) -> Option<Self::BaseField>;
    fn write(x: &Self::BaseField, out: &mut Vec<u8>);
}

/// Declares a curve with `ark-bls12-381`'s constants, and its place behind [`Element`].
///
/// The trait is implemented for each curve, not generically, so that all of the arithmetic is
/// compiled here, at this crate's optimisation level.
macro_rules! curve {
    ($config:ident, $ark:ty, $field:ty, $convert:ident, $len:literal, $fill:path) => {
        #[derive(Clone, Default, PartialEq, Eq)]
        pub struct $config;

        impl CurveConfig for $config {
            type BaseField = $field;
            type ScalarField = Scalar;

            const COFACTOR: &[u64] = <$ark>::COFACTOR;
            const COFACTOR_INV: Scalar = <$ark>::COFACTOR_INV;
        }

        impl SWCurveConfig for $config {
            type ZeroFlag = ();

            const COEFF_A: $field = $convert(<$ark>::COEFF_A);
            const COEFF_B: $field = $convert(<$ark>::COEFF_B);
            const GENERATOR: Affine<Self> =
                Affine::new_unchecked($convert(<$ark>::GENERATOR.x), $convert(<$ark>::GENERATOR.y));

            fn mul_by_a(_: $field) -> $field {
                <$field>::ZERO
            }
        }

        impl Element for Affine<$config> {
            type Sum = Projective<$config>;

            const LEN: usize = $len;
            const SHIFT: usize = <$config as Curve>::SHIFT;

            fn base() -> Self {
                Self::generator()
            }

            fn negated(self) -> Self {
                -self
            }

            fn shifted(self) -> Self {
                <$config>::shifted(self.x, self.y)
            }

            #[inline(never)]
            fn accumulate(sum: &mut Self::Sum, element: &Self) {
                *sum += element;
            }

            #[inline(never)]
            fn merge(sum: &mut Self::Sum, other: &Self::Sum) {
                *sum += other;
            }

            #[inline(never)]
            fn double(sum: &mut Self::Sum) {
                sum.double_in_place();
            }

            fn from_sums(sums: &[Self::Sum]) -> Vec<Self> {
                match sums {
                    [] => Vec::new(),
                    [only] => vec![only.into_affine()],
                    _ => Projective::normalize_batch(sums),
                }
            }

            fn write(&self, out: &mut Vec<u8>) {
                write(self, out);
            }

            fn parse(bytes: &[u8]) -> Option<Self> {
                parse(<[u8; $len]>::try_from(bytes).ok()?.as_mut_slice())
            }

            fn in_subgroup(&self) -> bool {
                let multiple =
                    (0..Self::SHIFT).fold(self.into_group(), |sum, _| times_abs_x::<Self>(&sum));
                multiple == self.shifted().into_group()
            }

            fn weighted_sum(elements: &[Self], scalars: &[Scalar]) -> Self::Sum {
                weighted_sum(elements, scalars)
            }

            fn fill_buckets(
                elements: &[Self],
                throws: &[Throw],
                count: usize,
            ) -> Vec<Option<Self>> {
                $fill(elements, throws, count)
            }
        }
    };
}

curve!(G1Config, ark::g1::Config, Fq, fq, 48, lockstep::fill_buckets);
curve!(G2Config, ark::g2::Config, Fq2, fq2, 96, fill_one_by_one);

fn write<C: Curve>(point: &Affine<C>, out: &mut Vec<u8>) {
    let start = out.len();
    C::write(&point.x, out);
    let larger = if C::is_larger_than_its_negative(&point.y) { LARGER_Y } else { 0 };
    out[start] |= COMPRESSED | if point.is_zero() { INFINITY } else { larger };
}

fn parse<C: Curve>(bytes: &mut [u8]) -> Option<Affine<C>> {
    let flags = bytes[0] & (COMPRESSED | INFINITY | LARGER_Y);
    bytes[0] ^= flags;
    let x = C::read(bytes)?;
    if flags & !LARGER_Y != COMPRESSED {
        return (flags == COMPRESSED | INFINITY && x.is_zero()).then(Affine::zero);
    }
    let y = C::square_root(x.square() * x + C::COEFF_B)?;
    let as_asked = C::is_larger_than_its_negative(&y) == (flags & LARGER_Y != 0);
    Some(Affine::new_unchecked(x, if as_asked { y } else { -y }))
}

impl Curve for G1Config {
    const SHIFT: usize = 2;

    // (βx, y) is −x² times the point.
    fn shifted(x: Fq, y: Fq) -> G1 {
        G1::new_unchecked(x * fq(ark::g1::BETA), -y)
    }

    fn square_root(square: Fq) -> Option<Fq> {
        Some(kernel::root(&square)).filter(|root| root.square() == square)
    }

    fn is_larger_than_its_negative(y: &Fq) -> bool {
        y.into_bigint() > Fq::MODULUS_MINUS_ONE_DIV_TWO
    }

    fn read(bytes: &[u8]) -> Option<Fq> {
        read_fq(bytes)
    }

    fn write(x: &Fq, out: &mut Vec<u8>) {
        write_fq(x, out);
    }
}

impl Curve for G2Config {
    const SHIFT: usize = 1;

    // Untwist, Frobenius and twist: that is x times the point, and x is negative.
    fn shifted(mut x: Fq2, mut y: Fq2) -> G2 {
        static FACTORS: LazyLock<[Fq2; 2]> = LazyLock::new(|| {
            let twist = Fq2::ONE / Fq12Config::FROBENIUS_COEFF_FP12_C1[1];
            [twist.square(), -twist.square() * twist]
        });
        G2::new_unchecked(
            *x.conjugate_in_place() * FACTORS[0],
            *y.conjugate_in_place() * FACTORS[1],
        )
    }

    fn square_root(square: Fq2) -> Option<Fq2> {
        square.sqrt()
    }

    fn is_larger_than_its_negative(y: &Fq2) -> bool {
        G1Config::is_larger_than_its_negative(if y.c1.is_zero() { &y.c0 } else { &y.c1 })
    }

    fn read(bytes: &[u8]) -> Option<Fq2> {
        Some(Fq2::new(read_fq(&bytes[48..])?, read_fq(&bytes[..48])?))
    }

    fn write(x: &Fq2, out: &mut Vec<u8>) {
        write_fq(&x.c1, out);
        write_fq(&x.c0, out);
    }
}

/// Appends both coordinates, in Zcash's form, so that reading the point back takes no square root.
pub fn uncompressed(point: &G1, out: &mut Vec<u8>) {
    let start = out.len();
    write_fq(&point.x, out);
    write_fq(&point.y, out);
    out[start] |= if point.is_zero() { INFINITY } else { 0 };
}

/// Reads what [`uncompressed`] wrote. It checks the curve's equation, and not the subgroup.
pub fn from_uncompressed(bytes: &[u8; 96]) -> Option<G1> {
    if bytes[0] == INFINITY {
        return bytes[1..].iter().all(|byte| *byte == 0).then(G1::zero);
    }
    let point = G1::new_unchecked(read_fq(&bytes[..48])?, read_fq(&bytes[48..])?);
    (!point.is_zero() && point.is_on_curve()).then_some(point)
}
