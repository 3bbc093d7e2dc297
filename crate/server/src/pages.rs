//! The web pages as static files, under a strict content security policy.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use axum::body::Bytes;
use axum::http::{Uri, header};
use axum::response::{IntoResponse, Response};

use crate::http::Refusal;
use crate::{Code, Error, Result};
use tpdm_native::market_file::{MarketFile, origin};

/// What to tell someone whose binary was built without them.
pub const NO_PAGES: &str = "this binary has no pages built in. Run `make build` in a checkout, and \
                            point it at the result with `--pages www/dist`";

/// Files, by their paths below the site's root.
#[derive(Clone, Default)]
pub struct Pages(pub BTreeMap<String, Bytes>);

impl Pages {
    /// Reads a built site into memory, so that no request ever names a path on disk.
    pub fn load(folder: &Path) -> Result<Self> {
        let (mut pages, mut folders) = (Self::default(), vec![(folder.to_owned(), String::new())]);
        let index = folder.join("index.html");
        index.metadata().map_err(Error::file(&index))?;
        while let Some((folder, prefix)) = folders.pop() {
            for entry in folder.read_dir().map_err(Error::file(&folder))? {
                let entry = entry.map_err(Error::file(&folder))?;
                let (path, name) =
                    (entry.path(), format!("{prefix}{}", entry.file_name().to_string_lossy()));
                if path.is_dir() {
                    folders.push((path, name + "/"));
                } else {
                    pages.0.insert(name, std::fs::read(&path).map_err(Error::file(&path))?.into());
                }
            }
        }
        Ok(pages)
    }

    /// The pages that anyone may host: all but the center's console.
    #[must_use]
    pub fn without_console(mut self) -> Self {
        self.0.retain(|name, _| !name.trim_start_matches("assets/").starts_with("console"));
        self
    }

    /// The site of one market: with its market file, and with the policy written into each page.
    pub fn for_market(mut self, market: &MarketFile) -> Result<Self> {
        let head = format!(
            "<head>\n<meta http-equiv=\"Content-Security-Policy\" content=\"{}\">",
            policy(market)?
        );
        for (_, page) in self.0.iter_mut().filter(|(name, _)| name.ends_with(".html")) {
            *page = String::from_utf8_lossy(page).replacen("<head>", &head, 1).into();
        }
        self.0.insert("market.json".into(), market.to_json().into());
        Ok(self)
    }

    pub(crate) fn serve(self: Arc<Self>, uri: &Uri) -> Response {
        let name = Some(&uri.path()[1.min(uri.path().len())..])
            .filter(|name| !name.is_empty())
            .unwrap_or("index.html");
        let Some(file) = self.0.get(name) else {
            let why = if name.ends_with(".html") && !self.0.contains_key("index.html") {
                NO_PAGES
            } else {
                "there is no such route"
            };
            return Refusal(Code::NotFound.because(why)).into_response();
        };
        // The bundler puts a hash of the contents into every asset's name.
        let caching = if name.starts_with("assets/") {
            "public, max-age=31536000, immutable"
        } else {
            "no-cache"
        };
        let kind = mime_guess::from_path(name).first_or_octet_stream();
        ([(header::CONTENT_TYPE, kind.as_ref()), (header::CACHE_CONTROL, caching)], file.clone())
            .into_response()
    }
}

/// The pages load nothing from elsewhere, and talk to the two holders alone.
pub fn policy(market: &MarketFile) -> Result<String> {
    Ok(format!(
        "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; worker-src 'self'; style-src 'self'; \
         img-src 'self'; connect-src 'self' {} {}; base-uri 'none'; form-action 'none'",
        source(&market.center.url)?,
        source(&market.provider.url)?
    ))
}

/// A holder, as a policy names it. A policy cannot hold an IPv6 address, so there only the port counts.
fn source(url: &str) -> Result<String> {
    let origin = origin(url)?;
    Ok(match origin.split_once('[').zip(origin.split_once(']')) {
        Some(((scheme, _), (_, port))) => format!("{scheme}*{port}"),
        None => origin,
    })
}
