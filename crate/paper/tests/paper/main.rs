//! The printed scheme on its own, beside ours, and under the attacks that ours was changed to stop.
#![allow(clippy::unwrap_used, reason = "the helpers are test code too")]

mod agreement;
mod as_designed;
mod data_attacks;
mod isolation;
mod markets;
mod signature_attacks;
