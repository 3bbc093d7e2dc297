//! blst's assembly, which picks ADX instructions at run time. Both libraries keep an element as
//! six limbs of `a·2³⁸⁴ mod p`, and build the same tower, so conversion is a copy.

use ark_ff::{BigInt, Fp6, Zero};
use blst::{blst_fp, blst_fp2, blst_fp6, blst_fp12};

use super::MODULUS;
use crate::fields::{Fq, Fq2, Fq12};

/// `blst_fp` is `repr(C)` around one `[u64; 6]`.
fn source(a: &Fq) -> *const blst_fp {
    (&raw const a.0.0).cast()
}

fn target(a: &mut Fq) -> *mut blst_fp {
    (&raw mut a.0.0).cast()
}

/// `a + b`, modulo 2³⁸⁴.
#[inline(always)]
fn add_limbs(a: [u64; 6], b: [u64; 6]) -> [u64; 6] {
    let mut carry = false;
    std::array::from_fn(|at| {
        let limb;
        (limb, carry) = a[at].carrying_add(b[at], carry);
        limb
    })
}

/// `a − b`, plus `p` if that is negative. A branch here would be mispredicted half the time.
#[inline(always)]
fn subtract_limbs(a: [u64; 6], b: [u64; 6]) -> [u64; 6] {
    let mut borrow = false;
    let difference = std::array::from_fn(|at| {
        let limb;
        (limb, borrow) = a[at].borrowing_sub(b[at], borrow);
        limb
    });
    add_limbs(difference, MODULUS.map(|limb| limb & u64::from(borrow).wrapping_neg()))
}

#[inline]
pub fn add(a: &mut Fq, b: &Fq) {
    a.0.0 = subtract_limbs(add_limbs(a.0.0, b.0.0), MODULUS);
}

#[inline]
pub fn subtract(a: &mut Fq, b: &Fq) {
    a.0.0 = subtract_limbs(a.0.0, b.0.0);
}

#[inline]
pub fn multiply(a: &mut Fq, b: &Fq) {
    let a = target(a);
    // SAFETY: each pointer is to six limbs, and blst lets the result overwrite an operand.
    unsafe { blst::blst_fp_mul(a, a, source(b)) }
}

#[inline]
pub fn square(a: &mut Fq) {
    let a = target(a);
    // SAFETY: as in `multiply`.
    unsafe { blst::blst_fp_sqr(a, a) }
}

pub fn sum_of_two_products(a: [&Fq; 2], b: [&Fq; 2]) -> Fq {
    *a[0] * b[0] + *a[1] * b[1]
}

pub fn inverse(a: &Fq) -> Option<Fq> {
    let mut inverse = *a;
    // SAFETY: each pointer is to six limbs.
    unsafe { blst::blst_fp_inverse(target(&mut inverse), source(a)) };
    (!a.is_zero()).then_some(inverse)
}

/// `a^((p+1)/4)`: a square root of `a` if it has one, and of `−a` if not.
pub fn root(a: &Fq) -> Fq {
    let mut root = *a;
    // SAFETY: each pointer is to six limbs. blst writes the power whether or not it is a root.
    unsafe { blst::blst_fp_sqrt(target(&mut root), source(a)) };
    root
}

fn to_blst6(parts: [&Fq2; 3]) -> blst_fp6 {
    blst_fp6 {
        fp2: parts.map(|part| blst_fp2 { fp: [part.c0, part.c1].map(|c| blst_fp { l: c.0.0 }) }),
    }
}

fn to_blst(f: &Fq12) -> blst_fp12 {
    blst_fp12 { fp6: [&f.c0, &f.c1].map(|half| to_blst6([&half.c0, &half.c1, &half.c2])) }
}

/// Replaces `f` by what a blst function, given a result and an operand, makes of it.
#[inline(always)]
fn update(f: &mut Fq12, call: impl FnOnce(*mut blst_fp12, *const blst_fp12)) {
    let mut value = to_blst(f);
    let pointer = &raw mut value;
    call(pointer, pointer);
    let part = |part: blst_fp2| {
        let [c0, c1] = part.fp.map(|c| Fq::new_unchecked(BigInt(c.l)));
        Fq2::new(c0, c1)
    };
    let [c0, c1] =
        value.fp6.map(|half| Fp6::new(part(half.fp2[0]), part(half.fp2[1]), part(half.fp2[2])));
    *f = Fq12::new(c0, c1);
}

pub fn multiply12(f: &mut Fq12, g: &Fq12) {
    // SAFETY: the pointers are to whole values, and blst lets the result overwrite an operand.
    update(f, |out, f| unsafe { blst::blst_fp12_mul(out, f, &to_blst(g)) });
}

pub fn square12(f: &mut Fq12) {
    // SAFETY: as in `multiply12`.
    update(f, |out, f| unsafe { blst::blst_fp12_sqr(out, f) });
}

pub fn cyclotomic_square(f: &mut Fq12) {
    // SAFETY: as in `multiply12`.
    update(f, |out, f| unsafe { blst::blst_fp12_cyclotomic_sqr(out, f) });
}

/// Multiplies by elements whose only coefficients are those at positions 0, 1 and 4.
pub fn multiply_by_lines(f: &mut Fq12, lines: impl Iterator<Item = [Fq2; 3]>) {
    update(f, |out, f| {
        // SAFETY: as in `multiply12`.
        lines.for_each(|line| unsafe {
            blst::blst_fp12_mul_by_xy00z0(out, f, &to_blst6(line.each_ref()))
        });
    });
}

pub fn final_exponentiation(f: &mut Fq12) {
    // SAFETY: as in `multiply12`.
    update(f, |out, f| unsafe { blst::blst_final_exp(out, f) });
}
