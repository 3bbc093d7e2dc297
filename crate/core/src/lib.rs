//! The TPDM protocol, with no I/O, no clock and no threads. Randomness is a parameter.
//!
//! Three floors, each built on those below it:
//!
//! 1. [`primitives`]: encoding, transcript, Merkle trees, discrete logarithms, the two proofs.
//! 2. [`protocol`]: round, credential, submission, board, seal, query, fit.
//! 3. [`roles`]: contributor, consumer, provider and center; and the consumer's [`audit`].
//!
//! `docs/protocol.md` gives every byte. All arithmetic takes variable time, as arkworks' does.

pub mod audit;
#[cfg(feature = "dishonest")]
pub mod dishonest;
mod error;
pub mod primitives;
pub mod protocol;
pub mod roles;
#[cfg(test)]
mod tests;

pub use error::{Check, Error, Failure, Party, Result};

/// A cryptographically secure source of randomness.
pub type Rng = dyn rand_core::CryptoRng;
