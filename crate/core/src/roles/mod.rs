//! What each party does with its own secrets.
//!
//! The provider has no secrets but its signing key and its half of each round's key, so its steps
//! are re-exported from the protocol objects that they make.

pub mod center;
pub mod consumer;
pub mod contributor;

/// The service provider: it screens submissions, computes on them, and supplies the evidence.
pub mod provider {
    pub use crate::protocol::evaluation::{Evaluator, prove_results};
    pub use crate::protocol::rows::prove_rows;
    pub use crate::protocol::screening::screen;
}
