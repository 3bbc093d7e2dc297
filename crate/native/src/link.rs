//! Calls to a holder, from the other one or from a client.

use std::time::Duration;

use reqwest::{Client, Method, header};
use serde::{Serialize, de::DeserializeOwned};
use tpdm_core::market::Holder;
use tpdm_core::primitives::signing::SigningKey;

use crate::call_signature::authorization;
use crate::market_file::origin;
use crate::support::parse_json;
use crate::{Code, Error, Result};

/// Above the largest honest reply: the distances of the largest round.
const MOST_REPLY_BYTES: usize = 64 << 20;
/// Long enough for a holder to add up a million rows.
const USUAL_PATIENCE: Duration = Duration::from_secs(600);

/// The way to one holder.
#[derive(Clone)]
pub struct Link {
    holder: Holder,
    url: String,
    client: Client,
    key: Option<SigningKey>,
}

impl Link {
    /// A link to the holder at `url`.
    pub fn new(holder: Holder, url: &str) -> Result<Self> {
        // It fails only if a provider is installed already.
        let _ = rustls::crypto::aws_lc_rs::default_provider().install_default();
        let origin = origin(url)?;
        let mut client = Client::builder()
            .redirect(reqwest::redirect::Policy::none())
            .connect_timeout(Duration::from_secs(10))
            // Shorter than the servers' patience with an idle connection.
            .pool_idle_timeout(Duration::from_secs(5));
        if origin.starts_with("http:") {
            // Plain HTTP is for loopback: it needs no proxy, and no certificates from the system.
            client = client.no_proxy().tls_certs_only([]);
        }
        let client = client.build().map_err(Error::internal)?;
        Ok(Self { holder, url: url.trim_end_matches('/').to_owned(), client, key: None })
    }

    /// The same link, with every call signed as the other holder's.
    #[must_use]
    pub fn signed_by(self, key: SigningKey) -> Self {
        Self { key: Some(key), ..self }
    }

    /// Starts a `GET`.
    pub fn get(&self, path: &str) -> Call<'_> {
        Call {
            link: self,
            method: Method::GET,
            path: path.to_owned(),
            body: Vec::new(),
            token: None,
            patience: USUAL_PATIENCE,
        }
    }

    /// Starts a `POST`.
    pub fn post(&self, path: &str) -> Call<'_> {
        Call { method: Method::POST, ..self.get(path) }
    }

    fn unavailable(&self, cause: &dyn std::error::Error) -> Error {
        let cause =
            std::iter::successors(Some(cause), |cause| cause.source()).last().unwrap_or(cause);
        Code::Unavailable.because(format!(
            "the {} at {} cannot be reached: {cause}",
            self.holder.name(),
            self.url
        ))
    }
}

/// A call that has not been sent.
#[derive(Clone)]
#[must_use]
pub struct Call<'a> {
    link: &'a Link,
    method: Method,
    path: String,
    body: Vec<u8>,
    token: Option<&'a str>,
    patience: Duration,
}

impl<'a> Call<'a> {
    /// With these bytes as its body.
    pub fn body(self, body: Vec<u8>) -> Self {
        Self { body, ..self }
    }

    /// With JSON as its body.
    pub fn json(self, body: &impl Serialize) -> Self {
        self.body(serde_json::json!(body).to_string().into_bytes())
    }

    /// With an account's token, or the operator's.
    pub fn bearer(self, token: &'a str) -> Self {
        Self { token: Some(token), ..self }
    }

    /// Giving up sooner than usual.
    pub fn within(self, patience: Duration) -> Self {
        Self { patience, ..self }
    }

    /// Sends it, and returns the reply's body or the holder's refusal.
    pub async fn bytes(self) -> Result<Vec<u8>> {
        let Self { link, method, path, body, token, patience } = self;
        let mut request =
            link.client.request(method, format!("{}{path}", link.url)).timeout(patience);
        if let Some(token) = token {
            Code::InvalidArgument
                .unless(token.bytes().all(|byte| byte.is_ascii_graphic()), "that is not a token")?;
            request = request.bearer_auth(token);
        } else if let Some(key) = &link.key {
            request = request.header(header::AUTHORIZATION, authorization(key, &path, &body));
        }
        let mut response =
            request.body(body).send().await.map_err(|error| link.unavailable(&error))?;
        let mut reply = Vec::new();
        while let Some(chunk) = response.chunk().await.map_err(|error| link.unavailable(&error))? {
            Code::TooLarge.unless(
                reply.len() + chunk.len() <= MOST_REPLY_BYTES,
                "the reply is larger than any honest one",
            )?;
            reply.extend_from_slice(&chunk);
        }
        if response.status().is_success() {
            return Ok(reply);
        }
        Err(match serde_json::from_slice::<Error>(&reply) {
            // Between holders this is a clock or a setting, and no verdict on what was sent.
            Ok(error) if link.key.is_some() && error.code == Code::Unauthorized => {
                link.unavailable(&error)
            }
            Ok(error) => error.code.because(error.message.replace(char::is_control, " ")),
            Err(_) => {
                link.unavailable(&Error::internal(format!("it answered {}", response.status())))
            }
        })
    }

    /// Sends it, and reads the reply as JSON.
    pub async fn parse<T: DeserializeOwned>(self) -> Result<T> {
        parse_json(&self.bytes().await?)
    }
}
