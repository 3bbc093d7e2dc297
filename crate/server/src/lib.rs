//! The registration center and the service provider: two HTTP servers that share no state.
//!
//! Routes are thin, SQL lives in [`store`], and everything cryptographic is `tpdm-core`'s.

pub mod api;
pub mod center;
pub mod conduct;
mod error;
pub mod holder;
pub mod http;
mod jobs;
pub mod market_file;
pub mod node;
pub mod pages;
pub mod plan;
pub mod provider;
pub mod store;
pub mod support;

pub use error::{Code, Error, Result};
