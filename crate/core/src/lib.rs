//! The TPDM protocol, with no I/O, no clock and no threads. Randomness is a parameter.
//!
//! Each floor uses only those before it, and a test holds it to that:
//!
//! 1. [`primitives`]: encoding, transcript, Merkle trees, discrete logarithms, the two proofs.
//! 2. [`market`]: keys, terms, surveys, round, board, seal, ticket.
//! 3. [`contribution`]: credential, submission, screening, tracing; and the [`center`] that issues them.
//! 4. [`sale`]: the consumer, her requests, and what an audit asks of anything that is sold.
//! 5. The services, [`matching`] and [`statistics`], and their list, [`services`].
//! 6. The [`audit`], which knows no service.
//! 7. The [`api`]'s JSON, and the [`client`]: what a user stores, sends and concludes.
//!
//! `docs/protocol.md` gives every byte. All arithmetic takes variable time, as arkworks' does.

pub mod api;
pub mod audit;
pub mod center;
pub mod client;
pub mod contribution;
#[cfg(feature = "dishonest")]
pub mod dishonest;
mod error;
pub mod market;
pub mod matching;
pub mod primitives;
pub mod sale;
pub mod services;
pub mod statistics;
#[cfg(test)]
mod tests;

pub use error::{Check, Error, Failure, Party, Result};

/// A cryptographically secure source of randomness.
pub type Rng = dyn rand_core::CryptoRng;
