//! The provider's operator: vouchers, besides what both operators do.

use std::path::PathBuf;

use serde_json::json;
use tpdm_core::api::Phase;
use tpdm_core::market::Holder::Provider;
use tpdm_core::market::round::Round;
use tpdm_core::primitives::signing::SigningKey;
use tpdm_core::sale::voucher::issue;
use tpdm_server::node::Node;
use tpdm_server::pages::Pages;
use tpdm_table::write_csv;

use super::holder::{self, Folder};
use crate::client::find_round;
use crate::files::{require_new, write_private};
use crate::home::Home;
use crate::output::{Output, moment};
use crate::{Code, Result};

#[derive(clap::Subcommand)]
pub enum Command {
    #[command(flatten)]
    Holder(holder::Command),
    /// Make single-use codes for a round that takes vouchers, to sell by any means
    Vouchers {
        /// The round's title, or the start of its id
        round: String,
        /// How many
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
        count: u32,
        /// The new CSV file for them
        #[arg(long, value_name = "FILE")]
        out: PathBuf,
    },
    /// List a round's vouchers that have been used, as CSV
    Redeemed {
        /// The round's title, or the start of its id
        round: String,
    },
}

async fn voucher_round(home: &Home, name: &str) -> Result<Round> {
    let link = home.running().await?;
    let id = find_round(&link, name, Phase::Sealed).await?.id;
    let round = Round::from_bytes(
        &home.market()?.market()?,
        &link.get(&format!("/v1/rounds/{id}")).bytes().await?,
    )?;
    let message = "any account buys this round for nothing: vouchers take `buyers = \"vouchers\"` in its round file";
    Code::InvalidArgument.unless(round.offer().vouchers.is_some(), message).map(|()| round)
}

impl Command {
    pub async fn run(self, folder: &Folder) -> Result<Output> {
        match self {
            Self::Holder(command) => command.run(Provider, folder, Pages::default()).await,
            Self::Vouchers { round, count, out } => {
                require_new(&out)?;
                let home = folder.open(Provider)?;
                let (round, key) = (
                    voucher_round(&home, &round).await?,
                    SigningKey::from_seed(&home.settings()?.seed),
                );
                let codes = (0..count).map(|_| [issue(&key, round.id(), &mut rand::rng())]);
                write_private(&out, write_csv([["voucher".to_owned()]].into_iter().chain(codes)))?;
                let (id, title) = (round.id().to_string(), &round.offer().title);
                let text = format!(
                    "Vouchers for “{title}” ({}): {count}, in {}. Each is good for one purchase.",
                    &id[..12],
                    out.display()
                );
                let total = round.offer().budget.total;
                let excess = (1..count).contains(&total).then(|| {
                    format!("The round answers only {total} queries in all, so do not sell more.")
                });
                Ok(Output::new(json!({ "round": id, "vouchers": count }), text)
                    .warned(Vec::from_iter(excess)))
            }
            Self::Redeemed { round } => {
                let home = folder.open(Provider)?;
                let (id, node) =
                    (voucher_round(&home, &round).await?.id(), Node::open(home.settings()?).await?);
                let redeemed = node.base.store.read().await?.redemptions(id).await?;
                node.stop().await?;
                let rows =
                    redeemed.iter().map(|one| [one.voucher.clone(), moment(one.redeemed_at)]);
                let text =
                    write_csv([["voucher", "redeemed"].map(String::from)].into_iter().chain(rows));
                Ok(Output::new(json!({ "round": id, "redeemed": redeemed }), text))
            }
        }
    }
}
