//! One holder as a running server: its state, its listener and its background jobs.

use std::net::{SocketAddr, TcpListener};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use axum_server::Handle;
use axum_server::tls_rustls::RustlsConfig;
use hyper_util::rt::TokioTimer;
use tokio::task::JoinHandle;
use tpdm_core::primitives::Hash;
use tpdm_core::primitives::signing::SigningKey;
use tpdm_core::protocol::market::Holder;
use tpdm_core::roles::center as role;
use zeroize::Zeroizing;

use crate::center::{self, Center};
use crate::conduct::Conduct;
use crate::holder::{self, Base};
use crate::http::{Gate, Link, Routes};
use crate::jobs::Jobs;
use crate::market_file::MarketFile;
use crate::provider::{self, Provider, Queue};
use crate::store::{Location, Store};
use crate::{Code, Error, Result};

/// How long a client has for a request's headers, or between two requests.
const HEADER_TIMEOUT: Duration = Duration::from_secs(10);
/// How long requests under way have to finish when the server stops.
const GRACE: Duration = Duration::from_secs(20);

/// Who a holder is, and what it agrees to.
pub struct Settings {
    /// Which holder.
    pub role: Holder,
    /// The secret that its keys are derived from.
    pub seed: Zeroizing<[u8; 32]>,
    /// The market that it belongs to.
    pub market: MarketFile,
    /// Where it reaches the other holder, if not at the market file's address.
    pub peer_url: Option<String>,
    /// Its database.
    pub database: Location,
    /// The hash of the center's operator token.
    pub operator: Hash,
    /// Whether the center takes anyone, without an invitation.
    pub open_sign_up: bool,
    /// The least `least contributors` that it agrees to.
    pub floor: u32,
    /// How it computes.
    pub conduct: Arc<dyn Conduct>,
}

/// A certificate chain and its key, in PEM files.
pub struct Tls {
    /// The chain.
    pub certificate: PathBuf,
    /// The key.
    pub key: PathBuf,
}

/// What a holder does beyond what both do.
#[derive(Clone)]
pub enum Role {
    /// The registration center.
    Center(Arc<Center>),
    /// The service provider.
    Provider(Arc<Provider>),
}

/// A holder whose database is open.
pub struct Node {
    /// What both holders have.
    pub base: Arc<Base>,
    /// What this one has.
    pub role: Role,
    jobs: Jobs,
    listening: Option<(Handle<SocketAddr>, JoinHandle<std::io::Result<()>>)>,
}

impl Node {
    /// Opens the database. Nothing listens or runs yet.
    pub async fn open(settings: Settings) -> Result<Self> {
        let Settings { role, seed, market: file, peer_url, database, .. } = settings;
        let (market, key) = (file.market()?, SigningKey::from_seed(&seed));
        let message = format!("the market file does not name this {}'s key", role.name());
        Code::InvalidArgument.unless(*market.key(role) == key.public(), &message)?;
        let store = Store::open(
            &database,
            &format!("{} of {}", role.name(), hex::encode(market.to_bytes())),
        )
        .await?;
        let url = peer_url.as_ref().unwrap_or(&file.address(role.other()).url);
        let peer = Link::new(role.other(), url)?.signed_by(key.clone());
        let base =
            Arc::new(Base::new((role, key), market, store, peer, settings.conduct, settings.floor));
        let jobs = Jobs::default();
        let role = match role {
            Holder::Provider => {
                let queue = match &database {
                    Location::Postgres(url) => Some(Queue::open(url).await?),
                    Location::Sqlite { .. } => None,
                };
                Role::Provider(Arc::new(Provider::new(Arc::clone(&base), jobs.clone(), queue)))
            }
            Holder::Center => {
                let secrets = role::Center::from_seed(&seed);
                Role::Center(Arc::new(Center::new(
                    Arc::clone(&base),
                    secrets,
                    settings.operator,
                    settings.open_sign_up,
                )))
            }
        };
        Ok(Self { base, role, jobs, listening: None })
    }

    /// After a restore, takes over what the other holder has seen since the backup.
    pub async fn recover(&self) -> Result<u64> {
        let entries = self.base.catch_up().await?;
        if let Role::Center(center) = &self.role {
            center.relink().await?;
        }
        Ok(entries)
    }

    /// Has a provider on PostgreSQL take chunks from its queue. Any other holder has none.
    pub fn work(&self) {
        if let Role::Provider(provider) = &self.role {
            provider.start_working();
        }
    }

    /// Every route of this holder but those that the gate adds.
    pub fn routes(&self) -> Routes {
        holder::routes::routes(&self.base).and(match &self.role {
            Role::Center(center) => center::routes::routes(center),
            Role::Provider(provider) => provider::routes::routes(provider),
        })
    }

    /// Starts serving `routes` and running background jobs.
    pub async fn listen(
        &mut self,
        listener: TcpListener,
        tls: Option<Tls>,
        gate: Gate,
        routes: Routes,
    ) -> Result<()> {
        let service = gate
            .guard(routes, &self.base, &self.jobs)?
            .into_make_service_with_connect_info::<SocketAddr>();
        listener.set_nonblocking(true).map_err(Error::internal)?;
        let handle = Handle::new();
        let server =
            axum_server::from_tcp(listener).map_err(Error::internal)?.handle(handle.clone());
        let mut server = server.acceptor(axum_server::accept::NoDelayAcceptor).http1_only();
        server
            .http_builder()
            .http1()
            .timer(TokioTimer::new())
            .header_read_timeout(HEADER_TIMEOUT)
            .max_buf_size(64 << 10);
        let task = match tls {
            None => tokio::spawn(server.serve(service)),
            Some(Tls { certificate, key }) => {
                let config =
                    RustlsConfig::from_pem_file(&certificate, &key).await.map_err(|error| {
                        Code::InvalidArgument.because(format!(
                            "{} and {}: {error}",
                            certificate.display(),
                            key.display()
                        ))
                    })?;
                let mut settings = (*config.get_inner()).clone();
                settings.alpn_protocols = vec![b"http/1.1".to_vec()];
                let acceptor = axum_server::tls_rustls::RustlsAcceptor::new(
                    RustlsConfig::from_config(Arc::new(settings)),
                );
                tokio::spawn(server.map(|plain| acceptor.acceptor(plain)).serve(service))
            }
        };
        self.listening = Some((handle, task));
        match self.role.clone() {
            Role::Center(center) => {
                self.jobs.every_tick(move |jobs| Arc::clone(&center).tick(jobs))
            }
            Role::Provider(provider) => {
                self.jobs.every_tick(move |jobs| Arc::clone(&provider).tick(jobs))
            }
        }
        Ok(())
    }

    /// Lets the requests under way finish, then stops the jobs and closes the database.
    pub async fn stop(self) -> Result<()> {
        if let Some((handle, task)) = self.listening {
            handle.graceful_shutdown(Some(GRACE));
            task.await.map_err(Error::internal)?.map_err(Error::internal)?;
        }
        self.jobs.stop().await;
        self.base.store.close().await;
        Ok(())
    }
}
