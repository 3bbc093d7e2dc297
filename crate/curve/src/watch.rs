//! What the time of a computation gives away of its small scalars, without a clock.

use std::cell::RefCell;

use ark_ff::{BigInteger, PrimeField};

use crate::Scalar;

/// Above every value that the protocol hides, and below its hashed weights.
const SMALL_BITS: u32 = 80;

thread_local! {
    static SEEN: RefCell<Option<Vec<u32>>> = const { RefCell::new(None) };
}

/// The number of set bits in each small scalar, of either sign, that `work` multiplies by.
pub fn small_scalars<T>(work: impl FnOnce() -> T) -> Vec<u32> {
    SEEN.set(Some(Vec::new()));
    work();
    SEEN.take().unwrap_or_default()
}

pub(crate) fn note(scalars: &[Scalar]) {
    SEEN.with_borrow_mut(|seen| {
        let Some(seen) = seen else { return };
        let sizes = scalars.iter().map(|scalar| (*scalar).min(-*scalar).into_bigint());
        let small = sizes.filter(|size| size.num_bits() <= SMALL_BITS);
        seen.extend(small.map(|size| size.0.iter().map(|limb| limb.count_ones()).sum::<u32>()));
    });
}
