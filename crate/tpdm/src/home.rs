//! A holder's folder: its keys, its settings, the market file and, by default, its database.

use std::net::{Ipv4Addr, SocketAddr};
use std::num::{NonZeroU32, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tpdm_core::api::Hex;
use tpdm_core::market::Holder;
use tpdm_core::primitives::random_bytes;
use tpdm_core::primitives::signing::SigningKey;
use tpdm_native::link::Link;
use tpdm_native::market_file::{Address, MarketFile, Organisation, require_safe};
use tpdm_native::support::{hash, new_token};
use tpdm_server::conduct::Honest;
use tpdm_server::http::{Gate, Tls};
use tpdm_server::node::{Node, Settings};
use tpdm_server::pages::Pages;
use tpdm_server::store::Location;
use zeroize::Zeroizing;

use crate::client::Operator;
use crate::files::{create_private_folder, read_private, read_toml, write_private};
use crate::{Code, Error, Result, bad_table};

/// The least `least contributors` of a real round.
pub const FLOOR: u32 = 10;

pub(crate) const CONFIG: &str = "config.toml";
const SECRET: &str = "secret.key";
const OPERATOR_TOKEN: &str = "operator.token";
const MARKET: &str = "market.json";
pub(crate) const DATABASE: &str = "tpdm.sqlite";
pub(crate) const HIGH_WATER: &str = "high-water.json";
/// Its presence says that the folder is a backup or came from one, and has not served since.
pub(crate) const RESTORED: &str = "restored";

/// `config.toml`. Paths in it are relative to the folder.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
#[allow(missing_docs, reason = "docs/operating.md has the table")]
pub struct Config {
    pub listen: SocketAddr,
    #[serde(default)]
    pub origins: Vec<String>,
    pub requests_per_second: Option<u32>,
    pub most_connections: Option<NonZeroUsize>,
    #[serde(default)]
    pub behind_proxy: bool,
    pub peer_url: Option<String>,
    pub site_url: Option<String>,
    pub tls_certificate: Option<PathBuf>,
    pub tls_key: Option<PathBuf>,
    pub database_url_file: Option<PathBuf>,
    pub high_water_file: Option<PathBuf>,
    #[serde(default)]
    pub workers_only: bool,
}

/// What one operator gives the other: a role, an address and a public key.
#[derive(Serialize, Deserialize)]
struct Card {
    role: Holder,
    #[serde(flatten)]
    address: Address,
}

impl Card {
    fn save(&self, path: &Path) -> Result<()> {
        std::fs::write(path, format!("{:#}\n", serde_json::json!(self))).map_err(Error::file(path))
    }

    fn load(path: &Path, role: Holder) -> Result<Address> {
        let card: Self = serde_json::from_str(&tpdm_table::read_text(path).map_err(bad_table)?)
            .map_err(Error::file(path))?;
        let message = format!(
            "{} is a {}'s card, and the {}'s is needed",
            path.display(),
            card.role.name(),
            role.name()
        );
        Code::InvalidArgument.unless(card.role == role, &message)?;
        Ok(card.address)
    }
}

/// A folder that `init` has made.
pub struct Home {
    /// Where it is.
    pub folder: PathBuf,
    /// Whose it is.
    pub role: Holder,
    /// Its settings.
    pub config: Config,
}

pub(crate) fn require_empty(folder: &Path) -> Result<()> {
    create_private_folder(folder)?;
    let empty = folder.read_dir().map_err(Error::file(folder))?.next().is_none();
    Code::InvalidArgument.unless(
        empty,
        &format!("{} is not empty, and nothing in it is overwritten", folder.display()),
    )
}

/// The database whose URL is in a private file.
pub(crate) fn postgres_at(file: &Path) -> Result<Location> {
    let url = read_private(file)?;
    let is_url = url.starts_with("postgres://") || url.starts_with("postgresql://");
    Code::InvalidArgument
        .unless(is_url, &format!("{} must hold a postgres:// URL", file.display()))?;
    Ok(Location::Postgres(url.to_string()))
}

impl Home {
    /// Makes keys and settings in an empty folder.
    pub fn init(folder: &Path, role: Holder, url: &str, listen: SocketAddr) -> Result<Self> {
        require_safe(url)?;
        require_empty(folder)?;
        let seed = Zeroizing::new(random_bytes(&mut rand::rng()));
        write_private(&folder.join(SECRET), Zeroizing::new(hex::encode(*seed) + "\n"))?;
        if role == Holder::Center {
            write_private(&folder.join(OPERATOR_TOKEN), new_token("operator") + "\n")?;
        }
        write_private(
            &folder.join(CONFIG),
            include_str!("config.toml").replace("{listen}", &listen.to_string()),
        )?;
        let key = Hex(SigningKey::from_seed(&seed).public().as_bytes().to_vec());
        let address = Address {
            url: url.trim_end_matches('/').to_owned(),
            key,
            organisation: Organisation::default(),
        };
        Card { role, address }.save(&folder.join(format!("{}.json", role.name())))?;
        Self::open(folder, role)
    }

    /// Writes onto its card whatever is given of its organisation.
    pub fn describe(&self, Organisation { name, contact, privacy }: Organisation) -> Result<()> {
        let mut address = Card::load(&self.card(), self.role)?;
        let known = &mut address.organisation;
        for (given, known) in
            [(name, &mut known.name), (contact, &mut known.contact), (privacy, &mut known.privacy)]
        {
            *known = given.or(known.take()).filter(|text| !text.trim().is_empty());
        }
        Card { role: self.role, address }.save(&self.card())
    }

    /// Reads a folder's settings.
    pub fn open(folder: &Path, role: Holder) -> Result<Self> {
        let name = role.name();
        let message = format!(
            "{} is not a {name}'s folder: name one with --dir, or run `tpdm {name} init`",
            folder.display()
        );
        Code::InvalidArgument.unless(folder.join(format!("{name}.json")).exists(), &message)?;
        Ok(Self { folder: folder.to_owned(), role, config: read_toml(&folder.join(CONFIG))? })
    }

    /// This holder's card, for the other operator.
    pub fn card(&self) -> PathBuf {
        self.folder.join(format!("{}.json", self.role.name()))
    }

    /// Where the market file is.
    pub fn market_path(&self) -> PathBuf {
        self.folder.join(MARKET)
    }

    /// Writes the market file from both cards. Addresses may change later; keys never.
    pub fn pair(&self, other_card: &Path) -> Result<MarketFile> {
        let (own, other) =
            (Card::load(&self.card(), self.role)?, Card::load(other_card, self.role.other())?);
        let (center, provider) =
            if self.role == Holder::Center { (own, other) } else { (other, own) };
        let (file, path) = (MarketFile { version: 1, center, provider }, self.market_path());
        let market = file.market()?;
        let same = !path.exists() || self.market()?.market()? == market;
        Code::Conflict.unless(
            same,
            "this holder is already paired with another key: a new market needs a new folder",
        )?;
        std::fs::write(&path, file.to_json()).map_err(Error::file(&path))?;
        Ok(file)
    }

    /// The market file.
    pub fn market(&self) -> Result<MarketFile> {
        let (own, other) = (self.role.name(), self.role.other().name());
        let message = format!(
            "there is no market file yet: run `tpdm {own} pair {other}.json` with the {other}'s card"
        );
        Code::InvalidArgument.unless(self.market_path().exists(), &message)?;
        MarketFile::load(&self.market_path())
    }

    /// The SQLite file, which is private from its first byte, or the PostgreSQL URL.
    pub fn database(&self) -> Result<Location> {
        if let Some(file) = &self.config.database_url_file {
            return postgres_at(&self.folder.join(file));
        }
        let path = self.folder.join(DATABASE);
        if !path.exists() {
            write_private(&path, [])?;
        }
        Ok(Location::Sqlite { path, durable: true })
    }

    /// Where the high-water mark is kept.
    pub fn high_water(&self) -> PathBuf {
        self.folder.join(self.config.high_water_file.as_deref().unwrap_or(HIGH_WATER.as_ref()))
    }

    /// Opens the holder, and holds its database to the high-water mark.
    pub async fn wake(&self) -> Result<Node> {
        let (node, restored) = (Node::open(self.settings()?).await?, self.folder.join(RESTORED));
        node.base.recollect().await?;
        // The mark now carries what this file said. Another process may have removed it first.
        match std::fs::remove_file(&restored) {
            Err(error) if restored.exists() => Err(Error::file(&restored)(error)),
            _ => Ok(node),
        }
    }

    fn operator_token(&self) -> Result<Zeroizing<String>> {
        let token = read_private(&self.folder.join(OPERATOR_TOKEN))?;
        Code::InvalidArgument
            .unless(token.len() >= 32, "the operator's token must have at least 32 characters")?;
        Ok(token)
    }

    /// The settings of an honest holder of a real market.
    pub fn settings(&self) -> Result<Settings> {
        let (path, mut seed) = (self.folder.join(SECRET), Zeroizing::new([0; 32]));
        hex::decode_to_slice(read_private(&path)?.as_bytes(), &mut *seed)
            .map_err(|_| Error::file(&path)("it is not a key"))?;
        Ok(Settings {
            role: self.role,
            seed,
            market: self.market()?,
            peer_url: self.config.peer_url.clone(),
            site_url: self
                .config
                .site_url
                .clone()
                .map(|url| require_safe(&url).map(|()| url))
                .transpose()?,
            database: self.database()?,
            high_water: self.high_water(),
            restored: self.folder.join(RESTORED).exists(),
            operator: if self.role == Holder::Center {
                hash(self.operator_token()?.as_bytes())
            } else {
                [0; 32]
            },
            open_sign_up: false,
            floor: FLOOR,
            conduct: Arc::new(Honest),
        })
    }

    /// How the server meets the outside.
    pub fn gate(&self, pages: Pages) -> Result<Gate> {
        let Config { origins, requests_per_second, most_connections, behind_proxy, .. } =
            &self.config;
        let rate = NonZeroU32::new(requests_per_second.unwrap_or(200));
        Ok(Gate {
            market: self.market()?,
            origins: origins.clone(),
            rate,
            most_connections: most_connections.map_or(Gate::MOST_CONNECTIONS, usize::from),
            behind_proxy: *behind_proxy,
            pages,
        })
    }

    /// The certificate and key, if the server does its own TLS.
    pub fn tls(&self) -> Result<Option<Tls>> {
        match (&self.config.tls_certificate, &self.config.tls_key) {
            (Some(certificate), Some(key)) => Ok(Some(Tls {
                certificate: self.folder.join(certificate),
                key: self.folder.join(key),
            })),
            (None, None) => Ok(None),
            _ => Err(Code::InvalidArgument.because("`tls_certificate` and `tls_key` go together")),
        }
    }

    /// A link to this holder's own running server.
    pub fn link(&self) -> Result<Link> {
        let mut address = self.config.listen;
        if address.ip().is_unspecified() {
            address.set_ip(Ipv4Addr::LOCALHOST.into());
        }
        // A certificate is for the public name.
        let public = self.tls()?.map(|_| self.market()).transpose()?;
        Link::new(
            self.role,
            &public.map_or(format!("http://{address}"), |market| {
                market.address(self.role).url.clone()
            }),
        )
    }

    /// The same, once that server has answered.
    pub async fn running(&self) -> Result<Link> {
        let hint = |error: Error| {
            error.code.because(format!("{error}. Is `tpdm {} serve` running?", self.role.name()))
        };
        let link = self.link()?;
        link.get("/health").bytes().await.map_err(hint).map(|_| link)
    }

    /// The center's operator.
    pub fn operator(&self) -> Result<Operator> {
        Ok(Operator::new(self.link()?, self.operator_token()?))
    }
}
