//! `tpdm simulate`: all four roles in one process, through the real servers, on a table.

pub mod dataset;
mod paper;
mod stage;
mod survey;

use serde_json::json;
use tpdm_core::market::offer::{Attribute, Disclosure, Service};
use tpdm_core::primitives::decimal::Decimal;
use tpdm_native::plan::Plan;

use self::dataset::{Dataset, Rounded, Source, positive, rounded, typed};
use self::stage::Staging;
use crate::Result;
use crate::client::Order;
use crate::output::{self, Output, Regress};

#[derive(clap::Subcommand)]
pub enum Simulate {
    /// Find the rows near a profile
    #[command(group = clap::ArgGroup::new("profile").required(true))]
    Match {
        /// The profile: one value per column
        #[arg(long, group = "profile", value_name = "V1,V2,…", value_delimiter = ',', allow_hyphen_values = true, value_parser = typed)]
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
        regress: Regress,
        #[command(flatten)]
        run: Run,
    },
    /// Try a survey's round file on a table of answers
    Survey(survey::Trial),
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Scheme {
    /// The scheme that the servers run
    Tpdm,
    /// The paper's scheme as printed: slow, open to known attacks, and for study only
    Paper,
}

/// What a simulation takes whose round is made from its table.
#[derive(clap::Args)]
pub struct Run {
    /// Which scheme to run
    #[arg(long, value_enum, default_value_t = Scheme::Tpdm)]
    scheme: Scheme,
    #[command(flatten)]
    staging: Staging,
    #[command(flatten)]
    source: Source,
}

/// A round to play through.
struct Script {
    plan: Plan,
    attributes: Vec<Attribute>,
    /// Each contributor's row number and values.
    rows: Vec<(usize, Rounded)>,
    order: Order,
}

impl Script {
    fn new(
        data: &mut Dataset,
        service: Service,
        run: &Run,
        query: Option<(&[Decimal], &Decimal)>,
    ) -> Result<Self> {
        let most = run.staging.most_contributors(data.read.rows.len());
        let attributes = data.attributes(service, most, query)?;
        let plan = run
            .staging
            .sized(Plan::new("Simulation", service, &attributes), data.read.rows.len())?;
        let rows = data.read.rows.drain(..).map(|row| (row.number, Rounded(row))).collect();
        let order = query.map_or(Order::Fit, |(profile, threshold)| Order::Matches {
            profile: rounded(&attributes, profile),
            threshold: threshold.clone(),
        });
        Ok(Self { plan, attributes, rows, order })
    }
}

impl Simulate {
    pub async fn run(self) -> Result<Output> {
        let (run, regress) = match &self {
            Self::Match { run, .. } => (run, &Regress::default()),
            Self::Fit { run, regress, .. } => (run, regress),
            Self::Survey(trial) => return trial.run().await,
        };
        if run.scheme == Scheme::Paper {
            paper::require_supported(run, regress)?;
        }
        let mut data = Dataset::read(&run.source)?;
        let script = match &self {
            Self::Match { query, query_row, threshold, disclose, .. } => {
                let profile = query_row.map_or_else(
                    || Ok(query.clone().unwrap_or_default()),
                    |row| data.take_row(row),
                )?;
                data.check_query(&profile)?;
                let mut script =
                    Script::new(&mut data, Service::Matching, run, Some((&profile, threshold)))?;
                script.plan.disclosure = match disclose.as_str() {
                    "distances" => Disclosure::Distances,
                    "blind" if run.scheme == Scheme::Tpdm => Disclosure::Blind,
                    _ => Disclosure::Matches,
                };
                script
            }
            Self::Fit { means_only: true, .. } => {
                Script::new(&mut data, Service::Means, run, None)?
            }
            _ => Script::new(&mut data, Service::Fitting, run, None)?,
        };
        regress.check(&script.plan.offer(0)?)?;
        let output = match run.scheme {
            Scheme::Paper => paper::play(&script).await,
            Scheme::Tpdm => {
                run.staging.play(&script.plan, script.rows, &script.order, regress).await
            }
        };

        let mut columns = vec![["column", "from", "to", "step"].map(String::from).to_vec()];
        let line = |a: &Attribute| {
            vec![a.name.clone(), a.min.to_string(), a.max.to_string(), a.step.to_string()]
        };
        columns.extend(script.attributes.iter().map(line));
        let lines = output::table(&columns) + if data.read.skipped.is_empty() { "\n" } else { "" };
        Ok(output?.about_file(&data.read).headed(json!({ "columns": data.read.columns }), &lines))
    }
}
