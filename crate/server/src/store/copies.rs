//! Making and checking copies of a database. Nothing here migrates or otherwise changes the original.

use std::path::Path;

use sqlx::{AnyConnection, AssertSqlSafe, Connection, Executor};

use super::{Location, failed};
use crate::{Code, Result};

async fn text(connection: &mut AnyConnection, sql: &'static str) -> Result<Option<String>> {
    sqlx::query_scalar(sql).fetch_optional(connection).await.map_err(failed)
}

impl Location {
    /// Whether no holder has ever used it.
    pub async fn is_empty(&self) -> Result<bool> {
        let mut connection = self.connect().await?;
        let sql = match self {
            Self::Sqlite { .. } => "SELECT name FROM sqlite_master WHERE name = 'meta'",
            Self::Postgres(_) => "SELECT 'meta'::text WHERE to_regclass('meta') IS NOT NULL",
        };
        let found = text(&mut connection, sql).await;
        connection.close().await.map_err(failed)?;
        Ok(found?.is_none())
    }

    /// Refuses an SQLite database that is cut short or otherwise damaged.
    pub async fn require_sound(&self) -> Result<()> {
        let mut connection = self.connect().await?;
        let verdict = text(&mut connection, "PRAGMA quick_check(1)").await;
        connection.close().await.map_err(failed)?;
        Code::InvalidArgument.unless(verdict?.as_deref() == Some("ok"), "it is damaged")
    }

    /// Writes a consistent copy of an SQLite database into an empty file, while it is in use.
    pub async fn copy_to(&self, path: &Path) -> Result<()> {
        let (mut connection, target) =
            (self.connect().await?, path.to_string_lossy().replace('\'', "''"));
        connection
            .execute(AssertSqlSafe(format!("VACUUM INTO '{target}'")))
            .await
            .map_err(failed)?;
        connection.close().await.map_err(failed)
    }
}
