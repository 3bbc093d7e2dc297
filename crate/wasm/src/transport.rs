//! One HTTP exchange with a holder, through the platform's `fetch`.

use js_sys::{Function, Promise, Uint8Array};
use tpdm_core::api::Code;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{
    AbortController, AbortSignal, Headers, ReferrerPolicy, RequestCredentials, RequestInit,
    RequestRedirect, Response,
};

use crate::{Error, global, parse_json, set, text};

const USUAL_TIMEOUT: i32 = 120_000;

/// A signal that fires with the caller's, or after a while. `AbortSignal.any` will not do: Safari
/// has it only from 17.4, and Node 20 lets the garbage collector take its timeout.
struct Deadline {
    signal: AbortSignal,
    abort: Function,
    timer: i32,
    outer: Option<AbortSignal>,
}

impl Deadline {
    fn new(milliseconds: i32, outer: Option<AbortSignal>) -> Result<Self, JsValue> {
        let controller = AbortController::new()?;
        let abort = js_sys::Reflect::get(&controller, &"abort".into())?;
        let abort: Function =
            abort.unchecked_into::<Function>().bind0(&controller).unchecked_into();
        let timer =
            global().set_timeout_with_callback_and_timeout_and_arguments_0(&abort, milliseconds)?;
        match &outer {
            Some(outer) if outer.aborted() => controller.abort(),
            Some(outer) => outer.add_event_listener_with_callback("abort", &abort)?,
            None => {}
        }
        Ok(Self { signal: controller.signal(), abort, timer, outer })
    }
}

impl Drop for Deadline {
    fn drop(&mut self) {
        global().clear_timeout_with_handle(self.timer);
        if let Some(outer) = &self.outer {
            let _ = outer.remove_event_listener_with_callback("abort", &self.abort);
        }
    }
}

/// Whether the answer was a success, and its body.
async fn fetch(
    url: &str,
    (body, token): (Option<Uint8Array>, Option<String>),
    deadline: Deadline,
) -> Result<(bool, Uint8Array), JsValue> {
    let (request, headers) = (RequestInit::new(), Headers::new()?);
    if let Some(body) = body {
        request.set_method("POST");
        request.set_body(&body);
    }
    if let Some(token) = token {
        headers.set("authorization", &format!("Bearer {token}"))?;
    }
    request.set_headers(&headers);
    request.set_signal(Some(&deadline.signal));
    request.set_credentials(RequestCredentials::Omit);
    request.set_redirect(RequestRedirect::Error);
    request.set_referrer_policy(ReferrerPolicy::NoReferrer);
    let response = JsFuture::from(global().fetch_with_str_and_init(url, &request)).await?;
    let response: Response = response.unchecked_into();
    let bytes = JsFuture::from(response.array_buffer()?).await?;
    Ok((response.ok(), Uint8Array::new(&bytes)))
}

/// One attempt at a call: a `POST` if it has a body. It throws the holder's refusal, or `unavailable`.
#[wasm_bindgen]
pub async fn exchange(
    holder: String,
    address: String,
    path: String,
    body: Option<Uint8Array>,
    token: Option<String>,
    timeout: Option<i32>,
    signal: Option<AbortSignal>,
) -> Result<Uint8Array, JsValue> {
    let url = format!("{}{path}", address.trim_end_matches('/'));
    let deadline = Deadline::new(timeout.unwrap_or(USUAL_TIMEOUT), signal)?;
    let cause = match fetch(&url, (body, token), deadline).await {
        Ok((true, reply)) => return Ok(reply),
        Ok((false, reply)) => {
            let refusal = parse_json(&reply.to_vec()).unwrap_or_default();
            // Only the caller cancels, and anything but our own JSON comes from a proxy.
            match text(&refusal, "code").as_deref() {
                None | Some("aborted" | "internal") => refusal,
                Some(_) => return Err(refusal),
            }
        }
        Err(cause) => cause,
    };
    let message =
        format!("the {holder} at {address} cannot be reached, or does not allow this site");
    let unavailable = Error::from(Code::Unavailable.because(message)).into();
    set(&unavailable, "cause", &cause);
    Err(unavailable)
}

/// Waits without holding the thread.
pub(crate) async fn sleep(milliseconds: i32) {
    let timer = Promise::new(&mut |wake, _| {
        let _ = global().set_timeout_with_callback_and_timeout_and_arguments_0(&wake, milliseconds);
    });
    let _ = JsFuture::from(timer).await;
}
