//! RFC 9380's `BLS12381G1_XMD:SHA-256_SSWU_RO_`, with one power per map, and with the cofactor left
//! to be cleared once for a whole sum of hashes.

use std::sync::LazyLock;

use ark_bls12_381 as ark;
use ark_ec::hashing::curve_maps::{swu::SWUConfig, wb::WBConfig};
use ark_ec::short_weierstrass::{Projective, SWCurveConfig};
use ark_ff::field_hashers::{DefaultFieldHasher, HashToField};
use ark_ff::{AdditiveGroup, BigInteger, Field, PrimeField, Zero};
use sha2::Sha256;

use crate::curves::G1Config;
use crate::fields::{Fq, fq};
use crate::multiply::times_abs_x;
use crate::{Element, G1, Scalar, kernel};

type Isogenous = <ark::g1::Config as WBConfig>::IsogenousCurve;

const A: Fq = fq(Isogenous::COEFF_A);
const B: Fq = fq(Isogenous::COEFF_B);
const Z: Fq = fq(Isogenous::ZETA);

/// The simplified SWU map (section 6.6.2), onto the isogenous curve.
pub(crate) fn map_to_isogenous(u: Fq) -> (Fq, Fq) {
    static ROOT_OF_MINUS_Z: LazyLock<Fq> = LazyLock::new(|| kernel::root(&-Z));
    let zu2 = Z * u.square();
    let t = zu2.square() + zu2;
    let x1 = B * (t + Fq::ONE) / (A * if t.is_zero() { Z } else { -t });
    let gx1 = (x1.square() + A) * x1 + B;
    // If gx1 has no root, this is one of −gx1; and g(Zu²·x1) = (Zu²)³·gx1.
    let root = kernel::root(&gx1);
    let (x, y) = if root.square() == gx1 {
        (x1, root)
    } else {
        (zu2 * x1, zu2 * u * root * *ROOT_OF_MINUS_Z)
    };
    (x, if y.into_bigint().is_odd() == u.into_bigint().is_odd() { y } else { -y })
}

/// The 11-isogeny, into Jacobian coordinates so that it needs no inversion.
fn isogeny((x, y): (Fq, Fq)) -> Projective<G1Config> {
    let map = ark::g1::Config::ISOGENY_MAP;
    let [x_num, x_den, y_num, y_den] =
        [map.x_map_numerator, map.x_map_denominator, map.y_map_numerator, map.y_map_denominator]
            .map(|coefficients| {
                coefficients.iter().rfold(Fq::ZERO, |sum, coefficient| sum * x + fq(*coefficient))
            });
    let z = x_den * y_den;
    Projective::new_unchecked(x_num * y_den * z, y * y_num * x_den * z.square(), z)
}

fn clear_cofactor(point: &Projective<G1Config>) -> G1 {
    let mut cleared = times_abs_x::<G1>(point);
    G1::merge(&mut cleared, point);
    G1::from_sum(cleared)
}

/// A hash onto the curve, before its last step: the multiplication by `1 − x` that takes it into G1.
#[derive(Clone, Copy)]
pub struct Uncleared(G1);

impl Uncleared {
    /// Hashes a message under a domain separation tag.
    pub fn new(tag: &[u8], message: &[u8]) -> Self {
        let hasher = <DefaultFieldHasher<Sha256> as HashToField<Fq>>::new(tag);
        let [mut sum, second] =
            hasher.hash_to_field::<2>(message).map(|u| isogeny(map_to_isogenous(u)));
        G1::merge(&mut sum, &second);
        Self(G1::from_sum(sum))
    }

    /// `Σ scalars[i] · hash[i]` of the finished hashes. Whatever the sum gets wrong lies outside G1,
    /// and is cleared with the rest.
    pub fn combine(hashes: &[Self], scalars: &[Scalar]) -> G1 {
        clear_cofactor(&G1::weighted_sum(
            &hashes.iter().map(|hash| hash.0).collect::<Vec<_>>(),
            scalars,
        ))
    }
}

/// The finished hash of a message.
pub fn hash_to_g1(tag: &[u8], message: &[u8]) -> G1 {
    clear_cofactor(&Uncleared::new(tag, message).0.into())
}
