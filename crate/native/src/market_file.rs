//! The market file: where both holders are, and the keys that a client pins.

use std::net::IpAddr;
use std::path::Path;

use reqwest::Url;
use serde::{Deserialize, Serialize};
use tpdm_core::market::{Holder, Market};
use tpdm_core::primitives::signing::PublicKey;

use crate::{Code, Error, Result};
use tpdm_core::api::Hex;

/// Where one holder is, and its key.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Address {
    /// The URL that its routes are under.
    pub url: String,
    /// Its Ed25519 key.
    pub key: Hex,
    /// Who runs it.
    #[serde(flatten)]
    pub organisation: Organisation,
}

/// What the pages say of a holder's organisation.
#[derive(Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Organisation {
    /// Its name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// How members reach it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub contact: Option<String>,
    /// Its privacy notice, or that notice's address.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub privacy: Option<String>,
}

/// The address of a page, with values in its fragment, which no server is sent.
pub fn page_link(site: &str, page: &str, fragment: &[(&str, &str)]) -> Result<String> {
    let mut link =
        Url::parse(&format!("{}/{page}", site.trim_end_matches('/'))).map_err(Error::internal)?;
    let pairs = Url::parse_with_params(link.as_str(), fragment).map_err(Error::internal)?;
    link.set_fragment(pairs.query().filter(|_| !fragment.is_empty()));
    Ok(link.into())
}

/// The origin of an `http` or `https` URL, as a browser names it.
pub fn origin(url: &str) -> Result<String> {
    let parsed = Url::parse(url).ok().filter(|url| {
        let plain = url.query().is_none() && url.fragment().is_none() && url.username().is_empty();
        plain && url.password().is_none() && ["http", "https"].contains(&url.scheme())
    });
    let origin = parsed.map(|url| url.origin().ascii_serialization());
    // An origin goes into headers and pages, where these would end it.
    origin.filter(|origin| !origin.contains([';', ',', '"', '\'', '&'])).ok_or_else(|| {
        Code::InvalidArgument
            .because(format!("“{url}” is not an address such as https://center.example.org"))
    })
}

/// Refuses a holder's address at which tokens and credentials would cross a network in the clear.
pub fn require_safe(url: &str) -> Result<()> {
    let origin = Url::parse(&origin(url)?).map_err(Error::internal)?;
    let host = origin.host_str().unwrap_or_default().trim_matches(['[', ']']);
    let loopback =
        host == "localhost" || host.parse().is_ok_and(|address: IpAddr| address.is_loopback());
    let message =
        format!("{url} must begin with https://, since it is not on this machine's loopback");
    Code::InvalidArgument.unless(loopback || origin.scheme() == "https", &message)
}

/// Both holders' addresses.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct MarketFile {
    /// The format's version: 1.
    pub version: u32,
    /// The registration center.
    pub center: Address,
    /// The service provider.
    pub provider: Address,
}

impl MarketFile {
    /// Reads and validates a file.
    pub fn load(path: &Path) -> Result<Self> {
        let text = std::fs::read_to_string(path).map_err(Error::file(path))?;
        let file: Self =
            serde_json::from_str(text.trim_start_matches('\u{feff}')).map_err(Error::file(path))?;
        file.market().map_err(Error::file(path))?;
        Ok(file)
    }

    /// The file's text.
    pub fn to_json(&self) -> String {
        format!("{:#}\n", serde_json::json!(self))
    }

    /// One holder's address.
    pub fn address(&self, holder: Holder) -> &Address {
        [&self.center, &self.provider][holder as usize]
    }

    /// The pinned keys, if the whole file is valid.
    pub fn market(&self) -> Result<Market> {
        Code::UnsupportedVersion
            .unless(self.version == 1, "the market file is of a later version: update tpdm")?;
        let key = |address: &Address| {
            require_safe(&address.url).and_then(|()| Ok(PublicKey::from_bytes(&address.key.0)?))
        };
        Ok(Market::new(key(&self.center)?, key(&self.provider)?)?)
    }
}
