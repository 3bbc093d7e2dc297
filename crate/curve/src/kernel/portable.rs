//! Kernels for WebAssembly, which has no wide multiplication and no carry flag.
//!
//! An element is unpacked into thirteen limbs of 30 bits. Thirteen of their products fit in 64
//! bits, so a column of the schoolbook product needs no carry. Montgomery reduction then divides by
//! 2³⁹⁰; one factor is unpacked six bits higher, to keep arkworks' 2³⁸⁴.

use ark_bls12_381 as ark;
use ark_ec::{bls12::Bls12Config, pairing::MillerLoopOutput};
use ark_ff::{BigInt, CyclotomicMultSubgroup, Field, MontConfig};

use super::MODULUS;
use crate::fields::{Fq, Fq2, Fq12, FqConfig, fq};
use crate::pairing::Config;

const BITS: usize = 30;
const MASK: u64 = (1 << BITS) - 1;
const MODULUS_LIMBS: Limbs = unpack::<0>(&MODULUS);
/// `−1/p`, modulo 2³⁰.
const INVERSE: u64 = FqConfig::INV & MASK;

type Limbs = [u64; 13];
type Columns = [u64; 26];

/// The body, once for each limb's position. Loops over limbs must vanish, so that limbs become locals.
macro_rules! each_limb {
    ($at:ident => $body:block) => { each_limb!($at => $body 0 1 2 3 4 5 6 7 8 9 10 11 12) };
    ($at:ident => $body:block $($value:literal)*) => { $({ let $at: usize = $value; $body })* };
}

/// The limbs of `words · 2^SHIFT`.
#[inline(always)]
const fn unpack<const SHIFT: usize>(words: &[u64; 6]) -> Limbs {
    let mut limbs = [0; 13];
    each_limb!(at => {
        let start = (at * BITS).saturating_sub(SHIFT);
        let (word, bit) = (start / 64, start % 64);
        let spill = if bit + BITS > 64 && word < 5 { words[word + 1] << (64 - bit) } else { 0 };
        limbs[at] = (words[word] >> bit | spill) << if at == 0 { SHIFT } else { 0 } & MASK;
    });
    limbs
}

#[inline(always)]
fn product(a: &Limbs, b: &Limbs) -> Columns {
    let mut columns = [0; 26];
    each_limb!(i => { each_limb!(j => { columns[i + j] += a[i] * b[j]; }); });
    columns
}

#[inline(always)]
fn self_product(a: &Limbs) -> Columns {
    let mut columns = [0; 26];
    each_limb!(i => {
        columns[2 * i] += a[i] * a[i];
        each_limb!(j => { if i < j { columns[i + j] += 2 * a[i] * a[j]; } });
    });
    columns
}

/// Moves the high bits of the longest columns into their neighbours, to make room for 13 more products.
#[inline(always)]
fn lighten(columns: &mut Columns) {
    each_limb!(at => {
        columns[19 - at] += columns[18 - at] >> BITS;
        columns[18 - at] &= MASK;
    });
}

/// `columns / 2³⁹⁰ mod p`, below `2p`.
#[inline(always)]
fn reduce(mut columns: Columns) -> Limbs {
    each_limb!(i => {
        let multiple = columns[i].wrapping_mul(INVERSE) & MASK;
        each_limb!(j => { columns[i + j] += multiple * MODULUS_LIMBS[j]; });
        columns[i + 1] += columns[i] >> BITS;
    });
    let mut limbs = [0; 13];
    each_limb!(at => {
        columns[13 + at] += if at == 0 { 0 } else { columns[12 + at] >> BITS };
        limbs[at] = columns[13 + at] & MASK;
    });
    limbs
}

/// The element of a value below `2p`.
#[inline(always)]
fn pack(limbs: &Limbs) -> Fq {
    let mut words = [0; 6];
    each_limb!(at => {
        let (word, bit) = (at * BITS / 64, at * BITS % 64);
        words[word] |= limbs[at] << bit;
        if bit + BITS > 64 && word < 5 {
            words[word + 1] |= limbs[at] >> (64 - bit);
        }
    });
    // Such values are rarely above p, and the top word nearly always tells.
    Fq::new_unchecked(BigInt(if words[5] < MODULUS[5] {
        words
    } else {
        subtract_words(&words, &MODULUS)
    }))
}

#[inline(always)]
#[allow(unused_assignments, reason = "the last carry is dropped")]
fn add_words(a: &[u64; 6], b: &[u64; 6]) -> [u64; 6] {
    let (mut sum, mut carry) = ([0; 6], 0);
    each_limb!(at => {
        let partial = a[at].wrapping_add(b[at]);
        sum[at] = partial.wrapping_add(carry);
        carry = u64::from(partial < a[at]) | u64::from(sum[at] < partial);
    } 0 1 2 3 4 5);
    sum
}

/// `a − b`, plus `p` if that is negative.
#[inline(always)]
fn subtract_words(a: &[u64; 6], b: &[u64; 6]) -> [u64; 6] {
    let (mut difference, mut borrow) = ([0; 6], 0);
    each_limb!(at => {
        let partial = a[at].wrapping_sub(b[at]);
        difference[at] = partial.wrapping_sub(borrow);
        borrow = u64::from(a[at] < b[at]) | u64::from(partial < borrow);
    } 0 1 2 3 4 5);
    if borrow == 0 { difference } else { add_words(&difference, &MODULUS) }
}

#[inline(never)]
pub fn add(a: &mut Fq, b: &Fq) {
    let sum = add_words(&a.0.0, &b.0.0);
    a.0.0 = if sum[5] < MODULUS[5] { sum } else { subtract_words(&sum, &MODULUS) };
}

#[inline(never)]
pub fn subtract(a: &mut Fq, b: &Fq) {
    a.0.0 = subtract_words(&a.0.0, &b.0.0);
}

#[inline(never)]
pub fn multiply(a: &mut Fq, b: &Fq) {
    let mut columns = product(&unpack::<6>(&a.0.0), &unpack::<0>(&b.0.0));
    lighten(&mut columns);
    *a = pack(&reduce(columns));
}

#[inline(never)]
pub fn square(a: &mut Fq) {
    let mut columns = self_product(&unpack::<3>(&a.0.0));
    lighten(&mut columns);
    *a = pack(&reduce(columns));
}

/// With one reduction for both, which is what multiplication in Fq2 is made of.
#[inline(never)]
pub fn sum_of_two_products(a: [&Fq; 2], b: [&Fq; 2]) -> Fq {
    let mut columns = product(&unpack::<6>(&a[0].0.0), &unpack::<0>(&b[0].0.0));
    lighten(&mut columns);
    let (a, b) = (unpack::<6>(&a[1].0.0), unpack::<0>(&b[1].0.0));
    each_limb!(i => { each_limb!(j => { columns[i + j] += a[i] * b[j]; }); });
    lighten(&mut columns);
    // The shorter columns have now had two products, and need room too.
    each_limb!(at => {
        columns[at + 1] += columns[at] >> BITS;
        columns[at] &= MASK;
    } 5 4 19 20);
    pack(&reduce(columns))
}

pub fn inverse(a: &Fq) -> Option<Fq> {
    ark::Fq::new_unchecked(a.0).inverse().map(fq)
}

/// `a^((p+1)/4)`: a square root of `a` if it has one, and of `−a` if not.
pub fn root(a: &Fq) -> Fq {
    const EXPONENT: BigInt<6> = FqConfig::MODULUS_PLUS_ONE_DIV_FOUR.expect("p is 3 modulo 4");
    let bit = |at: usize| (EXPONENT.0[at / 64] >> (at % 64) & 1) as usize;
    let (mut odd_powers, square) = ([*a; 16], a.square());
    (1..16).for_each(|at| odd_powers[at] = odd_powers[at - 1] * square);
    // Windows of up to five bits that end in a one.
    let (mut power, mut left) = (Fq::ONE, 379);
    while left > 0 {
        let width = if bit(left - 1) == 0 {
            0
        } else {
            (1..=left.min(5)).rfind(|width| bit(left - width) == 1).unwrap_or(1)
        };
        (0..width.max(1)).for_each(|_| _ = power.square_in_place());
        if width > 0 {
            power *= odd_powers[(1..width).fold(0, |window, at| window << 1 | bit(left - at))];
        }
        left -= width.max(1);
    }
    power
}

pub fn multiply12(f: &mut Fq12, g: &Fq12) {
    *f *= g;
}

pub fn square12(f: &mut Fq12) {
    f.square_in_place();
}

pub fn cyclotomic_square(f: &mut Fq12) {
    f.cyclotomic_square_in_place();
}

/// Multiplies by elements whose only coefficients are those at positions 0, 1 and 4.
pub fn multiply_by_lines(f: &mut Fq12, lines: impl Iterator<Item = [Fq2; 3]>) {
    lines.for_each(|[c0, c1, c4]| f.mul_by_014(&c0, &c1, &c4));
}

pub fn final_exponentiation(f: &mut Fq12) {
    *f = Config::final_exponentiation(MillerLoopOutput(*f)).map_or(*f, |output| output.0);
}
