//! From a person's values to a verified row under the seal.

pub mod contributor;
pub mod credential;
pub mod rows;
pub mod screening;
pub mod submission;
pub mod tracing;
