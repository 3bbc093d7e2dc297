//! A round played through on a market of its own.

use std::collections::HashMap;
use std::path::PathBuf;

use tpdm_core::audit::Scope;
use tpdm_native::plan::Plan;

use crate::cheat::Cheat;
use crate::client::{Given, Order};
use crate::files::Draft;
use crate::local::LocalMarket;
use crate::output::{self, Output, Regress};
use crate::progress::Progress;
use crate::{Code, Error, Result};

/// What every simulation takes.
#[derive(clap::Args)]
pub struct Staging {
    /// Have the provider cheat and the center go along, for the audit to catch
    #[arg(long, value_name = "KIND")]
    pub cheat: Option<Cheat>,
    /// Save the audit, for `tpdm verify`
    #[arg(long, value_name = "FILE")]
    pub record: Option<PathBuf>,
}

impl Staging {
    /// The plan with the limits and times for this many rows. What is wrong should be known before the work.
    pub fn sized(&self, plan: Plan, rows: usize) -> Result<Plan> {
        self.cheat.map(|cheat| cheat.require_fits(plan.service)).transpose()?;
        self.record.as_deref().map(Draft::record).transpose()?;
        let (least_contributors, most_contributors) = (Some(2), Some(self.most_contributors(rows)));
        let plan = Plan {
            least_contributors,
            most_contributors,
            closes: None,
            retention: None,
            repeat_every: None,
            ..plan.free()
        };
        plan.offer(0).map(|_| plan)
    }

    pub fn most_contributors(&self, rows: usize) -> u32 {
        rows as u32 + u32::from(self.cheat == Some(Cheat::FakeContributor))
    }

    /// Contributes each numbered row from its own account, buys, and audits all.
    pub async fn play(
        &self,
        plan: &Plan,
        rows: Vec<(usize, impl Given)>,
        order: &Order,
        regress: &Regress,
    ) -> Result<Output> {
        let folder = tempfile::tempdir().map_err(Error::internal)?;
        let market = LocalMarket::start(folder.path()).await?;
        let played = async {
            let (client, progress) = (&market.client, &Progress::shown());
            let round = client.round(market.operator.open(plan).await?.id).await?;
            let mut tokens = market.operator.enrol_generated(rows.len() + 1).await?;
            let buyer = tokens.pop().unwrap_or_default();
            let (row_numbers, given): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
            let (entries, mut numbers) =
                (Vec::from_iter(tokens.into_iter().zip(given)), HashMap::new());
            for (receipt, number) in
                client.contribute(&round, &entries, progress).await.into_iter().zip(row_numbers)
            {
                numbers.insert(receipt?.listing.index, number);
            }
            if let Some(cheat) = self.cheat {
                market.cheats.arrange(&round, cheat, true).await?;
            }
            progress.set("Sealing", 0, 1);
            market.operator.close(round.id()).await?;
            let purchase = client.buy(&round, &buyer, order, progress).await?;
            let message = "that cheat needs a row that matches (to hide) or one that does not (to invent): change --threshold";
            Code::InvalidArgument
                .unless(self.cheat.is_none() || market.cheats.carried_out(round.id()), message)?;
            let report =
                client.audit(&purchase, Scope::All, self.record.as_deref(), progress).await?;
            Ok(regress
                .add_to(output::of_report(&report, |index| numbers.get(&index).copied()), &report))
        };
        let output = played.await;
        market.stop().await.and(output)
    }
}
