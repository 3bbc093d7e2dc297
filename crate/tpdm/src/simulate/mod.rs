//! `tpdm simulate`: all four roles in one process, through the real servers, on a table.

pub mod dataset;
mod paper;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde_json::json;
use tpdm_core::audit::Scope;
use tpdm_core::market::offer::{Attribute, Disclosure, Service};
use tpdm_core::primitives::decimal::Decimal;
use tpdm_native::plan::Plan;

use self::dataset::{Dataset, Source, describe_skipped, positive, rounded};
use crate::cheat::Cheat;
use crate::client::Order;
use crate::files::Draft;
use crate::local::LocalMarket;
use crate::output::{self, Output};
use crate::progress::Progress;
use crate::{Code, Error, Result};

#[derive(clap::Subcommand)]
pub enum Simulate {
    /// Find the rows near a profile
    #[command(group = clap::ArgGroup::new("profile").required(true))]
    Match {
        /// The profile: one value per column
        #[arg(long, group = "profile", value_name = "V1,V2,…", value_delimiter = ',', allow_hyphen_values = true, value_parser = trimmed)]
        query: Option<Vec<Decimal>>,
        /// Take this row out of the contributors and use it as the profile
        #[arg(long, group = "profile", value_name = "N")]
        query_row: Option<usize>,
        /// A row matches when its Euclidean distance is below this
        #[arg(long, value_name = "δ", value_parser = positive, allow_hyphen_values = true)]
        threshold: Decimal,
        /// What is revealed: `blind` tells the consumer who matches, `matches` also shows the center each row's distance, and `distances` shows the consumer too
        #[arg(long, value_parser = ["blind", "matches", "distances"], default_value = "blind")]
        disclose: String,
        #[command(flatten)]
        run: Run,
    },
    /// Find the columns' mean and covariance
    Fit {
        /// Sell the means alone, which takes far fewer ciphertexts
        #[arg(long)]
        means_only: bool,
        #[command(flatten)]
        run: Run,
    },
}

pub fn trimmed(text: &str) -> Result<Decimal> {
    Ok(text.trim().parse()?)
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Scheme {
    /// The scheme that the servers run
    Tpdm,
    /// The paper's scheme as printed: slow, open to known attacks, and for study only
    Paper,
}

/// What both simulations take.
#[derive(clap::Args)]
pub struct Run {
    /// Which scheme to run
    #[arg(long, value_enum, default_value_t = Scheme::Tpdm)]
    scheme: Scheme,
    /// Have the provider cheat and the center go along, for the audit to catch
    #[arg(long, value_name = "KIND")]
    cheat: Option<Cheat>,
    /// Save the audit, for `tpdm verify`
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    #[command(flatten)]
    source: Source,
}

/// A round to play through.
struct Script {
    plan: Plan,
    attributes: Vec<Attribute>,
    /// Each contributor's row number and rounded values.
    rows: Vec<(usize, Vec<Decimal>)>,
    order: Order,
}

impl Script {
    fn new(
        data: &Dataset,
        service: Service,
        run: &Run,
        query: Option<(&[Decimal], &Decimal)>,
    ) -> Result<Self> {
        run.cheat.map(|cheat| cheat.require_fits(service)).transpose()?;
        // A bad path should be known before the work, not after it.
        run.record.as_deref().map(Draft::record).transpose()?;
        let most = data.rows.len() as u32 + u32::from(run.cheat == Some(Cheat::FakeContributor));
        let attributes = data.attributes(service, most, query.map(|(profile, _)| profile))?;
        let plan = Plan {
            least_contributors: Some(2),
            most_contributors: Some(most),
            ..Plan::new("Simulation", service, &attributes)
        };
        plan.offer(0)?;
        let rows =
            data.rows.iter().map(|(row, values)| (*row, rounded(&attributes, values))).collect();
        let order = query.map_or(Order::Fit, |(profile, threshold)| Order::Matches {
            profile: rounded(&attributes, profile),
            threshold: threshold.clone(),
        });
        Ok(Self { plan, attributes, rows, order })
    }

    async fn play(
        &self,
        market: &LocalMarket,
        cheat: Option<Cheat>,
        record: Option<&Path>,
    ) -> Result<Output> {
        let (client, progress) = (&market.client, &Progress::shown());
        let round = client.round(market.operator.open(&self.plan).await?.id).await?;
        let mut tokens = market.operator.enrol_generated(self.rows.len() + 1).await?;
        let buyer = tokens.pop().unwrap_or_default();
        let entries: Vec<_> =
            tokens.into_iter().zip(self.rows.iter().map(|(_, values)| values.clone())).collect();
        let mut numbers = HashMap::new();
        for (receipt, (number, _)) in
            client.contribute(&round, &entries, progress).await.into_iter().zip(&self.rows)
        {
            numbers.insert(receipt?.listing.index, *number);
        }
        if let Some(cheat) = cheat {
            market.cheats.arrange(&round, cheat, true).await?;
        }
        progress.set("Sealing", 0, 1);
        market.operator.close(round.id()).await?;
        let purchase = client.buy(&round, &buyer, &self.order, progress).await?;
        let message = "that cheat needs a row that matches (to hide) or one that does not (to invent): change --threshold";
        Code::InvalidArgument
            .unless(cheat.is_none() || market.cheats.carried_out(round.id()), message)?;
        let report = client.audit(&purchase, Scope::All, record, progress).await?;
        Ok(output::of_report(&report, |index| numbers.get(&index).copied()))
    }
}

impl Simulate {
    pub async fn run(self) -> Result<Output> {
        let (Self::Match { run, .. } | Self::Fit { run, .. }) = &self;
        if run.scheme == Scheme::Paper {
            paper::require_supported(run)?;
        }
        let mut data = Dataset::read(&run.source)?;
        let script = match &self {
            Self::Fit { means_only, .. } => Script::new(
                &data,
                if *means_only { Service::Means } else { Service::Fitting },
                run,
                None,
            )?,
            Self::Match { query, query_row, threshold, disclose, .. } => {
                let profile = query_row.map_or_else(
                    || Ok(query.clone().unwrap_or_default()),
                    |row| data.take_row(row),
                )?;
                data.check_query(&profile)?;
                let mut script =
                    Script::new(&data, Service::Matching, run, Some((&profile, threshold)))?;
                script.plan.disclosure = match disclose.as_str() {
                    "distances" => Disclosure::Distances,
                    "blind" if run.scheme == Scheme::Tpdm => Disclosure::Blind,
                    _ => Disclosure::Matches,
                };
                script
            }
        };
        let output = match run.scheme {
            Scheme::Paper => paper::play(&script).await,
            Scheme::Tpdm => {
                let folder = tempfile::tempdir().map_err(Error::internal)?;
                let market = LocalMarket::start(folder.path()).await?;
                let output = script.play(&market, run.cheat, run.record.as_deref()).await;
                market.stop().await?;
                output
            }
        };

        let mut columns = vec![["column", "from", "to", "step"].map(String::from).to_vec()];
        let line = |a: &Attribute| {
            vec![a.name.clone(), a.min.to_string(), a.max.to_string(), a.step.to_string()]
        };
        columns.extend(script.attributes.iter().map(line));
        let lines = format!("{}{}\n", output::table(&columns), describe_skipped(&data.skipped));
        Ok(output?.headed(json!({ "columns": data.columns, "skipped": data.skipped }), &lines))
    }
}
