//! A holder's database. All SQL is here, in the subset that SQLite and PostgreSQL share.

mod accounts;
mod board;
mod lists;
mod queries;
mod rounds;
mod rows;
mod sql;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use sqlx::any::AnyPoolOptions;
use sqlx::{AnyPool, AssertSqlSafe, Executor};
use tokio::sync::Mutex;

pub use self::accounts::{AccountRecord, Holding};
pub use self::queries::QueryRecord;
pub use self::rounds::Draft;
pub use self::sql::Db;
use self::sql::params;
use crate::{Code, Result};

/// Migration `n` takes a database from version `n` to `n + 1`. Released ones never change.
const MIGRATIONS: [&str; 1] = [include_str!("schema-1.sql")];

/// Where a holder's state is kept.
#[derive(Clone)]
pub enum Location {
    /// An SQLite file. Unless it is `durable`, commits do not wait for the disk.
    Sqlite {
        /// The file.
        path: PathBuf,
        /// False only for markets that end with their process.
        durable: bool,
    },
    /// A PostgreSQL URL, which may hold a password.
    Postgres(String),
}

/// A pool of connections to one holder's database.
#[derive(Clone)]
pub struct Store {
    pool: AnyPool,
    is_sqlite: bool,
    /// Queues this process's writers fairly. The database's own lock is what serialises them.
    writers: Arc<Mutex<()>>,
}

impl Location {
    /// What the database driver connects to.
    pub fn url(&self) -> String {
        match self {
            Self::Postgres(url) => url.clone(),
            Self::Sqlite { path, .. } => {
                let escape = |path: String, c: char| path.replace(c, &format!("%{:02X}", c as u8));
                format!(
                    "sqlite:{}?mode=rwc",
                    "%?# ".chars().fold(path.to_string_lossy().into(), escape)
                )
            }
        }
    }
}

impl Store {
    /// Opens the database of the holder that `owner` names, and brings its schema up to date.
    pub async fn open(location: &Location, owner: &str) -> Result<Self> {
        sqlx::any::install_default_drivers();
        let settings = match location {
            Location::Postgres(_) => "SET client_min_messages = warning",
            Location::Sqlite { durable: true, .. } => {
                "PRAGMA synchronous = FULL; PRAGMA secure_delete = ON"
            }
            Location::Sqlite { .. } => "PRAGMA synchronous = OFF",
        };
        let pool = AnyPoolOptions::new()
            .max_connections(8)
            // Only a connection across a network can have died unnoticed.
            .test_before_acquire(matches!(location, Location::Postgres(_)))
            .acquire_timeout(Duration::from_secs(30))
            .after_connect(move |connection, _| {
                Box::pin(async move { connection.execute(settings).await.map(drop) })
            })
            .connect(&location.url())
            .await?;
        let is_sqlite = matches!(location, Location::Sqlite { .. });
        let store = Self { pool, is_sqlite, writers: Arc::default() };
        if let Err(refusal) = store.migrate(owner).await {
            store.close().await;
            return Err(refusal);
        }
        if is_sqlite {
            store.pool.execute("PRAGMA journal_mode = WAL").await?;
        }
        Ok(store)
    }

    async fn migrate(&self, owner: &str) -> Result<()> {
        let mut db = Db::transaction(self.pool.begin().await?, None);
        if !self.is_sqlite {
            // Replicas that start together would otherwise race to create the tables.
            db.script("SELECT pg_advisory_xact_lock(8401)").await?;
        }
        db.script("CREATE TABLE IF NOT EXISTS meta (version BIGINT NOT NULL, owner TEXT NOT NULL)")
            .await?;
        let found = db.optional("SELECT version, owner FROM meta", params![]).await?;
        let (version, found_owner): (u32, String) = found.unwrap_or((0, owner.to_owned()));
        let known = MIGRATIONS.len() as u32;
        if version > known {
            return Err(Code::UnsupportedVersion.because(format!(
                "the database has schema version {version}, and this build knows only up to \
                 {known}: run a newer tpdm. Nothing was changed"
            )));
        }
        Code::Conflict
            .unless(found_owner == owner, "the database belongs to another holder or market")?;
        for migration in &MIGRATIONS[version as usize..] {
            db.script(&migration.replace("BLOB", if self.is_sqlite { "BLOB" } else { "BYTEA" }))
                .await?;
        }
        if version < known {
            db.run("DELETE FROM meta", params![]).await?;
            db.run("INSERT INTO meta VALUES ($1, $2)", params![known, owner]).await?;
        }
        db.commit().await
    }

    /// A connection for reading. Hold it briefly, and never while waiting for another.
    pub async fn read(&self) -> Result<Db> {
        Ok(Db::connection(self.pool.acquire().await?))
    }

    /// A transaction that excludes every other writer, on any replica, until it ends.
    pub async fn write(&self) -> Result<Db> {
        let turn = Arc::clone(&self.writers).lock_owned().await;
        let mut db = Db::transaction(self.pool.begin().await?, Some(turn));
        db.run("UPDATE meta SET version = version", params![]).await?;
        Ok(db)
    }

    /// Removes from SQLite's log the last copies of what has been deleted.
    pub async fn scrub(&self) -> Result<()> {
        if self.is_sqlite {
            self.pool.execute("PRAGMA wal_checkpoint(TRUNCATE)").await?;
        }
        Ok(())
    }

    /// Writes a consistent copy of an SQLite database into an empty file, while it is in use.
    pub async fn copy_to(&self, path: &Path) -> Result<()> {
        let target = path.to_string_lossy().replace('\'', "''");
        self.pool.execute(AssertSqlSafe(format!("VACUUM INTO '{target}'"))).await?;
        Ok(())
    }

    /// Waits for the connections in use, and closes them all.
    pub async fn close(&self) {
        self.pool.close().await;
    }
}
