//! The commands of the provider's operator.

use serde_json::json;
use tpdm_core::market::Holder;
use tpdm_server::node::Node;
use tpdm_server::pages::Pages;
use tpdm_server::store::Location;

use super::holder::{self, Folder, Logging, run_until};
use crate::output::Output;
use crate::{Code, Result};

#[derive(clap::Subcommand)]
pub enum Command {
    #[command(flatten)]
    Holder(holder::Command),
    /// Evaluate queries' rows from the queue in PostgreSQL. A worker has all the provider's secrets
    Worker(Logging),
}

impl Command {
    pub async fn run(self, folder: &Folder) -> Result<Output> {
        let logging = match self {
            Self::Holder(command) => {
                return command.run(Holder::Provider, folder, Pages::default()).await;
            }
            Self::Worker(logging) => logging,
        };
        logging.start();
        let settings = folder.open(Holder::Provider)?.settings()?;
        let message = "workers need PostgreSQL: set `database_url_file` in config.toml";
        Code::InvalidArgument
            .unless(matches!(settings.database, Location::Postgres(_)), message)?;
        let (node, interrupted) = (Node::open(settings).await?, crate::signals::interruption()?);
        node.work();
        tracing::info!("working");
        run_until(interrupted, node).await.map(|()| Output::new(json!({}), ""))
    }
}
