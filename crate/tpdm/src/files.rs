//! Files that hold secrets: only their owner can read them, and they appear whole or not at all.

use std::fs::{self, DirBuilder};
use std::io::{ErrorKind, Read, Write};
use std::path::Path;

use tempfile::NamedTempFile;
use tpdm_core::audit::record;
use tpdm_core::primitives::codec::HEADER_LEN;
use zeroize::Zeroizing;

use crate::{Code, Error, Result, bad_table};

/// Creates a folder, and any above it.
pub fn create_private_folder(path: &Path) -> Result<()> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(path).map_err(Error::file(path))
}

/// A private file that takes its name only once it is finished.
pub struct Draft<'a> {
    path: &'a Path,
    file: NamedTempFile,
}

impl<'a> Draft<'a> {
    pub fn new(path: &'a Path) -> Result<Self> {
        Code::InvalidArgument.unless(!path.is_dir(), &format!("{} is a folder", path.display()))?;
        let file = NamedTempFile::new_in(folder_of(path));
        let why = |error: std::io::Error| match error.kind() {
            ErrorKind::NotFound => Error::file(path)("its folder does not exist"),
            kind => Error::file(path)(kind),
        };
        Ok(Self { path, file: file.map_err(why)? })
    }

    /// A record, which may replace an earlier record and nothing else.
    pub fn record(path: &'a Path) -> Result<Self> {
        let mut start = Vec::new();
        let _ = fs::File::open(path)
            .and_then(|file| file.take(HEADER_LEN as u64).read_to_end(&mut start));
        let message =
            format!("{} exists and is not a record, so it is not overwritten", path.display());
        Code::InvalidArgument.unless(start.is_empty() || record::begins(&start), &message)?;
        Self::new(path)
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(Error::file(self.path))
    }

    pub fn copy(&mut self, from: &mut fs::File) -> Result<()> {
        std::io::copy(from, self.file.as_file_mut()).map(drop).map_err(Error::file(self.path))
    }

    pub fn finish(self) -> Result<()> {
        self.file.as_file().sync_all().map_err(Error::file(self.path))?;
        self.file.persist(self.path).map_err(Error::file(self.path))?;
        #[cfg(unix)]
        fs::File::open(folder_of(self.path))
            .and_then(|folder| folder.sync_all())
            .map_err(Error::file(self.path))?;
        Ok(())
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Writes a private file durably.
pub fn write_private(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut draft = Draft::new(path)?;
    draft.write(bytes.as_ref())?;
    draft.finish()
}

/// Refuses to write over a file that may hold the only copy of some codes.
pub fn require_new(path: &Path) -> Result<()> {
    let message = format!(
        "{} exists, and may hold the only copy of earlier codes: name a new file",
        path.display()
    );
    Code::InvalidArgument.unless(!path.exists(), &message)
}

/// Reads a secret, and refuses one that others can read too.
pub fn read_private(path: &Path) -> Result<Zeroizing<String>> {
    #[cfg(unix)]
    {
        let mode =
            std::os::unix::fs::MetadataExt::mode(&path.metadata().map_err(Error::file(path))?);
        let message = format!("others can read {0}: run `chmod 600 {0}`", path.display());
        Code::InvalidArgument.unless(mode & 0o077 == 0, &message)?;
    }
    let text = Zeroizing::new(fs::read_to_string(path).map_err(Error::file(path))?);
    Ok(Zeroizing::new(
        text.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']).to_owned(),
    ))
}

/// Reads a TOML file, with the line of any mistake.
pub fn read_toml<T: serde::de::DeserializeOwned>(path: &Path) -> Result<T> {
    toml::from_str(&tpdm_table::read_text(path).map_err(bad_table)?).map_err(Error::file(path))
}
