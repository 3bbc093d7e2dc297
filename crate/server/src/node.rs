//! One holder as a running server: its state, its listener and its background jobs.

use std::net::TcpListener;
use std::path::PathBuf;
use std::sync::Arc;

use tpdm_core::center as role;
use tpdm_core::market::Holder;
use tpdm_core::primitives::Hash;
use tpdm_core::primitives::signing::SigningKey;
use zeroize::Zeroizing;

use crate::center::{self, Center, Door};
use crate::conduct::Conduct;
use crate::holder::{self, Base, HighWater, start_working};
use crate::http::{Gate, Listener, Routes, Tls};
use crate::jobs::Jobs;
use crate::provider::{self, Provider};
use crate::store::{Location, Store};
use crate::{Code, Result};
use tpdm_native::link::Link;
use tpdm_native::market_file::MarketFile;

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
    /// Where members find the pages, if not at the center.
    pub site_url: Option<String>,
    /// Its database.
    pub database: Location,
    /// The file that keeps the longest board that it has signed.
    pub high_water: PathBuf,
    /// Whether it comes from a backup, and has not served since.
    pub restored: bool,
    /// The hash of the center's operator token.
    pub operator: Hash,
    /// Whether the center takes anyone, without an invitation.
    pub open_sign_up: bool,
    /// The least `least contributors` that it agrees to.
    pub floor: u32,
    /// How it computes.
    pub conduct: Arc<dyn Conduct>,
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
    listening: Option<Listener>,
}

impl Node {
    /// Opens the database. Nothing listens or runs yet.
    pub async fn open(settings: Settings) -> Result<Self> {
        let Settings { role, seed, market: file, peer_url, database, .. } = settings;
        let (market, key) = (file.market()?, SigningKey::from_seed(&seed));
        let message = format!("the market file does not name this {}'s key", role.name());
        Code::InvalidArgument.unless(*market.key(role) == key.public(), &message)?;
        let message = "this folder was restored, and its database is empty: restore that first. To go on \
                       without it, and without any account or round key, delete the file `restored`";
        Code::InvalidArgument
            .unless(!(settings.restored && database.is_empty().await?), message)?;
        let owner = format!("{} of {}", role.name(), hex::encode(market.to_bytes()));
        let store = Store::open(&database, &owner).await?;
        let (path, restored) = (settings.high_water, settings.restored);
        let state = (store, HighWater { path, owner, durable: database.is_durable(), restored });
        let url = peer_url.as_ref().unwrap_or(&file.address(role.other()).url);
        let peer = Link::new(role.other(), url)?.signed_by(key.clone());
        let base =
            Arc::new(Base::new((role, key), market, state, peer, settings.conduct, settings.floor));
        let jobs = Jobs::default();
        let role = match role {
            Holder::Provider => {
                Role::Provider(Arc::new(Provider::new(Arc::clone(&base), jobs.clone())))
            }
            Holder::Center => {
                let secrets = role::Center::from_seed(&seed);
                let (url, site) =
                    (file.center.url.clone(), settings.site_url.unwrap_or(file.center.url));
                let door = Door {
                    operator: settings.operator,
                    open_sign_up: settings.open_sign_up,
                    url,
                    site,
                };
                Role::Center(Arc::new(Center::new(Arc::clone(&base), secrets, door)))
            }
        };
        Ok(Self { base, role, jobs, listening: None })
    }

    /// Compares boards with the other holder, and takes back what this one has lost.
    pub async fn recover(&self) -> Result<()> {
        match &self.role {
            Role::Center(center) => center.recover().await,
            Role::Provider(provider) => provider.recover().await,
        }
    }

    /// Has a holder on PostgreSQL take work from its queue. One on SQLite has none.
    pub fn work(&self) {
        match &self.role {
            Role::Center(center) => start_working(center, &self.jobs),
            Role::Provider(provider) => start_working(provider, &self.jobs),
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
        self.base.recollect().await?;
        self.listening = Some(gate.open((listener, tls), routes, &self.base, &self.jobs)?);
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
        if let Some(listener) = self.listening {
            listener.stop().await;
        }
        self.jobs.stop().await;
        self.base.store.close().await;
        Ok(())
    }
}
