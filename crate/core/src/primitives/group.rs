//! The three groups of BLS12-381 behind one trait, written additively.

use std::sync::LazyLock;

use ark_bls12_381::{Bls12_381, Fq, Fq12, g1, g2};
use ark_ec::bls12::Bls12Config;
use ark_ec::hashing::curve_maps::wb::WBMap;
use ark_ec::hashing::{HashToCurve, map_to_curve_hasher::MapToCurveBasedHasher};
use ark_ec::pairing::PairingOutput;
use ark_ec::short_weierstrass::{Affine, Projective, SWCurveConfig};
use ark_ec::{AffineRepr, CurveGroup, PrimeGroup, ScalarMul, VariableBaseMSM};
use ark_ff::field_hashers::DefaultFieldHasher;
use ark_ff::{AdditiveGroup, CyclotomicMultSubgroup, Field, PrimeField, Zero};
use ark_serialize::{CanonicalDeserialize, CanonicalSerialize};
use sha2::Sha256;
use zeroize::Zeroizing;

use crate::Rng;

/// An integer modulo the groups' order.
pub type Scalar = ark_bls12_381::Fr;
/// A point of the first source group.
pub type G1 = Affine<g1::Config>;
/// A point of the second source group.
pub type G2 = Affine<g2::Config>;
/// An element of the target group.
pub type Gt = PairingOutput<Bls12_381>;

/// An element of G1, G2 or GT, in the form in which it is stored and compared.
pub trait Element: Copy + Eq + std::hash::Hash + Send + Sync + 'static {
    /// The form in which sums are accumulated.
    type Sum: VariableBaseMSM<MulBase = Self, ScalarField = Scalar> + From<Self>;
    /// The length of the encoding.
    const LEN: usize;

    /// `G`, `H` or `e(G, H)`.
    fn base() -> Self;
    /// Brings a sum to the stored form.
    fn from_sum(sum: Self::Sum) -> Self;
    /// Appends the canonical encoding.
    fn write(&self, out: &mut Vec<u8>);
    /// Reads a canonical encoding, without the subgroup check.
    fn parse(bytes: &[u8]) -> Option<Self>;
    /// Whether a parsed element is in the prime-order group.
    fn in_subgroup(&self) -> bool;

    /// The neutral element.
    fn identity() -> Self {
        Self::from_sum(Self::Sum::ZERO)
    }

    /// `scalar · self`.
    fn times(self, scalar: Scalar) -> Self {
        Self::combine(&[self], &[scalar])
    }

    /// `self + other`.
    fn plus(self, other: Self) -> Self {
        Self::from_sum(Self::Sum::from(self) + other)
    }

    /// `self − other`.
    fn minus(self, other: Self) -> Self {
        Self::from_sum(Self::Sum::from(self) - other)
    }

    /// `Σ scalars[i] · elements[i]`.
    fn combine(elements: &[Self], scalars: &[Scalar]) -> Self {
        assert_eq!(elements.len(), scalars.len());
        Self::from_sum(if elements.len() <= 4 {
            elements.iter().zip(scalars).map(|(e, scalar)| Self::Sum::from(*e) * scalar).sum()
        } else {
            Self::Sum::msm_unchecked(elements, scalars)
        })
    }
}

/// The two curves, which share one implementation.
pub trait Curve: SWCurveConfig<ScalarField = Scalar> {
    /// The length of a compressed point.
    const LEN: usize;
}

impl Curve for g1::Config {
    const LEN: usize = 48;
}

impl Curve for g2::Config {
    const LEN: usize = 96;
}

impl<C: Curve> Element for Affine<C> {
    type Sum = Projective<C>;
    const LEN: usize = C::LEN;

    fn base() -> Self {
        Self::generator()
    }

    fn from_sum(sum: Self::Sum) -> Self {
        sum.into_affine()
    }

    fn write(&self, out: &mut Vec<u8>) {
        self.serialize_compressed(out).expect("a vector takes any write");
    }

    fn parse(bytes: &[u8]) -> Option<Self> {
        Self::deserialize_compressed_unchecked(bytes).ok().filter(|_| bytes.len() == C::LEN)
    }

    fn in_subgroup(&self) -> bool {
        self.is_in_correct_subgroup_assuming_on_curve()
    }
}

impl Element for Gt {
    type Sum = Self;
    const LEN: usize = 576;

    fn base() -> Self {
        static BASE: LazyLock<Gt> = LazyLock::new(Gt::generator);
        *BASE
    }

    fn from_sum(sum: Self) -> Self {
        sum
    }

    // arkworks' bytes, reversed: big-endian, highest coefficient first, as for the curves.
    fn write(&self, out: &mut Vec<u8>) {
        let start = out.len();
        self.0.serialize_compressed(&mut *out).expect("a vector takes any write");
        out[start..].reverse();
    }

    fn parse(bytes: &[u8]) -> Option<Self> {
        let mut bytes: [u8; Self::LEN] = bytes.try_into().ok()?;
        bytes.reverse();
        Fq12::deserialize_compressed_unchecked(&bytes[..]).ok().map(PairingOutput)
    }

    // Scott's test (ePrint 2021/1130): f^(p⁴−p²+1) = 1 and f^p = f^x, for the curve's negative x.
    fn in_subgroup(&self) -> bool {
        let f = self.0;
        !f.is_zero()
            && f.frobenius_map(4) * f == f.frobenius_map(2)
            && f.frobenius_map(1) * f.cyclotomic_exp(ark_bls12_381::Config::X) == Fq12::ONE
    }
}

/// Whether all of the points are in G1. It errs with a chance of at most 2⁻⁶⁴.
///
/// Each pass drops every point into one of `2^k` buckets at random and checks each bucket's sum.
/// Wherever the others fell, at most one bucket can hide a given bad point, so a pass errs with a
/// chance of at most `2^-k` whatever the cofactor's factors are.
pub fn all_in_subgroup(points: &[G1], rng: &mut Rng) -> bool {
    const ADDITIONS_PER_CHECK: usize = 100;
    let passes = |bits: usize| 64usize.div_ceil(bits);
    let cost = |bits: &usize| passes(*bits) * (points.len() + (ADDITIONS_PER_CHECK << bits));
    let best = (1..=8).min_by_key(cost);
    let Some(bits) = best.filter(|bits| cost(bits) < points.len() * ADDITIONS_PER_CHECK) else {
        return points.iter().all(G1::in_subgroup);
    };
    let mut choices = vec![0u8; points.len()];
    (0..passes(bits)).all(|_| {
        rng.fill_bytes(&mut choices);
        let mut buckets = vec![<G1 as Element>::Sum::ZERO; 1 << bits];
        for (point, choice) in points.iter().zip(&choices) {
            buckets[usize::from(*choice) % (1 << bits)] += point;
        }
        ScalarMul::batch_convert_to_mul_base(&buckets).iter().all(G1::in_subgroup)
    })
}

/// RFC 9380's `BLS12381G1_XMD:SHA-256_SSWU_RO_`.
pub fn hash_to_g1(tag: &[u8], message: &[u8]) -> G1 {
    type Hasher = MapToCurveBasedHasher<
        Projective<g1::Config>,
        DefaultFieldHasher<Sha256>,
        WBMap<g1::Config>,
    >;
    Hasher::new(tag).and_then(|hasher| hasher.hash(message)).expect("the map is total")
}

/// The bytes of a point that was verified before it was stored: both coordinates, so that reading
/// it back takes no square root.
pub(crate) fn uncompressed(point: &G1) -> [u8; 96] {
    let mut bytes = [0; 96];
    point.serialize_uncompressed(&mut bytes[..]).expect("a point has 96 bytes");
    bytes
}

/// Reads what [`uncompressed`] wrote. The curve equation catches a damaged store.
pub(crate) fn from_uncompressed(bytes: &[u8; 96]) -> Option<G1> {
    G1::deserialize_uncompressed_unchecked(&bytes[..]).ok().filter(G1::is_on_curve)
}

/// 96 bits of a coordinate, for look-up tables.
pub(crate) fn fingerprint(coordinate: &Fq) -> [u32; 3] {
    let limbs = coordinate.0.0;
    [limbs[0] as u32, (limbs[0] >> 32) as u32, limbs[1] as u32]
}

/// A uniform scalar.
pub fn random_scalar(rng: &mut Rng) -> Scalar {
    Scalar::from_le_bytes_mod_order(&*Zeroizing::new(super::random_bytes::<64>(rng)))
}

/// Uniform scalars that are wiped when dropped.
pub(crate) fn random_secrets(count: usize, rng: &mut Rng) -> Zeroizing<Vec<Scalar>> {
    Zeroizing::new((0..count).map(|_| random_scalar(rng)).collect())
}

/// A verifier's private weight for one equation of a batch: uniform in `1..=2⁶⁴`.
pub(crate) fn random_weight(rng: &mut Rng) -> Scalar {
    Scalar::from(u128::from(rng.next_u64()) + 1)
}

#[cfg(test)]
mod tests {
    use rand::{SeedableRng, rngs::StdRng};

    use super::*;
    use crate::dishonest::point_of_order_three;

    #[test]
    fn batch_check_sees_small_torsion_even_when_it_cancels() {
        let rng = &mut StdRng::seed_from_u64(1);
        let scalars: Vec<_> = (1..=2000).map(Scalar::from).collect();
        let mut points = G1::base().into_group().batch_mul(&scalars);
        assert!(all_in_subgroup(&points, rng));
        points[5] = points[5].plus(point_of_order_three());
        assert!((0..20).all(|_| !all_in_subgroup(&points, rng)));
        points[1500] = points[1500].minus(point_of_order_three());
        assert!((0..20).all(|_| !all_in_subgroup(&points, rng)));
        assert!(!all_in_subgroup(&points[..10], rng));
    }

    #[test]
    fn target_group_test_agrees_with_raising_to_the_order() {
        let any = Gt::base().0 + Fq12::ONE.double();
        let unitary = any.frobenius_map(6) / any;
        let cyclotomic = unitary.frobenius_map(2) * unitary;
        let member = Gt::base().times(Scalar::from(77)).0;
        let cases = [Fq12::ZERO, -Fq12::ONE, any, unitary, cyclotomic, -member, member, Fq12::ONE];
        let found = cases.map(|f| PairingOutput::<Bls12_381>(f).in_subgroup());
        assert_eq!(found, cases.map(|f| f.pow(Scalar::MODULUS) == Fq12::ONE));
        assert_eq!(found, [false, false, false, false, false, false, true, true]);
    }
}
