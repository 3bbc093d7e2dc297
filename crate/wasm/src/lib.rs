//! Thin bindings of `tpdm-core` for the contributor and the consumer.
//!
//! They do no I/O. The npm package wraps them, and is the public interface.

mod audit;
mod board;
mod round;

use rand_core::UnwrapErr;
use serde::Serialize;
use wasm_bindgen::prelude::*;

pub use self::audit::{Audit, verify_record};
pub use self::board::{read_checkpoint, read_page, verify_history};
pub use self::round::{Round, public_key};

/// The core's error, which JavaScript receives as an `Error` with a `code`.
#[derive(Debug)]
pub struct Error(pub tpdm_core::Error);

type Result<T> = std::result::Result<T, Error>;

impl From<tpdm_core::Error> for Error {
    fn from(error: tpdm_core::Error) -> Self {
        Self(error)
    }
}

impl From<serde_wasm_bindgen::Error> for Error {
    fn from(_: serde_wasm_bindgen::Error) -> Self {
        Self(tpdm_core::Error::Malformed("a value is not of the expected shape"))
    }
}

impl From<Error> for JsValue {
    fn from(Error(error): Error) -> Self {
        let thrown = js_sys::Error::new(&error.to_string());
        // Setting a property of a fresh object cannot fail.
        let _ = js_sys::Reflect::set(&thrown, &"code".into(), &error.code().into());
        thrown.into()
    }
}

/// The platform's `crypto.getRandomValues`.
fn rng() -> UnwrapErr<getrandom::SysRng> {
    UnwrapErr(getrandom::SysRng)
}

fn to_js(value: &impl Serialize) -> Result<JsValue> {
    Ok(value.serialize(&serde_wasm_bindgen::Serializer::json_compatible())?)
}
