//! The tower of fields. Every constant is `ark-bls12-381`'s, and so is the representation.

use ark_bls12_381 as ark;
use ark_ff::{
    BigInt, Fp2, Fp2Config, Fp6Config, Fp12, Fp12Config, Fp384, MontBackend, MontConfig, PrimeField,
};

use crate::kernel;

pub struct FqConfig;

/// The base field.
pub type Fq = Fp384<MontBackend<FqConfig, 6>>;
pub type Fq2 = Fp2<Fq2Config>;
/// The field that GT lies in.
pub type Fq12 = Fp12<Fq12Config>;

pub const fn fq(value: ark::Fq) -> Fq {
    Fq::new_unchecked(value.0)
}

pub const fn fq2(value: ark::Fq2) -> Fq2 {
    Fq2::new(fq(value.c0), fq(value.c1))
}

const fn all_fq2<const N: usize>(values: &[ark::Fq2]) -> [Fq2; N] {
    let (mut converted, mut at) = ([fq2(values[0]); N], 0);
    while at < N {
        converted[at] = fq2(values[at]);
        at += 1;
    }
    converted
}

impl MontConfig<6> for FqConfig {
    const MODULUS: BigInt<6> = ark::FqConfig::MODULUS;
    const GENERATOR: Fq = fq(ark::FqConfig::GENERATOR);
    const TWO_ADIC_ROOT_OF_UNITY: Fq = fq(ark::FqConfig::TWO_ADIC_ROOT_OF_UNITY);

    fn add_assign(a: &mut Fq, b: &Fq) {
        kernel::add(a, b);
    }

    fn sub_assign(a: &mut Fq, b: &Fq) {
        kernel::subtract(a, b);
    }

    fn double_in_place(a: &mut Fq) {
        kernel::add(a, &{ *a });
    }

    fn mul_assign(a: &mut Fq, b: &Fq) {
        kernel::multiply(a, b);
    }

    fn square_in_place(a: &mut Fq) {
        kernel::square(a);
    }

    fn sum_of_products<const M: usize>(a: &[Fq; M], b: &[Fq; M]) -> Fq {
        match (&a[..], &b[..]) {
            ([a0, a1], [b0, b1]) => kernel::sum_of_two_products([a0, a1], [b0, b1]),
            _ => a.iter().zip(b).map(|(a, b)| *a * b).sum(),
        }
    }

    fn inverse(a: &Fq) -> Option<Fq> {
        kernel::inverse(a)
    }

    fn into_bigint(a: Fq) -> BigInt<6> {
        (a * Fq::new_unchecked(BigInt::one())).0
    }
}

/// Reads 48 big-endian bytes of a reduced element.
pub fn read_fq(bytes: &[u8]) -> Option<Fq> {
    let (limbs, []) = bytes.as_chunks() else { return None };
    let limbs: [[u8; 8]; 6] = limbs.try_into().ok()?;
    Fq::from_bigint(BigInt(std::array::from_fn(|at| u64::from_be_bytes(limbs[5 - at]))))
}

pub fn write_fq(value: &Fq, out: &mut Vec<u8>) {
    value.into_bigint().0.iter().rev().for_each(|limb| out.extend_from_slice(&limb.to_be_bytes()));
}

pub struct Fq2Config;

impl Fp2Config for Fq2Config {
    type Fp = Fq;

    const NONRESIDUE: Fq = fq(ark::Fq2Config::NONRESIDUE);
    const FROBENIUS_COEFF_FP2_C1: &[Fq] = &[
        fq(ark::Fq2Config::FROBENIUS_COEFF_FP2_C1[0]),
        fq(ark::Fq2Config::FROBENIUS_COEFF_FP2_C1[1]),
    ];

    // u² = −1.
    fn mul_fp_by_nonresidue_in_place(value: &mut Fq) -> &mut Fq {
        *value = -*value;
        value
    }
}

#[derive(Clone, Copy)]
pub struct Fq6Config;

impl Fp6Config for Fq6Config {
    type Fp2Config = Fq2Config;

    const NONRESIDUE: Fq2 = fq2(ark::Fq6Config::NONRESIDUE);
    const FROBENIUS_COEFF_FP6_C1: &[Fq2] = &all_fq2::<6>(ark::Fq6Config::FROBENIUS_COEFF_FP6_C1);
    const FROBENIUS_COEFF_FP6_C2: &[Fq2] = &all_fq2::<6>(ark::Fq6Config::FROBENIUS_COEFF_FP6_C2);

    // v³ = 1 + u.
    fn mul_fp2_by_nonresidue_in_place(value: &mut Fq2) -> &mut Fq2 {
        *value = Fq2::new(value.c0 - value.c1, value.c0 + value.c1);
        value
    }
}

#[derive(Clone, Copy)]
pub struct Fq12Config;

impl Fp12Config for Fq12Config {
    type Fp6Config = Fq6Config;

    const NONRESIDUE: ark_ff::Fp6<Fq6Config> = {
        let ark::Fq6 { c0, c1, c2 } = ark::Fq12Config::NONRESIDUE;
        ark_ff::Fp6::new(fq2(c0), fq2(c1), fq2(c2))
    };
    const FROBENIUS_COEFF_FP12_C1: &[Fq2] =
        &all_fq2::<12>(ark::Fq12Config::FROBENIUS_COEFF_FP12_C1);
}
