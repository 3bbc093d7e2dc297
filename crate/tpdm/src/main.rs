//! The `tpdm` command.

use std::process::ExitCode;

use tpdm_server::pages::Pages;

/// The pages, if `make build` has made them.
#[derive(rust_embed::Embed)]
#[folder = "../../www/dist"]
#[allow_missing = true]
struct Site;

fn main() -> ExitCode {
    let file = |name: std::borrow::Cow<str>| {
        Some((name.to_string(), Site::get(&name)?.data.into_owned().into()))
    };
    tpdm::cli::run(Pages(Site::iter().filter_map(file).collect()))
}
