//! What servers and the native client both need: calls to a holder, the market and round files, the
//! clock and the thread pool.

pub mod call_signature;
pub mod cautions;
pub mod forecast;
pub mod link;
pub mod market_file;
mod number;
pub mod plan;
pub mod review;
pub mod support;
pub mod survey_plan;
pub mod words;

use tpdm_core::api::{Code, Error, Result};
