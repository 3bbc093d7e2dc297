//! Both holders in one process, on loopback. They still share no state, and talk only over HTTP.

use std::net::{Ipv4Addr, TcpListener};
use std::path::Path;
use std::sync::Arc;

use tpdm_core::market::Holder;
use tpdm_native::market_file::MarketFile;
use tpdm_server::http::{Gate, Routes};
use tpdm_server::node::{Node, Settings};
use tpdm_server::pages::Pages;
use tpdm_server::store::Location;

use crate::cheat::Cheats;
use crate::client::{Client, Memory, Operator};
use crate::home::Home;
use crate::{Code, Error, Result};

/// A market that ends with its process.
pub struct LocalMarket {
    /// The center and the provider.
    pub nodes: [Node; 2],
    /// Their addresses and keys.
    pub file: MarketFile,
    /// The center's operator.
    pub operator: Operator,
    /// A client that keeps what it must in memory.
    pub client: Client,
    /// The way to make the holders cheat. Until it is used they are honest.
    pub cheats: Cheats,
    listeners: Option<[TcpListener; 2]>,
}

fn listen(port: u16) -> Result<TcpListener> {
    TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(|error| {
        Code::InvalidArgument
            .because(format!("port {port} cannot be used ({error}): choose another with --port"))
    })
}

impl LocalMarket {
    /// Makes both holders below `folder`, with the center on `port` (0 for any). Nothing is served yet.
    pub async fn prepare(folder: &Path, port: u16, adjust: impl Fn(&mut Settings)) -> Result<Self> {
        let listeners = [listen(port)?, listen(0)?];
        let init = |role: Holder| {
            let address = listeners[role as usize].local_addr().map_err(Error::internal)?;
            Home::init(&folder.join(role.name()), role, &format!("http://{address}"), address)
        };
        let (center, provider) = (init(Holder::Center)?, init(Holder::Provider)?);
        let file = center.pair(&provider.card()).and(provider.pair(&center.card()))?;
        let conducts = Holder::BOTH.map(|_| Arc::new(crate::cheat::Crooked::default()));
        let open = async |home: &Home| {
            let mut settings =
                Settings { conduct: conducts[home.role as usize].clone(), ..home.settings()? };
            if let Location::Sqlite { durable, .. } = &mut settings.database {
                *durable = false;
            }
            adjust(&mut settings);
            Node::open(settings).await
        };
        let nodes = [open(&center).await?, open(&provider).await?];
        let cheats = Cheats::new(nodes.each_ref().map(|node| Arc::clone(&node.base)), conducts);
        let (operator, client) = (center.operator()?, Client::new(&file, Memory::fleeting())?);
        Ok(Self { nodes, file, operator, client, cheats, listeners: Some(listeners) })
    }

    /// Starts both servers. The center also serves `pages` and any `extra` routes.
    pub async fn serve(
        &mut self,
        mut pages: Pages,
        origins: &[String],
        mut extra: Option<Routes>,
    ) -> Result<()> {
        for (node, listener) in
            self.nodes.iter_mut().zip(self.listeners.take().into_iter().flatten())
        {
            let pages = std::mem::take(&mut pages);
            let gate = Gate {
                market: self.file.clone(),
                origins: origins.to_vec(),
                rate: None,
                most_connections: Gate::MOST_CONNECTIONS,
                behind_proxy: false,
                pages,
            };
            let routes = extra.take().into_iter().fold(node.routes(), Routes::and);
            node.listen(listener, None, gate, routes).await?;
            node.work();
        }
        Ok(())
    }

    /// A running market without pages, whose rounds may be as small as two contributors.
    pub async fn start(folder: &Path) -> Result<Self> {
        let mut market = Self::prepare(folder, 0, |settings| settings.floor = 2).await?;
        market.serve(Pages::default(), &[], None).await?;
        Ok(market)
    }

    /// Stops both servers.
    pub async fn stop(self) -> Result<()> {
        let [center, provider] = self.nodes;
        provider.stop().await.and(center.stop().await)
    }
}
