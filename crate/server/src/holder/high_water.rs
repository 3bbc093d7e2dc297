//! The high-water mark: the longest board that this holder has stood behind, in a file of its own.
//!
//! A database can go back in time without knowing it. The mark is not in the database, nor in any
//! backup, so it either tells how far back, or is missing.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tpdm_core::primitives::merkle::{Head, Tree};
use tpdm_core::primitives::{Hash, random_bytes};

use crate::{Code, Error, Result};
use tpdm_native::support::compute;

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Mark {
    /// What the database knows it by.
    #[serde(with = "hex")]
    pub id: Hash,
    /// Whether this holder may have signed more than the mark says, and its operator has yet to look.
    pub doubted: bool,
    pub size: u64,
    #[serde(with = "hex")]
    pub root: Hash,
    /// Lets a transaction compare the database with the mark in one look-up.
    #[serde(with = "hex")]
    pub last_leaf: Hash,
}

impl Mark {
    /// A mark at the empty board.
    pub fn new(doubted: bool) -> Self {
        let (id, root) = (random_bytes(&mut rand::rng()), Tree::default().head().root);
        Self { id, doubted, size: 0, root, last_leaf: Hash::default() }
    }

    pub fn head(&self) -> Head {
        Head { size: self.size, root: self.root }
    }

    /// The same mark, at the end of this board.
    pub fn at(self, board: &Tree) -> Self {
        let Head { size, root } = board.head();
        Self { size, root, last_leaf: board.last_leaf().unwrap_or_default(), ..self }
    }

    /// The same head, with another mark's id and doubt.
    pub fn under(self, Self { id, doubted, .. }: Self) -> Self {
        Self { id, doubted, ..self }
    }

    /// The same head, under a doubt that no database has seen lifted.
    pub fn doubted(self) -> Self {
        Self { id: Self::new(true).id, doubted: true, ..self }
    }
}

#[derive(Serialize, Deserialize)]
struct Contents {
    owner: String,
    mark: Mark,
}

/// The mark's file. Any number of processes may share one.
#[derive(Clone)]
pub(crate) struct HighWater {
    pub path: PathBuf,
    /// The holder and market, as the database names them.
    pub owner: String,
    pub durable: bool,
    /// Whether the folder came from a backup, so that a missing mark is a lost one.
    pub restored: bool,
}

fn open_private(path: &Path) -> std::io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true).create(true).truncate(true).open(path)
}

impl HighWater {
    fn failed(&self, cause: impl std::fmt::Display) -> Error {
        let path = self.path.display();
        Code::Internal.because(format!("the high-water mark {path} cannot be used: {cause}"))
    }

    pub(super) fn read(&self) -> Result<Option<Mark>> {
        let bytes = match fs::read(&self.path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            read => read.map_err(|error| self.failed(error))?,
        };
        match serde_json::from_slice(&bytes) {
            Ok(Contents { owner, mark }) if owner == self.owner => Ok(Some(mark)),
            Ok(_) => Err(self.failed("it belongs to another holder or market")),
            Err(_) => {
                Err(self.failed("it is damaged. Delete it, and rounds are held until you resume"))
            }
        }
    }

    /// Replaces the mark, whole or not at all, with what `change` makes of the one that is there.
    pub(super) async fn update(
        &self,
        change: impl FnOnce(Option<Mark>) -> Mark + Send + 'static,
    ) -> Result<Mark> {
        let file = self.clone();
        compute(move |_| {
            let lock = open_private(&file.path.with_added_extension("lock"));
            let _lock =
                lock.and_then(|lock| lock.lock().map(|()| lock)).map_err(|e| file.failed(e))?;
            let mark = change(file.read()?);
            file.write(mark).map(|()| mark).map_err(|error| file.failed(error))
        })
        .await
    }

    /// Writes the mark again as it is.
    pub(super) async fn probe(&self) -> Result<()> {
        self.update(|mark| mark.unwrap_or(Mark::new(true))).await.map(drop)
    }

    fn write(&self, mark: Mark) -> std::io::Result<()> {
        let draft = self.path.with_added_extension("new");
        let mut file = open_private(&draft)?;
        file.write_all(&serde_json::to_vec_pretty(&Contents { owner: self.owner.clone(), mark })?)?;
        if self.durable {
            file.sync_all()?;
        }
        fs::rename(draft, &self.path)?;
        match self.path.parent().filter(|_| self.durable && cfg!(unix)) {
            Some(folder) => File::open(Path::new(".").join(folder))?.sync_all(),
            None => Ok(()),
        }
    }
}
