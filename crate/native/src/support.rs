//! The clock, the thread pool and secret tokens: what the core leaves to its host.

use std::time::{SystemTime, UNIX_EPOCH};

use serde::de::DeserializeOwned;
use sha2::{Digest, Sha256};
use tpdm_core::Rng;
use tpdm_core::market::offer::MOST_TEXT_BYTES;
use tpdm_core::primitives::{Hash, random_bytes};

use crate::{Code, Error, Result};

/// Seconds since 1970.
pub fn now() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs())
}

/// The number of threads that share heavy work.
pub fn cores() -> usize {
    rayon::current_num_threads()
}

/// Runs heavy work off the threads that serve requests.
pub async fn compute<T: Send + 'static>(
    work: impl FnOnce(&mut Rng) -> Result<T> + Send + 'static,
) -> Result<T> {
    tokio::task::spawn_blocking(move || work(&mut rand::rng())).await.map_err(Error::internal)?
}

/// A fresh secret of 160 bits. The prefix says what it is, and keeps it text in a spreadsheet.
pub fn new_token(prefix: &str) -> String {
    format!("{prefix}_{}", hex::encode(random_bytes::<20>(&mut rand::rng())))
}

/// SHA-256. Tokens are stored and compared as this, so a copy of the database signs nobody in.
pub fn hash(bytes: impl AsRef<[u8]>) -> Hash {
    Sha256::digest(bytes).into()
}

/// Refuses a text that is empty, long, or could drive a terminal.
pub fn require_text(what: &str, text: &str) -> Result<()> {
    let plain = !text.chars().any(|c| c.is_control() && c != '\n');
    let valid = plain && !text.trim().is_empty() && text.len() <= MOST_TEXT_BYTES;
    Code::InvalidArgument
        .unless(valid, &format!("{what} needs 1 to {MOST_TEXT_BYTES} bytes of plain text"))
}

/// Reads JSON that came over HTTP.
pub fn parse_json<T: DeserializeOwned>(body: &[u8]) -> Result<T> {
    serde_json::from_slice(body)
        .map_err(|error| Code::Malformed.because(format!("the JSON is not as expected: {error}")))
}
