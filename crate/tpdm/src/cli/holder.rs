//! The commands that both operators have.

use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::path::PathBuf;

use serde_json::json;
use tpdm_core::market::Holder;
use tpdm_native::link::Link;
use tpdm_native::market_file::{MarketFile, Organisation};
use tpdm_server::node::Node;
use tpdm_server::pages::{NO_PAGES, Pages};
use tpdm_server::store::Location;
use tracing::level_filters::LevelFilter;
use tracing_subscriber::prelude::*;

use super::resume::Resume;
use super::verify::fingerprints;
use crate::backup::{back_up, restore};
use crate::home::Home;
use crate::moving::move_to_postgres;
use crate::output::{Output, describe_rounds};
use crate::{Code, Error, Result};

#[derive(clap::Args)]
pub struct Folder {
    /// The holder's folder [default: tpdm-center or tpdm-provider]
    #[arg(long, global = true)]
    dir: Option<PathBuf>,
}

impl Folder {
    fn path(&self, role: Holder) -> PathBuf {
        self.dir.clone().unwrap_or_else(|| format!("tpdm-{}", role.name()).into())
    }

    pub fn open(&self, role: Holder) -> Result<Home> {
        Home::open(&self.path(role), role)
    }
}

/// How a long-running command logs.
#[derive(clap::Args)]
pub struct Logging {
    /// The least level that is logged; `debug` adds a line for each request
    #[arg(long, default_value = "info", value_name = "LEVEL")]
    log: LevelFilter,
}

impl Logging {
    /// JSON lines on standard error, from this project's code alone: libraries might log too much.
    pub fn start(&self) {
        let own = tracing_subscriber::filter::Targets::new().with_target("tpdm", self.log);
        let lines = tracing_subscriber::fmt::layer()
            .json()
            .flatten_event(true)
            .with_writer(std::io::stderr);
        tracing_subscriber::registry().with(lines).with(own).init();
    }
}

/// What the pages say of a holder's organisation.
#[derive(clap::Args)]
pub struct About {
    /// Your organisation's name
    #[arg(long)]
    name: Option<String>,
    /// How members reach you, such as an e-mail address
    #[arg(long)]
    contact: Option<String>,
    /// Your privacy notice, or its https:// address
    #[arg(long, value_name = "TEXT")]
    privacy: Option<String>,
}

impl About {
    fn write(self, home: &Home) -> Result<Output> {
        let (Self { name, contact, privacy }, own, other) =
            (self, home.role.name(), home.role.other().name());
        home.describe(Organisation { name, contact, privacy })?;
        let card = home.card().display().to_string();
        let text = format!(
            "Give {card} to the {other}'s operator. With theirs, run `tpdm {own} pair {other}.json`."
        );
        Ok(Output::new(json!({ "card": card }), text))
    }
}

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make keys and settings in a new folder, and a card for the other operator
    Init {
        /// The address that everyone else reaches this server at [default: http:// and --listen]
        #[arg(long)]
        url: Option<String>,
        /// The address to listen on [default: 127.0.0.1:8401 for the center, :8402 for the provider]
        #[arg(long, value_name = "IP:PORT")]
        listen: Option<SocketAddr>,
        #[command(flatten)]
        about: About,
    },
    /// Say on this holder's card who runs it. Both operators then pair again
    Card(About),
    /// Pin the other holder's card, and write the market file
    Pair {
        /// The other operator's center.json or provider.json
        card: PathBuf,
    },
    /// Serve until interrupted
    Serve {
        /// Listen here, and not where config.toml says: for a replica
        #[arg(long, value_name = "IP:PORT")]
        listen: Option<SocketAddr>,
        /// Serve the pages from this folder [default: the center serves the built-in ones]
        #[arg(long, value_name = "DIR")]
        pages: Option<PathBuf>,
        #[command(flatten)]
        logging: Logging,
    },
    /// Take queries' heavy work from the queue in PostgreSQL. A worker has all its holder's secrets
    Worker(Logging),
    /// List the rounds
    List,
    /// Copy keys, settings and database into a new folder, while the server runs
    Backup {
        /// The new folder
        to: PathBuf,
    },
    /// Make the holder's folder anew from a backup; it catches up when it next serves
    Restore {
        /// The backup
        from: PathBuf,
    },
    /// After a restore, show the board's head, and let the held rounds release results again
    Resume(Resume),
    /// Move a stopped holder from SQLite into an empty PostgreSQL database
    MoveDatabase {
        /// A private file that holds its postgres:// URL
        #[arg(long, value_name = "FILE")]
        url_file: PathBuf,
    },
}

pub async fn list_rounds(link: &Link) -> Result<Output> {
    let rounds = crate::client::all_rounds(link).await?;
    let text = if rounds.is_empty() {
        "There are no rounds yet.".into()
    } else {
        describe_rounds(&rounds)
    };
    Ok(Output::new(json!({ "rounds": rounds }), text))
}

async fn serve(home: Home, listen: Option<SocketAddr>, pages: Pages) -> Result<()> {
    let (address, mut node) = (listen.unwrap_or(home.config.listen), home.wake().await?);
    // Both holders may be starting, or restored, at once. So each listens, and tries again by itself.
    if let Err(error) = node.recover().await {
        tracing::warn!(%error, "the board has not been compared with the other holder's yet");
    }
    if home.role == Holder::Center && pages.0.is_empty() {
        tracing::warn!("{NO_PAGES}");
    }
    let interrupted = crate::signals::interruption()?;
    let listener = TcpListener::bind(address).map_err(|error| {
        Code::InvalidArgument.because(format!("cannot listen on {address}: {error}"))
    })?;
    let (address, routes) = (listener.local_addr().map_err(Error::internal)?, node.routes());
    node.listen(listener, home.tls()?, home.gate(pages)?, routes).await?;
    if !home.config.workers_only {
        node.work();
    }
    tracing::info!(role = home.role.name(), %address, "listening");
    run_until(interrupted, node).await
}

/// Serves or works until the signal comes, then stops gracefully.
async fn work(home: &Home, logging: &Logging) -> Result<Output> {
    logging.start();
    let settings = home.settings()?;
    let message = "workers need PostgreSQL: set `database_url_file` in config.toml";
    Code::InvalidArgument.unless(matches!(settings.database, Location::Postgres(_)), message)?;
    let (node, interrupted) = (Node::open(settings).await?, crate::signals::interruption()?);
    node.work();
    tracing::info!("working");
    run_until(interrupted, node).await.map(|()| Output::new(json!({}), ""))
}

async fn run_until(interrupted: impl Future<Output = ()>, node: Node) -> Result<()> {
    interrupted.await;
    node.stop().await?;
    tracing::info!("stopped");
    Ok(())
}

impl Command {
    pub async fn run(self, role: Holder, folder: &Folder, built_in: Pages) -> Result<Output> {
        let (own, other) = (role.name(), role.other().name());
        match self {
            Self::Init { url, listen, about } => {
                let listen = listen.unwrap_or((Ipv4Addr::LOCALHOST, 8401 + role as u16).into());
                about.write(&Home::init(
                    &folder.path(role),
                    role,
                    &url.unwrap_or(format!("http://{listen}")),
                    listen,
                )?)
            }
            Self::Card(about) => about.write(&folder.open(role)?),
            Self::Pair { card } => {
                let home = folder.open(role)?;
                let ((keys, lines), path) =
                    (fingerprints(&home.pair(&card)?.market()?), home.market_path());
                let text = format!(
                    "Wrote {}. Check with the other operator that you both see:\n{lines}",
                    path.display()
                );
                Ok(Output::new(
                    json!({ "market": path.to_string_lossy(), "fingerprints": keys }),
                    text,
                ))
            }
            Self::Serve { listen, pages, logging } => {
                logging.start();
                serve(
                    folder.open(role)?,
                    listen,
                    pages.as_deref().map_or(Ok(built_in), Pages::load)?,
                )
                .await?;
                Ok(Output::new(json!({}), ""))
            }
            Self::List => list_rounds(&folder.open(role)?.link()?).await,
            Self::Backup { to } => {
                let whole = back_up(&folder.open(role)?, &to).await?;
                let rest =
                    if whole { "" } else { " The database is PostgreSQL's: save it with pg_dump." };
                Ok(Output::new(
                    json!({ "database": whole }),
                    format!("Saved to {}, which holds secrets.{rest}", to.display()),
                ))
            }
            Self::Restore { from } => {
                let whole = restore(&from, role, &folder.path(role)).await?;
                let done = if whole {
                    "Restored."
                } else {
                    "Restored the keys and settings. The database is PostgreSQL's: restore it with pg_restore."
                };
                let text = format!(
                    "{done} With the {other} running, `tpdm {own} serve` catches up and serves.\n\
                     Unless its high-water mark has survived, its rounds are then held until `tpdm {own} resume`."
                );
                Ok(Output::new(json!({ "database": whole }), text))
            }
            Self::MoveDatabase { url_file } => {
                let (rows, left) = move_to_postgres(&folder.open(role)?, &url_file).await?;
                let text = format!(
                    "Moved {rows} rows, and `tpdm {own} serve` now uses PostgreSQL. {} still holds round keys: \
                     delete it once the server runs.",
                    left.display()
                );
                Ok(Output::new(
                    json!({ "rows": rows, "old_database": left.to_string_lossy() }),
                    text,
                ))
            }
            Self::Worker(logging) => work(&folder.open(role)?, &logging).await,
            Self::Resume(resume) => resume.run(&folder.open(role)?).await,
        }
    }
}

#[derive(clap::Args)]
pub struct Export {
    /// The folder to write
    to: PathBuf,
    /// The market file that the pages will pin
    #[arg(long, value_name = "FILE", default_value = "market.json")]
    market: PathBuf,
    /// Take the pages from this folder, not the built-in ones
    #[arg(long, value_name = "DIR")]
    pages: Option<PathBuf>,
}

impl Export {
    pub fn run(self, built_in: Pages) -> Result<Output> {
        let pages = self.pages.as_deref().map_or(Ok(built_in), Pages::load)?;
        Code::InvalidArgument.unless(!pages.0.is_empty(), NO_PAGES)?;
        let files = pages.without_console().for_market(&MarketFile::load(&self.market)?)?.0;
        for (name, bytes) in &files {
            let path = self.to.join(name);
            let folder = path.parent().unwrap_or(&self.to);
            std::fs::create_dir_all(folder)
                .and_then(|()| std::fs::write(&path, bytes))
                .map_err(Error::file(&path))?;
        }
        let text = format!(
            "Wrote {} files. Both operators must list your site under `origins`.",
            files.len()
        );
        Ok(Output::new(json!({ "files": files.keys().collect::<Vec<_>>() }), text))
    }
}
