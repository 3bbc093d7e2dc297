//! The ground floor: tools that know nothing of rounds or roles.

pub mod codec;
pub mod decimal;
pub mod dlog;
pub(crate) mod generators;
pub mod group;
pub mod linear_proof;
pub mod merkle;
pub mod signing;
pub(crate) mod summed_proof;
pub mod transcript;
pub mod value_proof;
mod weighted_sum;

/// A SHA-256 digest.
pub type Hash = [u8; 32];

/// `N` fresh random bytes.
pub fn random_bytes<const N: usize>(rng: &mut crate::Rng) -> [u8; N] {
    let mut bytes = [0; N];
    rng.fill_bytes(&mut bytes);
    bytes
}
