//! Where a database is, and a first connection to it.

use std::net::IpAddr;
use std::path::PathBuf;
use std::time::Duration;

use sqlx::postgres::{PgConnectOptions, PgSslMode};
use sqlx::{AnyConnection, Connection};

use crate::{Code, Result};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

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

fn options(url: &str) -> Result<PgConnectOptions> {
    url.parse().map_err(|error| {
        Code::InvalidArgument.because(format!("the database's URL cannot be used: {error}"))
    })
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

    /// Whether writes must outlast a loss of power.
    pub(crate) fn is_durable(&self) -> bool {
        !matches!(self, Self::Sqlite { durable: false, .. })
    }

    /// What to tell an operator whose key halves would cross a network to a server that nothing vouches for.
    pub(super) fn warning(&self) -> Result<Option<&'static str>> {
        let Self::Postgres(url) = self else { return Ok(None) };
        let options = options(url)?;
        let host = options.get_host().trim_matches(['[', ']']);
        let local = options.get_socket().is_some()
            || host.starts_with('/')
            || host == "localhost"
            || host.parse().is_ok_and(|address: IpAddr| address.is_loopback());
        let verified = matches!(options.get_ssl_mode(), PgSslMode::VerifyFull);
        Ok((!local && !verified).then_some(
            "the database is on another host and its identity is not verified, though round keys \
             cross that link: add sslmode=verify-full to its URL",
        ))
    }

    /// One connection, or the reason why there is none. A pool would retry, and then report a timeout.
    pub(super) async fn connect(&self) -> Result<AnyConnection> {
        sqlx::any::install_default_drivers();
        let name = match self {
            Self::Sqlite { path, .. } => path.display().to_string(),
            Self::Postgres(url) => {
                let options = options(url)?;
                format!("PostgreSQL at {}:{}", options.get_host(), options.get_port())
            }
        };
        let failed = |cause: &dyn std::fmt::Display| {
            Code::Unavailable.because(format!("cannot connect to {name}: {cause}"))
        };
        match tokio::time::timeout(CONNECT_TIMEOUT, AnyConnection::connect(&self.url())).await {
            Ok(connection) => connection.map_err(|error| failed(&error)),
            Err(_) => Err(failed(&"it does not answer")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_local_or_fully_verified_server_draws_no_warning() {
        for (rest, warned) in [
            ("db.example.org/tpdm", true),
            ("db.example.org/tpdm?sslmode=require&sslrootcert=root.pem", true),
            ("db.example.org/tpdm?sslmode=verify-ca", true),
            ("localhost/tpdm?host=db.example.org", true),
            ("db.example.org/tpdm?sslmode=verify-full", false),
            ("localhost/tpdm", false),
            ("127.0.0.1:5433/tpdm", false),
            ("[::1]/tpdm", false),
            ("localhost/tpdm?host=/run/postgresql", false),
        ] {
            let location = Location::Postgres(format!("postgres://user:secret@{rest}"));
            assert_eq!(location.warning().unwrap().is_some(), warned, "{rest}");
        }
    }
}
