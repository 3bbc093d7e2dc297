//! Copying a holder's folder into a backup, and back.
//!
//! The high-water mark is never copied: an old one would vouch for an old database.

use std::fs::{self, File};
use std::path::Path;

use tpdm_core::market::Holder;
use tpdm_server::node::Node;
use tpdm_server::store::Location;

use crate::files::{Draft, write_private};
use crate::home::{DATABASE, HIGH_WATER, Home, RESTORED, require_empty};
use crate::{Code, Error, Result};

fn copy_private(from: &Path, to: &Path) -> Result<()> {
    let mut draft = Draft::new(to)?;
    draft.copy(&mut File::open(from).map_err(Error::file(from))?)?;
    draft.finish()
}

fn copy_settings(home: &Home, to: &Path) -> Result<()> {
    // First, so that not even a copy that was cut short passes for the original.
    write_private(&to.join(RESTORED), "This folder is a backup, or was restored from one.\n")?;
    let mark = home.high_water();
    let mark = mark.file_name().unwrap_or_default().to_string_lossy();
    for entry in home.folder.read_dir().map_err(Error::file(&home.folder))? {
        let entry = entry.map_err(Error::file(&home.folder))?;
        let name = entry.file_name().to_string_lossy().into_owned();
        let apart = name.starts_with(DATABASE)
            || [HIGH_WATER, &mark].iter().any(|mark| {
                name.strip_prefix(mark).is_some_and(|rest| ["", ".lock", ".new"].contains(&rest))
            });
        if entry.path().is_file() && !apart {
            copy_private(&entry.path(), &to.join(entry.file_name()))?;
        }
    }
    Ok(())
}

/// Fills an empty folder, and leaves it empty if that fails.
async fn fill(folder: &Path, work: impl Future<Output = Result<bool>>) -> Result<bool> {
    require_empty(folder)?;
    work.await.inspect_err(|_| {
        let entries = folder.read_dir().into_iter().flatten().flatten();
        entries.for_each(|entry| _ = fs::remove_file(entry.path()));
    })
}

/// Copies a holder's folder while it serves. Returns whether the database is in the copy.
pub async fn back_up(home: &Home, to: &Path) -> Result<bool> {
    let settings = home.settings()?;
    let database = settings.database.clone();
    fill(to, async {
        copy_settings(home, to)?;
        if let Location::Postgres(_) = database {
            return Ok(false);
        }
        // A holder that has yet to serve has no tables, and a backup without them would be refused.
        if database.is_empty().await? {
            Node::open(settings).await?.stop().await?;
        }
        let (draft, whole) = (to.join(format!("{DATABASE}.part")), to.join(DATABASE));
        write_private(&draft, [])?;
        database.copy_to(&draft).await?;
        let synced = File::options().write(true).open(&draft).and_then(|file| file.sync_all());
        synced.and_then(|()| fs::rename(&draft, &whole)).map_err(Error::file(&whole))?;
        Ok(true)
    })
    .await
}

/// Makes a holder's folder from a backup, which is only read. Returns whether it had the database.
pub async fn restore(from: &Path, role: Holder, to: &Path) -> Result<bool> {
    let backup = Home::open(from, role)?;
    fill(to, async {
        copy_settings(&backup, to)?;
        let home = Home::open(to, role)?;
        if home.config.database_url_file.is_some() {
            return home.settings().map(|_| false);
        }
        let source = from.join(DATABASE);
        let unusable = |error: Error| {
            let source = source.display();
            Code::InvalidArgument
                .because(format!("{source} cannot be restored, so nothing was: {error}"))
        };
        Code::InvalidArgument
            .unless(source.is_file(), "there is no such file")
            .map_err(unusable)?;
        // A folder that was copied by other means has its latest writes in the log.
        for name in [DATABASE.to_owned(), format!("{DATABASE}-wal")] {
            if from.join(&name).exists() {
                copy_private(&from.join(&name), &to.join(&name))?;
            }
        }
        let settings = home.settings()?;
        let opened = async {
            settings.database.require_sound().await?;
            Code::InvalidArgument.unless(!settings.database.is_empty().await?, "it is empty")?;
            Node::open(settings).await?.stop().await
        };
        opened.await.map(|()| true).map_err(unusable)
    })
    .await
}
