//! The registration center and the service provider: two HTTP servers that share no state.
//!
//! Routes are thin, SQL lives in [`store`], and everything cryptographic is `tpdm-core`'s.

pub mod center;
pub mod conduct;
pub mod holder;
pub mod http;
mod jobs;
pub mod node;
pub mod pages;
pub mod provider;
pub mod store;

use tpdm_core::api::{Code, Error, Result};
