//! Copying all of an SQLite database into PostgreSQL.

use sqlx::any::AnyRow;

use super::sql::{Column, Param};
use super::{Db, Store, params};
use crate::{Code, Result};

/// A row can have megabytes.
const ROWS_AT_ONCE: usize = 100;

/// A row's values, with the names of their columns. A null is left out, since it has no type of its own.
fn values<'a>(row: &AnyRow, columns: &'a [(String, String)]) -> Result<(Vec<&'a str>, Vec<Param>)> {
    let value = |at, kind: &str| match kind {
        "BIGINT" => Ok(<Option<u64>>::read(row, at)?.map(Param::from)),
        "TEXT" => Ok(<Option<String>>::read(row, at)?.map(Param::from)),
        _ => <Option<Vec<u8>>>::read(row, at).map(|bytes| bytes.map(Param::from)),
    };
    let named = columns
        .iter()
        .zip(1..)
        .map(|((name, kind), at)| Ok(value(at, kind)?.map(|value| (name.as_str(), value))));
    named.filter_map(Result::transpose).collect()
}

async fn copy_table(from: &mut Db, to: &mut Db, table: &str) -> Result<u64> {
    let columns: Vec<(String, String)> =
        from.all("SELECT name, type FROM pragma_table_info($1)", params![table]).await?;
    let (sql, mut last) =
        (format!("SELECT rowid, * FROM {table} WHERE rowid > $1 ORDER BY rowid LIMIT $2"), 0u64);
    loop {
        let rows = from.fetch(&sql, params![last, ROWS_AT_ONCE]).await?;
        let Some(row) = rows.last() else { break };
        last = u64::read(row, 0)?;
        let rows = rows.iter().map(|row| values(row, &columns)).collect::<Result<Vec<_>>>()?;
        for alike in rows.chunk_by(|a, b| a.0 == b.0) {
            let values = alike.iter().map(|(_, values)| values.clone()).collect();
            to.insert(&format!("{table} ({})", alike[0].0.join(", ")), values).await?;
        }
    }
    let count = format!("SELECT COUNT(*) FROM {table}");
    let (had, has): (u64, u64) =
        (from.one(&count, params![]).await?, to.one(&count, params![]).await?);
    Code::Internal
        .unless(had == has, &format!("{table} has {had} rows, and its copy {has}"))
        .map(|()| has)
}

impl Store {
    /// Copies every row into an unused database, all at once or not at all. Returns their number.
    pub async fn copy_into(&self, target: &Self) -> Result<u64> {
        let (mut from, mut to, mut rows) = (self.write().await?, target.write().await?, 0);
        // A new database has its own one row in these two.
        let sql = "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT IN ('meta', 'probes') AND name NOT LIKE 'sqlite%'";
        for table in from.all::<String>(sql, params![]).await? {
            let is_used: bool = to.one(&format!("SELECT COUNT(*) FROM {table}"), params![]).await?;
            Code::Conflict.unless(
                !is_used,
                "that PostgreSQL database is in use, and nothing in it is overwritten",
            )?;
            rows += copy_table(&mut from, &mut to, &table).await?;
        }
        to.commit().await.map(|()| rows)
    }
}
