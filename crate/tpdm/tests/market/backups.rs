//! The ways in which a holder's folder is copied and put back, and the commands for them.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use serde_json::Value;
use sqlx::{AnyConnection, AssertSqlSafe, Connection, Executor};
use tempfile::TempDir;
use tpdm_core::api::Phase;
use tpdm_core::market::Holder::{self, Center};
use tpdm_core::market::offer::Service::Means;
use tpdm_native::plan::Plan;
use tpdm_server::store::Location;

use crate::cluster::*;
use crate::scene::*;

pub const DATABASE: &str = "tpdm.sqlite";

/// Runs an operator's command on a folder. A refusal gives its message.
pub async fn tpdm(holder: Holder, folder: &Path, arguments: &[&str]) -> Result<Value, String> {
    let mut command = Command::new(binary());
    command.arg(holder.name()).args(arguments).args(["--json", "--dir"]).arg(folder);
    let output = tokio::task::spawn_blocking(move || command.output().unwrap()).await.unwrap();
    let printed = output.status.success().then(|| serde_json::from_slice(&output.stdout).unwrap());
    printed.ok_or_else(|| String::from_utf8_lossy(&output.stderr).into())
}

pub async fn connect(folder: &Path) -> AnyConnection {
    sqlx::any::install_default_drivers();
    let location = Location::Sqlite { path: folder.join(DATABASE), durable: true };
    AnyConnection::connect(&location.url()).await.unwrap()
}

/// Changes a folder's database behind its holder's back.
pub async fn tamper(folder: &Path, sql: &str) {
    let mut connection = connect(folder).await;
    connection.execute(AssertSqlSafe(sql.to_owned())).await.unwrap();
    connection.close().await.unwrap();
}

fn files(folder: &Path) -> Vec<(String, Vec<u8>)> {
    let entries = folder.read_dir().unwrap().map(Result::unwrap);
    let mut files: Vec<_> = entries
        .map(|entry| (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap()))
        .collect();
    files.sort();
    files
}

fn copy_files(from: &Path, to: &Path) {
    for entry in from.read_dir().unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
    }
}

/// How a holder loses its memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loss {
    /// The whole folder is gone, and `restore` makes it anew.
    Restore,
    /// The database alone goes back, as with `pg_restore` or a failover.
    Rewind,
}

impl Cluster {
    pub fn folder(&self, holder: Holder) -> &Path {
        &self.homes[holder as usize].folder
    }

    pub async fn run(&self, holder: Holder, arguments: &[&str]) -> Result<Value, String> {
        tpdm(holder, self.folder(holder), arguments).await
    }

    pub async fn back_up(&self, holder: Holder) -> TempDir {
        let backup = tempfile::tempdir().unwrap();
        self.run(holder, &["backup", backup.path().to_str().unwrap()]).await.unwrap();
        backup
    }

    /// Takes a stopped holder back to a backup.
    pub async fn lose(&self, holder: Holder, loss: Loss, backup: &TempDir) {
        let folder = self.folder(holder);
        if loss == Loss::Restore {
            fs::remove_dir_all(folder).unwrap();
            self.run(holder, &["restore", backup.path().to_str().unwrap()]).await.unwrap();
            return;
        }
        for ending in ["-wal", "-shm"] {
            let _ = fs::remove_file(folder.join(format!("{DATABASE}{ending}")));
        }
        fs::copy(backup.path().join(DATABASE), folder.join(DATABASE)).unwrap();
    }

    /// All of a stopped holder's files, with its high-water mark.
    pub fn snapshot(&self, holder: Holder) -> TempDir {
        let snapshot = tempfile::tempdir().unwrap();
        copy_files(self.folder(holder), snapshot.path());
        snapshot
    }

    /// Puts a snapshot back. The holder then tells of that moment as if nothing had followed it.
    pub fn revert(&self, holder: Holder, snapshot: &TempDir) {
        fs::remove_dir_all(self.folder(holder))
            .and_then(|()| fs::create_dir(self.folder(holder)))
            .unwrap();
        copy_files(snapshot.path(), self.folder(holder));
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_backup_is_only_read_and_one_without_a_whole_database_is_refused() {
    let cluster = Cluster::unlimited();
    let _servers = cluster.serve_both().await;
    cluster.users.open(&real_plan()).await;
    let backup = cluster.back_up(Center).await;
    let (database, whole) = (backup.path().join(DATABASE), files(backup.path()));
    assert!(!whole.iter().any(|(name, _)| name.contains("high-water")));
    let target = tempfile::tempdir().unwrap();
    let restore =
        async || tpdm(Center, target.path(), &["restore", backup.path().to_str().unwrap()]).await;

    let bytes = fs::read(&database).unwrap();
    let providers =
        fs::read(cluster.back_up(Holder::Provider).await.path().join(DATABASE)).unwrap();
    for damaged in [None, Some(&[][..]), Some(&bytes[..bytes.len() / 2]), Some(&providers)] {
        damaged
            .map_or_else(|| fs::remove_file(&database), |bytes| fs::write(&database, bytes))
            .unwrap();
        let before = files(backup.path());
        assert!(restore().await.unwrap_err().contains("tpdm.sqlite cannot be restored"));
        assert!(files(target.path()).is_empty() && files(backup.path()) == before);
    }

    // As on a disc, which has no private files. Root can write there all the same, so the bytes are compared.
    fs::write(&database, bytes).unwrap();
    for (name, _) in &whole {
        fs::set_permissions(backup.path().join(name), fs::Permissions::from_mode(0o444)).unwrap();
    }
    assert_eq!(restore().await.unwrap()["database"], true);
    assert!(files(backup.path()) == whole);

    fs::remove_file(target.path().join(DATABASE)).unwrap();
    assert!(
        tpdm(Center, target.path(), &["serve"])
            .await
            .unwrap_err()
            .contains("its database is empty")
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_key_counts_as_erased_only_once_no_reader_keeps_it_in_the_log() {
    let cluster = Cluster::unlimited();
    let (users, _servers) = (&cluster.users, cluster.serve_both().await);
    let round = users.open(&Plan { least_contributors: Some(10), ..plan(Means) }).await;
    let mut readers = Vec::new();
    for holder in Holder::BOTH {
        let mut reader = connect(cluster.folder(holder)).await;
        reader.execute("BEGIN").await.unwrap();
        let key: Vec<u8> =
            sqlx::query_scalar("SELECT secrets FROM rounds").fetch_one(&mut reader).await.unwrap();
        readers.push((holder, reader, key));
    }
    assert_eq!(users.close(&round).await.phase, Phase::Aborted);
    // Another process looks, since closing a file here would drop the reader's locks on it.
    let on_disk = |holder, key: &[u8]| {
        let all = Command::new("sh")
            .args(["-c", "cat tpdm.sqlite*"])
            .current_dir(cluster.folder(holder))
            .output();
        all.unwrap().stdout.windows(32).any(|bytes| bytes == &key[2..34])
    };
    for (holder, reader, key) in readers {
        users.open(&real_plan()).await;
        assert!(on_disk(holder, &key) && !users.status(holder, &round).await.erased);
        reader.close().await.unwrap();
        eventually(async || users.status(holder, &round).await.erased.then_some(())).await;
        assert!(!on_disk(holder, &key));
    }
}
