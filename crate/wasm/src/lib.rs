//! The core's client in a browser or in Node. The npm package wraps it, and is the public interface.
//!
//! A [`Client`] usually runs in a worker. Its calls and its storage go through the package to the
//! thread that the user called from, where [`exchange`] makes each call.

mod audit;
mod client;
mod host;
mod transport;
mod values;

use js_sys::Reflect;
use rand_core::UnwrapErr;
use serde::Serialize;
use serde::de::DeserializeOwned;
use tpdm_core::api::{self, Code};
use wasm_bindgen::prelude::*;
use web_sys::WorkerGlobalScope;

pub use self::audit::{Examiner, verify_record};
pub use self::client::Client;
pub use self::transport::exchange;

/// Fits a formula to the `totals` of an audit's claim.
#[wasm_bindgen]
pub fn regress(totals: &[u8], formula: &str) -> Result<JsValue> {
    Ok(to_js(&tpdm_core::statistics::regression::regress(totals, formula)?))
}

/// An error that JavaScript receives as an `Error` with a `code`.
#[derive(Debug)]
pub struct Error(api::Error);

type Result<T> = std::result::Result<T, Error>;

impl<E: Into<api::Error>> From<E> for Error {
    fn from(error: E) -> Self {
        Self(error.into())
    }
}

impl From<Error> for JsValue {
    fn from(Error(error): Error) -> Self {
        let thrown = js_sys::Error::new(&error.message).into();
        set(&thrown, "code", &to_js(&error.code));
        thrown
    }
}

/// The platform's `crypto.getRandomValues`.
fn rng() -> UnwrapErr<getrandom::SysRng> {
    UnwrapErr(getrandom::SysRng)
}

/// Pages, workers and Node all have the `fetch` and the timers of this type.
fn global() -> WorkerGlobalScope {
    js_sys::global().unchecked_into()
}

/// A property, if there is one and it is a string.
fn text(object: &JsValue, name: &str) -> Option<String> {
    Reflect::get(object, &name.into()).ok()?.as_string()
}

fn set(fresh_object: &JsValue, name: &str, value: &JsValue) {
    let _ = Reflect::set(fresh_object, &name.into(), value);
}

/// Only a number beyond 2⁵³ has no such form, and it becomes `undefined`.
fn to_js(value: &impl Serialize) -> JsValue {
    value.serialize(&serde_wasm_bindgen::Serializer::json_compatible()).unwrap_or_default()
}

fn from_js<T: DeserializeOwned>(value: JsValue) -> api::Result<T> {
    T::deserialize(values::Plain(value)).map_err(|error| Code::Malformed.because(error.to_string()))
}

fn parse_json(json: &[u8]) -> Option<JsValue> {
    js_sys::JSON::parse(str::from_utf8(json).ok()?).ok()
}
