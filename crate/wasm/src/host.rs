//! Transport, storage and workers for the core's client, all behind one function of the package's.

use std::cell::Cell;
use std::sync::Arc;

use js_sys::{Array, Function, JSON, Promise, Uint8Array};
use serde::de::DeserializeOwned;
use tpdm_core::api::{Code, Error, Result};
use tpdm_core::audit::{Audit, Findings};
use tpdm_core::client::{Call, Evidence, Host, Progress, Purchase, Slot, Work};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;

use crate::{from_js, parse_json, rng, text, to_js, transport};

/// `(name, ...arguments)`, which returns a promise. `js/src/host.ts` has the names.
#[derive(Clone)]
pub(crate) struct Outside(pub Function);

impl Outside {
    pub fn tell(&self, name: &str, arguments: &[JsValue]) -> Promise {
        let arguments: Array = [&name.into()].into_iter().chain(arguments).collect();
        self.0
            .apply(&JsValue::NULL, &arguments)
            .map_or_else(|thrown| Promise::reject(&thrown), JsCast::unchecked_into)
    }

    async fn ask(&self, name: &str, arguments: &[JsValue]) -> Result<JsValue> {
        JsFuture::from(self.tell(name, arguments)).await.map_err(|thrown| {
            let code =
                match text(&thrown, "code").filter(|code| name == "send" && code != "aborted") {
                    // The transport has already made an outage of a holder's `internal`.
                    Some(code) => Some(Code::named(&code))
                        .filter(|code| *code != Code::Internal)
                        .unwrap_or(Code::Unknown),
                    None => Code::Halted,
                };
            code.because(text(&thrown, "message").unwrap_or_default())
        })
    }
}

pub(crate) struct Package {
    pub outside: Outside,
    /// The most workers that may compute at once.
    pub workers: usize,
    pub has_helpers: Cell<bool>,
}

pub(crate) struct Turn(Outside, JsValue);

impl Drop for Turn {
    fn drop(&mut self) {
        let _ = self.0.tell("unlock", std::slice::from_ref(&self.1));
    }
}

/// A slot's key in the user's storage, behind the market's own prefix.
fn key(slot: Slot) -> JsValue {
    match slot {
        Slot::Checkpoint => "checkpoint".into(),
        Slot::Submission(round, account) => format!("submission/{round}/{account}"),
        Slot::Void(digest) => format!("void/{digest}"),
        Slot::Superseded(digest) => format!("superseded/{digest}"),
        Slot::Admission(digest) => format!("admission/{digest}"),
        Slot::Receipt(digest) => format!("receipt/{digest}"),
        Slot::Purchase(round, account, None) => format!("purchase/{round}/fit/{account}"),
        Slot::Purchase(round, account, Some(question)) => {
            let profile: Vec<_> = question.rounded.iter().map(ToString::to_string).collect();
            format!("purchase/{round}/{}/{}/{account}", profile.join(","), question.bound)
        }
        Slot::Verdict(ticket) => format!("verdict/{}", hex::encode(ticket)),
        Slot::Transfers(ticket) => format!("transfers/{}", hex::encode(ticket)),
        Slot::Spoiled(profile) => format!("spoiled/{}", hex::encode(profile)),
    }
    .into()
}

fn damaged() -> Error {
    Code::Malformed.because("an item in the storage is damaged")
}

pub(crate) fn bytes(bytes: &[u8]) -> JsValue {
    Uint8Array::from(bytes).into()
}

impl Package {
    async fn item(&self, slot: Slot<'_>) -> Result<Option<String>> {
        Ok(self.outside.ask("get", &[key(slot)]).await?.as_string())
    }
}

impl Host for Package {
    type Lock = Turn;

    const FILES_BY_TOKEN: bool = false;

    async fn send(&self, call: &Call<'_>) -> Result<Vec<u8>> {
        let (holder, path) = (call.holder.name().into(), call.path.as_str().into());
        let arguments =
            [holder, path, call.body.map(bytes).into(), call.token.into(), call.timeout.into()];
        Ok(self.outside.ask("send", &arguments).await?.unchecked_into::<Uint8Array>().to_vec())
    }

    fn parse<T: DeserializeOwned>(&self, json: &[u8]) -> Option<T> {
        from_js(parse_json(json)?).ok()
    }

    async fn load(&self, slot: Slot<'_>) -> Result<Option<Vec<u8>>> {
        self.item(slot).await?.map(|item| hex::decode(item).map_err(|_| damaged())).transpose()
    }

    async fn store(&self, slot: Slot<'_>, bytes: &[u8]) -> Result<()> {
        self.outside.ask("set", &[key(slot), hex::encode(bytes).into()]).await.map(drop)
    }

    async fn load_purchase(&self, slot: Slot<'_>) -> Result<Option<Purchase>> {
        self.item(slot)
            .await?
            .map(|item| self.parse(item.as_bytes()).ok_or_else(damaged))
            .transpose()
    }

    async fn store_purchase(&self, slot: Slot<'_>, purchase: &Purchase) -> Result<()> {
        let json = JSON::stringify(&to_js(purchase)).map_err(|_| damaged())?;
        self.outside.ask("set", &[key(slot), json.into()]).await.map(drop)
    }

    async fn lock(&self, slot: Slot<'_>) -> Result<Turn> {
        self.outside.ask("lock", &[key(slot)]).await.map(|_| Turn(self.outside.clone(), key(slot)))
    }

    fn now(&self) -> u64 {
        js_sys::Date::now() as u64
    }

    async fn sleep(&self, milliseconds: u32) {
        transport::sleep(milliseconds as i32).await;
    }

    fn show(&self, progress: Progress<'_>) {
        let _ = self.outside.tell("progress", &[to_js(&progress)]);
    }

    async fn compute<T>(&self, work: Work<T>) -> Result<T> {
        work(&mut rng())
    }

    fn lanes(&self) -> usize {
        self.workers.max(1)
    }

    // With helpers, this worker only fetches for them: they would wait for any step that it took itself.
    async fn examine(
        &self,
        audit: &Arc<Audit>,
        step: usize,
        replies: &Arc<Evidence>,
    ) -> Result<Findings> {
        let lanes = self.workers.min(audit.steps());
        if lanes < 2 {
            return Ok(audit.examine(step, replies, &mut rng()));
        }
        if !self.has_helpers.replace(true) {
            let _ = self.outside.tell("hire", &[lanes.into(), bytes(&audit.record_head())]);
        }
        let replies: Array = replies.iter().map(|reply| bytes(reply)).collect();
        from_js(self.outside.ask("examine", &[step.into(), replies.into()]).await?)
    }
}
