//! Moving a stopped holder from SQLite to PostgreSQL.

use std::fs;
use std::net::TcpListener;
use std::path::{Path, PathBuf};

use tpdm_server::node::{Node, Settings};
use tpdm_server::store::Location;

use crate::files::{read_private, write_private};
use crate::home::{CONFIG, Home, postgres_at};
use crate::{Code, Error, Result};

const URL_FILE: &str = "database.url";

/// Returns the number of rows, and where the old database is left.
pub async fn move_to_postgres(home: &Home, url_file: &Path) -> Result<(u64, PathBuf)> {
    let Location::Sqlite { path, .. } = home.database()? else {
        return Err(Code::Conflict.because("this holder is on PostgreSQL already"));
    };
    // Held to the end, so that no server starts on the old database meanwhile.
    let _address = TcpListener::bind(home.config.listen).map_err(|error| {
        Code::Conflict.because(format!(
            "stop the server first: {} cannot be had ({error})",
            home.config.listen
        ))
    })?;
    let old = home.wake().await?;
    let new = Node::open(Settings { database: postgres_at(url_file)?, ..home.settings()? }).await?;
    let rows = old.base.store.copy_into(&new.base.store).await;
    let rows = old.stop().await.and(new.stop().await).and(rows)?;

    write_private(&home.folder.join(URL_FILE), read_private(url_file)?.as_bytes())?;
    let (config, left) = (home.folder.join(CONFIG), path.with_extension("sqlite.moved"));
    let settings = tpdm_table::read_text(&config).map_err(crate::bad_table)?;
    write_private(&config, format!("database_url_file = \"{URL_FILE}\"\n\n{settings}"))?;
    fs::rename(&path, &left).map_err(Error::file(&path))?;
    Ok((rows, left))
}
