//! What the pages do, from a terminal, against a running market.

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};

use serde_json::json;
use tpdm_core::api::{Login, Phase, RoundStatus, Session};
use tpdm_core::audit::Scope;
use tpdm_core::market::round::Round;
use tpdm_core::primitives::decimal::Decimal;
use tpdm_native::market_file::MarketFile;

use super::contributing::{contribute_answers, contribute_table, contribute_values};
use super::holder::list_rounds;
use crate::client::{Client, Memory, Order, find_round};
use crate::files::{Draft, read_private};
use crate::output::{self, Output, Regress};
use crate::progress::Progress;
use crate::simulate::dataset::positive;
use crate::simulate::trimmed;
use crate::{Code, Result};

/// Enough to catch a cheat on 1% of the rows 99 times in 100.
const USUAL_SAMPLE: NonZeroU32 = NonZeroU32::new(475).expect("not zero");

#[derive(clap::Subcommand)]
pub enum Command {
    /// Sign in to a market, or sign up with an invitation, and keep the token
    Login {
        /// The name that the operator admitted
        name: String,
        /// A file that holds the password [default: ask for it]
        #[arg(long, value_name = "FILE")]
        password_file: Option<PathBuf>,
        /// Sign up: a file that holds the invitation code
        #[arg(long, value_name = "FILE")]
        invitation_file: Option<PathBuf>,
        /// Sign up: ask for the invitation code, which the demo does not need
        #[arg(long)]
        sign_up: bool,
        #[command(flatten)]
        access: Access,
    },
    /// List a market's rounds, or show what one of them asks
    Rounds {
        /// A round's title, or the start of its id
        round: Option<String>,
        #[command(flatten)]
        access: Access,
    },
    /// Contribute values or answers to an open round, and get a verified receipt
    #[command(group = clap::ArgGroup::new("what").required(true))]
    Contribute {
        /// The round's title, or the start of its id
        round: String,
        /// One value per attribute
        #[arg(long, group = "what", value_name = "V1,V2,…", value_delimiter = ',', allow_hyphen_values = true, value_parser = trimmed)]
        values: Option<Vec<Decimal>>,
        /// One question's answer; repeat it for each. List options with `;`, and give nothing for a blank
        #[arg(long, group = "what", value_name = "NAME=ANSWER", allow_hyphen_values = true)]
        answer: Vec<String>,
        /// Many people at once: a table with a `token` column, and a column for each attribute or question
        #[arg(long, group = "what")]
        file: Option<PathBuf>,
        #[command(flatten)]
        access: Access,
        #[command(flatten)]
        reading: tpdm_table::Options,
    },
    /// Buy the matches for a profile, and audit them
    Query {
        /// The profile: one value per attribute
        #[arg(long, required = true, value_name = "V1,V2,…", value_delimiter = ',', allow_hyphen_values = true, value_parser = trimmed)]
        query: Vec<Decimal>,
        /// A row matches when its Euclidean distance is below this
        #[arg(long, value_name = "δ", value_parser = positive, allow_hyphen_values = true)]
        threshold: Decimal,
        #[command(flatten)]
        buying: Buying,
    },
    /// Buy a round's statistics or a survey's results, and audit them
    Fit {
        #[command(flatten)]
        buying: Buying,
        #[command(flatten)]
        regress: Regress,
    },
}

/// Which market, and as whom.
#[derive(clap::Args)]
pub struct Access {
    /// The market file, with both holders' addresses and keys
    #[arg(long, value_name = "FILE", default_value = "market.json")]
    market: PathBuf,
    /// A file that holds an account's token [default: the one that `tpdm login` kept]
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Where signed submissions, paid queries and the last checkpoint are kept [default: ~/.local/state/tpdm]
    #[arg(long, value_name = "DIR")]
    state: Option<PathBuf>,
}

impl Access {
    /// The client, and where its token is.
    fn open(&self) -> Result<(Client, PathBuf)> {
        let message =
            format!("there is no {}: name the market's file with --market", self.market.display());
        Code::InvalidArgument.unless(self.market.exists(), &message)?;
        let file = MarketFile::load(&self.market)?;
        let shared = std::env::var_os("XDG_STATE_HOME")
            .map(PathBuf::from)
            .or_else(|| Some(std::env::home_dir()?.join(".local/state")));
        let state = self.state.clone().or(shared.map(|shared| shared.join("tpdm")));
        let state = state.ok_or_else(|| {
            Code::InvalidArgument.because("there is no home folder: name one with --state")
        })?;
        let token = self
            .token_file
            .clone()
            .unwrap_or_else(|| state.join(format!("token-{}", hex::encode(&file.center.key.0))));
        Ok((Client::new(&file, Memory::in_folder(state)?)?, token))
    }
}

fn read_token(path: &Path) -> Result<String> {
    Code::Unauthorized.unless(
        path.exists(),
        "sign in first with `tpdm login`, or name a token with --token-file",
    )?;
    Ok(read_private(path)?.trim().to_owned())
}

async fn named_round(client: &Client, name: &str, wanted: Phase) -> Result<(Round, RoundStatus)> {
    let status = find_round(&client.center, name, wanted).await?;
    Ok((client.round(status.id).await?, status))
}

/// What both purchases take.
#[derive(clap::Args)]
pub struct Buying {
    /// The round's title, or the start of its id
    round: String,
    /// Audit every row and rebuild the seal, not just a sample
    #[arg(long)]
    full: bool,
    /// The number of rows to audit besides the matches; in a blind round, whole blocks that hold as many
    #[arg(long, value_name = "N", default_value_t = USUAL_SAMPLE, conflicts_with = "full")]
    sample: NonZeroU32,
    /// Save the audit, for `tpdm verify`
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    #[command(flatten)]
    access: Access,
}

impl Buying {
    async fn run(self, order: Order, regress: Regress) -> Result<Output> {
        let ((client, token), progress) = (self.access.open()?, &Progress::shown());
        self.record.as_deref().map(Draft::record).transpose()?;
        let round =
            client.sealed(&named_round(&client, &self.round, Phase::Sealed).await?.0).await?;
        regress.check(round.offer())?;
        let purchase = client.buy(&round, &read_token(&token)?, &order, progress).await?;
        let scope = if self.full { Scope::All } else { purchase.consumer.sample(self.sample) };
        let report = client.audit(&purchase, scope, self.record.as_deref(), progress).await?;
        Ok(regress.add_to(output::of_report(&report, |index| Some(index as usize + 1)), &report))
    }
}

/// A secret from a file, or else typed unseen.
fn secret(file: Option<&Path>, prompt: &str, flag: &str) -> Result<String> {
    let ask = || {
        let message = format!("there is no terminal to ask on: use {flag}");
        rpassword::prompt_password(prompt).map_err(|_| Code::InvalidArgument.because(message))
    };
    file.map_or_else(ask, |file| Ok(read_private(file)?.to_string()))
}

/// A new one is typed twice, since nobody can reset it.
fn password(file: Option<&Path>, is_new: bool) -> Result<String> {
    let password = secret(file, "Password: ", "--password-file")?;
    let same = !is_new || secret(file, "The same again: ", "--password-file")? == password;
    Code::InvalidArgument.unless(same, "the two passwords differ").map(|()| password)
}

impl Command {
    pub async fn run(self) -> Result<Output> {
        match self {
            Self::Login { name, password_file, invitation_file, sign_up, access } => {
                let (client, path) = access.open()?;
                let mut token = Draft::new(&path)?;
                let sign_up = sign_up || invitation_file.is_some();
                let info: tpdm_core::api::Info = client.center.get("/v1/info").parse().await?;
                let invitation = (sign_up && !info.open_sign_up).then(|| {
                    secret(invitation_file.as_deref(), "Invitation code: ", "--invitation-file")
                });
                let login = Login {
                    name,
                    invitation: invitation.transpose()?,
                    password: password(password_file.as_deref(), sign_up)?,
                };
                let session: Session = client
                    .center
                    .post(if sign_up { "/v1/accounts" } else { "/v1/sessions" })
                    .json(&login)
                    .parse()
                    .await?;
                token.write(session.token.as_bytes())?;
                token.finish()?;
                Ok(Output::new(
                    json!({ "token_file": path.to_string_lossy() }),
                    format!("Signed in as {}.", login.name),
                ))
            }
            Self::Rounds { round: None, access } => list_rounds(&access.open()?.0.center).await,
            Self::Rounds { round: Some(name), access } => {
                let (round, status) = named_round(&access.open()?.0, &name, Phase::Sealed).await?;
                Ok(output::describe_round(&round, &status))
            }
            Self::Contribute { round, values, answer, file, access, reading } => {
                let (client, token) = access.open()?;
                let (round, status) = named_round(&client, &round, Phase::Open).await?;
                let asked = (&round, status.phase);
                match (file, values) {
                    (Some(file), _) => contribute_table(&client, &round, &file, &reading).await,
                    (_, Some(values)) => {
                        contribute_values(&client, asked, read_token(&token)?, values).await
                    }
                    _ => contribute_answers(&client, asked, read_token(&token)?, &answer).await,
                }
            }
            Self::Query { query, threshold, buying } => {
                buying.run(Order::Matches { profile: query, threshold }, Regress::default()).await
            }
            Self::Fit { buying, regress } => buying.run(Order::Fit, regress).await,
        }
    }
}
