//! Auditing without a market: in a helper worker, and from a saved record.

use js_sys::{Function, Uint8Array};
use tpdm_core::audit::Audit;
use tpdm_core::audit::record::Record;
use tpdm_core::client::{Activity, Progress};
use tpdm_core::market::Market;
use wasm_bindgen::prelude::*;

use crate::host::Outside;
use crate::{Result, rng, to_js};

/// A helper's copy of an audit.
#[wasm_bindgen]
pub struct Examiner(Audit);

#[wasm_bindgen]
impl Examiner {
    /// From the head of the audit's record.
    #[wasm_bindgen(constructor)]
    pub fn new(head: &[u8]) -> Result<Examiner> {
        Ok(Self(Record::from_bytes(head)?.reopen(None, &mut rng())))
    }

    /// Checks one step's replies.
    pub fn examine(&self, step: usize, replies: Vec<Uint8Array>) -> JsValue {
        let replies: Vec<_> = replies.iter().map(Uint8Array::to_vec).collect();
        to_js(&self.0.examine(step, &replies, &mut rng()))
    }
}

/// Audits a record again, and returns `[report, the keys that it names]`.
#[wasm_bindgen(js_name = verifyRecord)]
pub fn verify_record(record: &[u8], pinned: Option<Vec<u8>>, outside: Function) -> Result<JsValue> {
    let pinned = pinned.map(|keys| Market::from_bytes(&keys)).transpose()?;
    let (record, outside) = (Record::from_bytes(record)?, Outside(outside));
    let keys = hex::encode(record.market().to_bytes());
    let notify = |done, total| {
        let progress = Progress { stage: Activity::Auditing, done, total, checks: &[] };
        let _ = outside.tell("progress", &[to_js(&progress)]);
    };
    Ok(to_js(&(record.verify(pinned.as_ref(), notify, &mut rng()), keys)))
}
