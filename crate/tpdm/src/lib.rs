//! The `tpdm` command: operators' and analysts' tools, simulations and the demo.
//!
//! This library exists for the binary and its tests. The public interface is the command line.

mod answers;
mod backup;
pub mod cheat;
pub mod cli;
pub mod client;
mod demo;
mod files;
pub mod home;
pub mod local;
mod moving;
mod output;
pub mod progress;
mod signals;
mod simulate;

use tpdm_core::api::{Code, Error, Result};

/// Makes an error of a table that cannot be read.
fn bad_table(error: tpdm_table::Error) -> Error {
    Code::InvalidArgument.because(error.to_string())
}
