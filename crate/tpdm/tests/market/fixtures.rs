//! A market that an earlier release has left behind, served again.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use tpdm::home::Home;
use tpdm_core::market::Holder;
use tpdm_native::market_file::MarketFile;

use crate::backups::tamper;
use crate::cluster::{Process, free_address};

pub fn fixtures(version: u8) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/version-{version}"))
}

/// Git keeps no permissions, and secrets must be private.
fn copy(from: &Path, to: &Path) {
    for entry in from.read_dir().unwrap().map(Result::unwrap) {
        let (from, to) = (entry.path(), to.join(entry.file_name()));
        if from.is_dir() {
            fs::create_dir(&to).unwrap();
            copy(&from, &to);
        } else {
            fs::copy(from, &to).unwrap();
            fs::set_permissions(to, fs::Permissions::from_mode(0o600)).unwrap();
        }
    }
}

pub struct Revived {
    pub servers: Vec<Process>,
    /// A copy of the fixtures.
    pub folder: TempDir,
    pub file: MarketFile,
}

/// `loss` is SQL by which one holder first forgets something.
pub async fn revive(version: u8, loss: Option<(Holder, &str)>) -> Revived {
    let (folder, mut servers) = (tempfile::tempdir().unwrap(), Vec::new());
    copy(&fixtures(version), folder.path());
    let mut file = MarketFile::load(&folder.path().join("center/market.json")).unwrap();
    let addresses = [free_address(), free_address()].map(|address| address.to_string());
    [file.center.url, file.provider.url] =
        addresses.each_ref().map(|address| format!("http://{address}"));
    for (holder, address) in Holder::BOTH.into_iter().zip(&addresses) {
        let home = Home::open(&folder.path().join(holder.name()), holder).unwrap();
        fs::write(home.market_path(), file.to_json()).unwrap();
        // Operators' commands find their server by this.
        let settings = home.folder.join("config.toml");
        let listen = format!("listen = \"{address}\"\n# was ");
        fs::write(
            &settings,
            fs::read_to_string(&settings).unwrap().replacen("listen = ", &listen, 1),
        )
        .unwrap();
        if let Some((_, sql)) = loss.filter(|(forgetful, _)| *forgetful == holder) {
            tamper(&home.folder, sql).await;
        }
        servers.push(Process::start(&home, &["serve"]).await);
    }
    Revived { servers, folder, file }
}
