//! Random integers and random primes.

use num_bigint::BigUint;
use num_traits::{One, Zero};
use tpdm_core::Rng;

const TRIAL_DIVISORS_BELOW: u32 = 1000;
const MILLER_RABIN_ROUNDS: usize = 32;

/// Uniform but for a bias below 2⁻⁶⁴.
pub(super) fn random_below(limit: &BigUint, rng: &mut Rng) -> BigUint {
    let mut bytes = vec![0; limit.bits().div_ceil(8) as usize + 8];
    rng.fill_bytes(&mut bytes);
    BigUint::from_bytes_le(&bytes) % limit
}

/// For candidates above the trial divisors.
pub(super) fn is_prime(candidate: &BigUint, rng: &mut Rng) -> bool {
    if (2..TRIAL_DIVISORS_BELOW).any(|divisor| (candidate % divisor).is_zero()) {
        return false;
    }
    let minus_one = candidate - 1u8;
    let twos = minus_one.trailing_zeros().unwrap_or(0);
    (0..MILLER_RABIN_ROUNDS).all(|_| {
        let base = random_below(&(candidate - 3u8), rng) + 2u8;
        let power = base.modpow(&(&minus_one >> twos), candidate);
        power.is_one()
            || std::iter::successors(Some(power), |power| Some(power * power % candidate))
                .take(twos as usize)
                .any(|power| power == minus_one)
    })
}

/// Its two highest bits are set, so that a product of two has exactly twice the bits.
pub(super) fn random_prime(bits: u64, rng: &mut Rng) -> BigUint {
    loop {
        let mut candidate = random_below(&(BigUint::one() << bits), rng);
        [0, bits - 2, bits - 1].into_iter().for_each(|bit| candidate.set_bit(bit, true));
        if is_prime(&candidate, rng) {
            return candidate;
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{SeedableRng, rngs::StdRng};

    use super::*;

    #[test]
    fn tells_primes_from_composites_without_small_factors() {
        let rng = &mut StdRng::seed_from_u64(1);
        let (mersenne, goldilocks) = ((1u128 << 127) - 1, (1 << 64) - (1 << 32) + 1);
        let (carmichael, two_primes) = (1171 * 2341 * 3511, (1 << 67) - 1);
        let verdicts =
            [mersenne, goldilocks, carmichael, two_primes].map(|n| is_prime(&n.into(), rng));
        assert_eq!(verdicts, [true, true, false, false]);
    }
}
