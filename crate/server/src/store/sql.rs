//! Runs statements, and converts between columns and this crate's types.

use sqlx::any::{AnyArguments, AnyRow};
use sqlx::pool::PoolConnection;
use sqlx::{Any, AnyConnection, AssertSqlSafe, Executor, Row, Transaction, query::Query};
use tokio::sync::OwnedMutexGuard;
use tpdm_core::market::entry::Cause;
use tpdm_core::market::offer::Service;
use tpdm_core::market::{AccountId, ConsumerTag, Digest, Pseudonym, QueryId, RoundId};

use crate::{Code, Error, Result};
use tpdm_core::api::{Phase, Stage, Standing};

/// Well below both engines' limits on the parameters of one statement.
const MOST_PARAMS: usize = 8000;

#[derive(Clone)]
pub(super) enum Param {
    Integer(i64),
    Bytes(Vec<u8>),
    Text(String),
}

macro_rules! params {
    ($($value:expr),* $(,)?) => { vec![$($crate::store::sql::Param::from($value)),*] };
}
pub(super) use params;

/// A type that a column is read as.
pub(super) trait Column: Sized {
    fn read(row: &AnyRow, at: usize) -> Result<Self>;
}

/// A tuple that a row is read as.
pub(super) trait Columns: Sized {
    fn read(row: &AnyRow) -> Result<Self>;
}

/// Makes this project's error of the driver's.
pub(crate) fn failed(error: sqlx::Error) -> Error {
    Code::Internal.because(format!("the database failed: {error}"))
}

fn damaged<E>(_: E) -> Error {
    Code::Internal.because("the database holds a damaged value")
}

macro_rules! stored_as {
    ($variant:ident($stored:ty): $($type:ty),* => $write:expr, $read:expr) => {$(
        impl From<$type> for Param {
            fn from(value: $type) -> Self {
                let write: fn($type) -> $stored = $write;
                Self::$variant(write(value))
            }
        }

        impl Column for $type {
            fn read(row: &AnyRow, at: usize) -> Result<Self> {
                let read: fn($stored) -> Result<Self> = $read;
                read(row.try_get(at).map_err(failed)?)
            }
        }
    )*};
}

stored_as!(Integer(i64): u32 => i64::from, |n| n.try_into().map_err(damaged));
stored_as!(Integer(i64): u64, usize => |n| n.try_into().unwrap_or(i64::MAX), |n| n.try_into().map_err(damaged));
stored_as!(Integer(i64): bool => i64::from, |n| Ok(n != 0));
stored_as!(Text(String): String => |text| text, Ok);
stored_as!(Text(String): Phase, Stage, Service, Cause, Standing =>
    |name| serde_json::json!(name).as_str().unwrap_or_default().to_owned(),
    |name| serde_json::from_value(name.into()).map_err(damaged));
stored_as!(Bytes(Vec<u8>): Vec<u8> => |bytes| bytes, Ok);
stored_as!(Bytes(Vec<u8>): [u8; 32], [u8; 48], [u8; 64] => Vec::from, |bytes| bytes.try_into().map_err(damaged));
stored_as!(Bytes(Vec<u8>): RoundId, QueryId, AccountId, Pseudonym, Digest, ConsumerTag =>
    |id| id.0.to_vec(), |bytes| bytes.try_into().map(Self).map_err(damaged));

impl From<&str> for Param {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<&[u8]> for Param {
    fn from(bytes: &[u8]) -> Self {
        Self::Bytes(bytes.to_vec())
    }
}

impl<T: Column> Column for Option<T> {
    fn read(row: &AnyRow, at: usize) -> Result<Self> {
        if sqlx::ValueRef::is_null(&row.try_get_raw(at).map_err(failed)?) {
            Ok(None)
        } else {
            T::read(row, at).map(Some)
        }
    }
}

impl<T: Column> Columns for T {
    fn read(row: &AnyRow) -> Result<Self> {
        T::read(row, 0)
    }
}

macro_rules! tuples {
    ($(($($name:ident $at:tt),*))*) => {$(
        impl<$($name: Column),*> Columns for ($($name,)*) {
            fn read(row: &AnyRow) -> Result<Self> {
                Ok(($($name::read(row, $at)?,)*))
            }
        }
    )*};
}

tuples! {
    (A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3) (A 0, B 1, C 2, D 3, E 4)
    (A 0, B 1, C 2, D 3, E 4, F 5) (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8, J 9)
}

enum Handle {
    Connection(PoolConnection<Any>),
    Transaction(Transaction<'static, Any>),
}

/// A connection, or a transaction that is rolled back unless it is committed.
pub struct Db {
    handle: Handle,
    _turn: Option<OwnedMutexGuard<()>>,
}

fn statement(sql: &str, params: Vec<Param>) -> Query<'static, Any, AnyArguments> {
    // Statements of every length would crowd the useful ones out of the connection's cache.
    let query = sqlx::query(AssertSqlSafe(sql.to_owned())).persistent(params.len() <= 16);
    params.into_iter().fold(query, |query, param| match param {
        Param::Integer(integer) => query.bind(integer),
        Param::Bytes(bytes) => query.bind(bytes),
        Param::Text(text) => query.bind(text),
    })
}

impl Db {
    pub(super) fn connection(connection: PoolConnection<Any>) -> Self {
        Self { handle: Handle::Connection(connection), _turn: None }
    }

    pub(super) fn transaction(
        transaction: Transaction<'static, Any>,
        turn: Option<OwnedMutexGuard<()>>,
    ) -> Self {
        Self { handle: Handle::Transaction(transaction), _turn: turn }
    }

    /// Makes a transaction's changes durable.
    pub async fn commit(self) -> Result<()> {
        match self.handle {
            Handle::Transaction(transaction) => transaction.commit().await.map_err(failed),
            Handle::Connection(_) => Ok(()),
        }
    }

    fn executor(&mut self) -> &mut AnyConnection {
        match &mut self.handle {
            Handle::Connection(connection) => connection,
            Handle::Transaction(transaction) => transaction,
        }
    }

    /// `$from, $from+1, …`. SQLite finds numbered parameters in quadratic time, and plain ones at once.
    fn placeholders(&mut self, from: usize, count: usize) -> String {
        let numbered = self.executor().backend_name() != "SQLite";
        let placeholder = |at| if numbered { format!("${at}") } else { "?".to_owned() };
        (from..from + count).map(placeholder).collect::<Vec<_>>().join(", ")
    }

    pub(super) async fn script(&mut self, sql: &str) -> Result<()> {
        self.executor().execute(AssertSqlSafe(sql.to_owned())).await.map_err(failed)?;
        Ok(())
    }

    /// Returns the number of rows changed.
    pub(super) async fn run(&mut self, sql: &str, params: Vec<Param>) -> Result<u64> {
        Ok(statement(sql, params).execute(self.executor()).await.map_err(failed)?.rows_affected())
    }

    pub(super) async fn fetch(&mut self, sql: &str, params: Vec<Param>) -> Result<Vec<AnyRow>> {
        statement(sql, params).fetch_all(self.executor()).await.map_err(failed)
    }

    pub(super) async fn all<T: Columns>(
        &mut self,
        sql: &str,
        params: Vec<Param>,
    ) -> Result<Vec<T>> {
        self.fetch(sql, params).await?.iter().map(T::read).collect()
    }

    pub(super) async fn optional<T: Columns>(
        &mut self,
        sql: &str,
        params: Vec<Param>,
    ) -> Result<Option<T>> {
        self.fetch(sql, params).await?.first().map(T::read).transpose()
    }

    pub(super) async fn one<T: Columns>(&mut self, sql: &str, params: Vec<Param>) -> Result<T> {
        self.optional(sql, params).await?.ok_or_else(|| damaged(()))
    }

    /// Runs a statement whose first `{}` stands for `scope` and whose second stands for the `keys`.
    pub(super) async fn among<T: Columns>(
        &mut self,
        sql: &str,
        scope: impl Into<Param>,
        keys: &[impl Into<Param> + Copy],
    ) -> Result<Vec<T>> {
        let (scope, mut found) = (scope.into(), Vec::new());
        for keys in keys.chunks(MOST_PARAMS) {
            let sql = sql.replacen("{}", &self.placeholders(1, 1), 1);
            let sql = sql.replacen("{}", &self.placeholders(2, keys.len()), 1);
            let params =
                [scope.clone()].into_iter().chain(keys.iter().map(|key| (*key).into())).collect();
            found.append(&mut self.all(&sql, params).await?);
        }
        Ok(found)
    }

    /// Inserts rows, passes over those whose key is taken, and returns the number inserted.
    pub(super) async fn insert(&mut self, table: &str, mut rows: Vec<Vec<Param>>) -> Result<u64> {
        let mut inserted = 0;
        while let Some(width) = rows.first().map(Vec::len) {
            let count = rows.len().min(MOST_PARAMS / width);
            let tuple = |row| format!("({})", self.placeholders(1 + row * width, width));
            let values = (0..count).map(tuple).collect::<Vec<_>>().join(", ");
            let sql = format!("INSERT INTO {table} VALUES {values} ON CONFLICT DO NOTHING");
            inserted += self.run(&sql, rows.drain(..count).flatten().collect()).await?;
        }
        Ok(inserted)
    }
}
