//! A holder's database. All SQL is here and, but for the queue's, in the subset that SQLite and PostgreSQL share.

mod accounts;
mod blocks;
mod board;
mod console;
mod copies;
mod lists;
mod location;
mod losses;
mod members;
mod moving;
mod noise;
mod queries;
mod queue;
mod rounds;
mod rows;
mod sql;
mod vouchers;
mod withdrawals;

use std::sync::Arc;
use std::time::Duration;

use sqlx::any::AnyPoolOptions;
use sqlx::{AnyPool, Connection, Executor};
use tokio::sync::{Mutex, OwnedMutexGuard};

pub use self::accounts::{AccountRecord, Holding};
pub use self::blocks::CenterBlock;
pub use self::location::Location;
pub use self::queries::QueryRecord;
pub(crate) use self::queue::Chunk;
pub use self::rounds::Draft;
pub use self::sql::Db;
pub(crate) use self::sql::failed;
use self::sql::params;
pub use self::vouchers::Redemption;
use crate::{Code, Result};

/// Migration `n` takes a database from version `n` to `n + 1`. Released ones never change.
const MIGRATIONS: [&str; 2] = [include_str!("schema-1.sql"), include_str!("schema-2.sql")];

/// A replica that freezes in a transaction loses the writers' lock well before others stop waiting for it.
const BEGIN_ON_POSTGRES: &str = "BEGIN; \
    SET LOCAL idle_in_transaction_session_timeout = '15s'; SET LOCAL lock_timeout = '40s'";

/// A pool of connections to one holder's database.
#[derive(Clone)]
pub struct Store {
    pool: AnyPool,
    is_sqlite: bool,
    /// Queues this process's writers fairly. The database's own lock is what serialises them.
    writers: Arc<Mutex<()>>,
}

impl Store {
    /// Opens the database of the holder that `owner` names, and brings its schema up to date.
    pub async fn open(location: &Location, owner: &str) -> Result<Self> {
        if let Some(warning) = location.warning()? {
            tracing::warn!("{warning}");
        }
        location.connect().await?.close().await.map_err(failed)?;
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
            .await
            .map_err(failed)?;
        let is_sqlite = matches!(location, Location::Sqlite { .. });
        let store = Self { pool, is_sqlite, writers: Arc::default() };
        if let Err(refusal) = store.migrate(owner).await {
            store.close().await;
            return Err(refusal);
        }
        if is_sqlite {
            store.pool.execute("PRAGMA journal_mode = WAL").await.map_err(failed)?;
        }
        Ok(store)
    }

    async fn begin(&self, turn: Option<OwnedMutexGuard<()>>) -> Result<Db> {
        let begin = if self.is_sqlite { "BEGIN" } else { BEGIN_ON_POSTGRES };
        Ok(Db::transaction(self.pool.begin_with(begin).await.map_err(failed)?, turn))
    }

    async fn migrate(&self, owner: &str) -> Result<()> {
        let mut db = self.begin(None).await?;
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
        Ok(Db::connection(self.pool.acquire().await.map_err(failed)?))
    }

    /// A transaction that excludes every other writer, on any replica, until it ends.
    pub async fn write(&self) -> Result<Db> {
        let mut db = self.begin(Some(Arc::clone(&self.writers).lock_owned().await)).await?;
        db.run("UPDATE meta SET version = version", params![]).await?;
        Ok(db)
    }

    /// Whether other processes can take work from this database.
    pub(crate) fn has_queue(&self) -> bool {
        !self.is_sqlite
    }

    /// Writes something, and waits until it is durable.
    pub async fn probe(&self) -> Result<()> {
        let mut db = self.write().await?;
        db.run("UPDATE probes SET count = count + 1", params![]).await?;
        db.commit().await
    }

    /// Removes from SQLite's log the last copies of what has been deleted. Returns false if a
    /// reader still needs the log, which SQLite reports in a row and not as an error.
    pub async fn scrub(&self) -> Result<bool> {
        if !self.is_sqlite {
            return Ok(true);
        }
        let _turn = self.writers.lock().await;
        let mut connection = self.pool.acquire().await.map_err(failed)?;
        // Writers wait as long as the checkpoint does, so it gets a brief patience of its own.
        connection.close_on_drop();
        let mut db = Db::connection(connection);
        db.script("PRAGMA busy_timeout = 100").await?;
        let busy: bool = db.one("PRAGMA wal_checkpoint(TRUNCATE)", params![]).await?;
        Ok(!busy)
    }

    /// Waits for the connections in use, and closes them all.
    pub async fn close(&self) {
        self.pool.close().await;
    }
}
