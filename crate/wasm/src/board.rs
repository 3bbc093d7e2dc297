//! The public board.

use tpdm_core::protocol::board::{Checkpoint, Page};
use tpdm_core::protocol::market::Market;
use wasm_bindgen::prelude::*;

use crate::{Result, to_js};

fn checkpoint(keys: &[u8], bytes: &[u8]) -> Result<Checkpoint> {
    Ok(Checkpoint::from_bytes(&Market::from_bytes(keys)?, bytes)?)
}

/// A verified checkpoint's `[size, root]`.
#[wasm_bindgen(js_name = readCheckpoint)]
pub fn read_checkpoint(keys: &[u8], bytes: &[u8]) -> Result<JsValue> {
    let head = checkpoint(keys, bytes)?.head();
    to_js(&(head.size, head.root))
}

/// Checks that of two checkpoints, the larger extends the smaller.
#[wasm_bindgen(js_name = verifyHistory)]
pub fn verify_history(keys: &[u8], kept: &[u8], seen: &[u8], proof: &[u8]) -> Result<()> {
    Ok(checkpoint(keys, seen)?.verify_history(checkpoint(keys, kept)?.head(), proof)?)
}

/// The entries from `from` up to `to`, verified under a checkpoint.
#[wasm_bindgen(js_name = readPage)]
pub fn read_page(keys: &[u8], under: &[u8], from: f64, to: f64, page: &[u8]) -> Result<JsValue> {
    to_js(
        &Page::from_bytes(&checkpoint(keys, under)?.head(), from as u64..to as u64, page)?.entries,
    )
}
