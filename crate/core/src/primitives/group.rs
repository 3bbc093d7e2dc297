//! The three groups of BLS12-381, random scalars, and the subgroup check of many points at once.

use ark_ff::PrimeField;
use tpdm_curve::Fq;
pub use tpdm_curve::{Element, G1, G2, Gt, Prepared, Scalar, hash_to_g1};
pub(crate) use tpdm_curve::{FixedBase, add_each, combine_each};
use zeroize::Zeroizing;

use crate::Rng;

/// Whether all of the points are in G1. It errs with a chance of at most 2⁻⁶⁴.
///
/// Each pass drops every point into one of `2^k` buckets at random and checks each bucket's sum.
/// Wherever the others fell, at most one bucket can hide a given bad point, so a pass errs with a
/// chance of at most `2^-k` whatever the cofactor's factors are.
pub fn all_in_subgroup(points: &[G1], rng: &mut Rng) -> bool {
    const ADDITIONS_PER_CHECK: usize = 160;
    let passes = |bits: usize| 64usize.div_ceil(bits);
    let cost = |bits: &usize| passes(*bits) * (points.len() + (ADDITIONS_PER_CHECK << bits));
    let best = (1..=8).min_by_key(cost);
    let Some(bits) = best.filter(|bits| cost(bits) < points.len() * ADDITIONS_PER_CHECK) else {
        return points.iter().all(G1::in_subgroup);
    };
    let mut choices = vec![0u8; points.len()];
    (0..passes(bits)).all(|_| {
        rng.fill_bytes(&mut choices);
        let throws = choices.iter().zip(0..);
        let throws: Vec<_> =
            throws.map(|(choice, at)| (u32::from(*choice) % (1 << bits), at, false)).collect();
        G1::fill_buckets(points, &throws, 1 << bits).iter().flatten().all(G1::in_subgroup)
    })
}

/// ElGamal's `value·base + ρ·key`, given `randomness = ρ·base`. The value enters as `value + ρ`, so
/// that the time does not follow its size.
pub(crate) fn mask<E: Element>(value: Scalar, rho: Scalar, randomness: &E, key: E) -> E::Sum {
    let mut sum = E::weighted_sum(&[E::base(), key], &*Zeroizing::new([value + rho, rho]));
    E::accumulate(&mut sum, &randomness.negated());
    sum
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
        let mut points: Vec<_> = (1..=2000).map(|log| G1::base().times(log.into())).collect();
        assert!(all_in_subgroup(&points, rng));
        points[5] = points[5].plus(point_of_order_three());
        assert!((0..20).all(|_| !all_in_subgroup(&points, rng)));
        points[1500] = points[1500].minus(point_of_order_three());
        assert!((0..20).all(|_| !all_in_subgroup(&points, rng)));
        assert!(!all_in_subgroup(&points[..10], rng));
    }
}
