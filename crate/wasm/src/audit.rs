//! The audit, step by step, and saved records.

use std::num::NonZeroU32;

use js_sys::{Array, Function, Uint8Array};
use tpdm_core::audit::record::Record;
use tpdm_core::audit::{self, Case, Scope};
use tpdm_core::protocol::market::Market;
use wasm_bindgen::prelude::*;

use crate::{Result, Round, rng, to_js};

/// An audit under way.
#[wasm_bindgen]
pub struct Audit(audit::Audit);

#[wasm_bindgen]
impl Audit {
    /// Checks what was bought. With a `sample` of 0 it audits all rows.
    #[wasm_bindgen(constructor)]
    #[allow(clippy::too_many_arguments, reason = "the bindings take only plain values")]
    pub fn new(
        round: &Round,
        seed: &[u8],
        ticket: &[u8],
        seal: Vec<u8>,
        query: Vec<u8>,
        outcome: Vec<u8>,
        pinned: &[u8],
        sample: u32,
    ) -> Result<Audit> {
        let consumer = round.consumer(seed, ticket)?;
        let scope = NonZeroU32::new(sample).map_or(Scope::All, |size| consumer.sample(size));
        let case = Case { round: round.0.to_bytes(), seal, query, outcome };
        let pinned = pinned.try_into().ok();
        Ok(Self(audit::Audit::begin(*round.0.market(), case, pinned, scope, &mut rng())))
    }

    /// What every later audit of the purchase is held to.
    pub fn pin(&self) -> Option<Vec<u8>> {
        self.0.pin().map(Vec::from)
    }

    /// The same audit in another worker, from the head of its record.
    pub fn reopen(head: &[u8]) -> Result<Audit> {
        Ok(Self(Record::from_bytes(head)?.reopen(None, &mut rng())))
    }

    /// The start of its record.
    #[wasm_bindgen(js_name = recordHead)]
    pub fn record_head(&self) -> Vec<u8> {
        self.0.record_head()
    }

    /// One reply, as it stands in a record.
    pub fn frame(reply: &[u8]) -> Vec<u8> {
        audit::record::frame(reply)
    }

    /// The checkpoint that it holds everything to.
    pub fn checkpoint(&self) -> Option<Vec<u8>> {
        self.0.checkpoint().map(|checkpoint| checkpoint.to_bytes())
    }

    /// The number of steps.
    pub fn steps(&self) -> usize {
        self.0.steps()
    }

    /// One step's requests, each as `[holder, bytes]`.
    pub fn requests(
        &self,
        step: usize,
        round: &Round,
        seed: &[u8],
        ticket: &[u8],
    ) -> Result<Array> {
        let requests = self.0.requests(step, &round.consumer(seed, ticket)?).into_iter();
        Ok(requests
            .map(|(holder, bytes)| Array::of2(&holder.name().into(), &Uint8Array::from(&bytes[..])))
            .collect())
    }

    /// Checks one step's replies.
    pub fn examine(&self, step: usize, replies: Vec<Uint8Array>) -> Result<JsValue> {
        let replies: Vec<_> = replies.iter().map(Uint8Array::to_vec).collect();
        to_js(&self.0.examine(step, &replies, &mut rng()))
    }

    /// Takes in the next step's findings, and tells whether the audit has failed.
    pub fn absorb(&mut self, findings: JsValue) -> Result<bool> {
        self.0.absorb(serde_wasm_bindgen::from_value(findings)?);
        Ok(self.0.has_failed())
    }

    /// The state of every check.
    pub fn report(&self) -> Result<JsValue> {
        to_js(&self.0.report())
    }
}

/// Audits a record again, and returns `[report, the keys that it names]`.
#[wasm_bindgen(js_name = verifyRecord)]
pub fn verify_record(
    record: &[u8],
    pinned: Option<Vec<u8>>,
    progress: &Function,
) -> Result<JsValue> {
    let pinned = pinned.map(|keys| Market::from_bytes(&keys)).transpose()?;
    let record = Record::from_bytes(record)?;
    let keys = record.market().to_bytes();
    // A callback that throws must not stop the audit.
    let notify =
        |done: usize, total: usize| _ = progress.call2(&JsValue::NULL, &done.into(), &total.into());
    to_js(&(record.verify(pinned.as_ref(), notify, &mut rng()), keys))
}
