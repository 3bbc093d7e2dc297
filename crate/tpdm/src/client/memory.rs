//! What a client must not forget: signed submissions, paid queries, and its last checkpoint.

use std::collections::HashMap;
use std::io::ErrorKind;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::files::{create_private_folder, write_private};
use crate::{Error, Result};

type Turn = tokio::sync::Mutex<()>;

/// Named bytes, in a private folder or for as long as the process lasts.
pub struct Memory {
    folder: Option<PathBuf>,
    fleeting: Mutex<HashMap<String, Vec<u8>>>,
    turns: Mutex<HashMap<String, Arc<Turn>>>,
}

impl Memory {
    /// For a market that ends with this process.
    pub fn fleeting() -> Self {
        Self { folder: None, fleeting: Mutex::default(), turns: Mutex::default() }
    }

    /// In a folder, which is created.
    pub fn in_folder(folder: PathBuf) -> Result<Self> {
        create_private_folder(&folder)?;
        Ok(Self { folder: Some(folder), ..Self::fleeting() })
    }

    /// The lock on one name, within this process.
    pub(super) fn turn(&self, key: String) -> Arc<Turn> {
        let mut turns = self.turns.lock().unwrap_or_else(PoisonError::into_inner);
        turns.retain(|_, turn| Arc::strong_count(turn) > 1);
        Arc::clone(turns.entry(key).or_default())
    }

    fn fleeting_map(&self) -> MutexGuard<'_, HashMap<String, Vec<u8>>> {
        self.fleeting.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn get(&self, key: &str) -> Result<Option<Vec<u8>>> {
        let Some(path) = self.folder.as_ref().map(|folder| folder.join(key)) else {
            return Ok(self.fleeting_map().get(key).cloned());
        };
        match std::fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            read => read.map(Some).map_err(Error::file(&path)),
        }
    }

    pub(super) fn put(&self, key: &str, bytes: &[u8]) -> Result<()> {
        let Some(folder) = &self.folder else {
            self.fleeting_map().insert(key.to_owned(), bytes.to_vec());
            return Ok(());
        };
        write_private(&folder.join(key), bytes)
    }
}
