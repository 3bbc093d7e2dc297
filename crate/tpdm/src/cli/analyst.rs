//! What the pages do, from a terminal, against a running market.

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};

use serde_json::json;
use tpdm_core::api::{Login, Phase, RoundStatus, Session};
use tpdm_core::audit::Scope;
use tpdm_core::market::round::Round;
use tpdm_core::primitives::decimal::Decimal;
use tpdm_core::sale::voucher;
use tpdm_native::market_file::MarketFile;

use super::bulk::Accounts;
use super::contributing::{Contributing, Manner};
use super::holder::list_rounds;
use super::messages;
use crate::client::{Client, Memory, Order, find_round};
use crate::files::{Draft, read_private};
use crate::output::{self, Output, Regress};
use crate::progress::Progress;
use crate::simulate::dataset::{positive, typed};
use crate::{Code, Result, bad_table};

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
        /// Sign up: a file that holds the link or the code of an invitation, or of a reset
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
        #[arg(
            long,
            group = "what",
            value_name = "V1,V2,…",
            value_delimiter = ',',
            allow_hyphen_values = true
        )]
        values: Option<Vec<String>>,
        /// One question's answer; repeat it for each. List options with `;`, and give nothing for a blank
        #[arg(long, group = "what", value_name = "NAME=ANSWER", allow_hyphen_values = true)]
        answer: Vec<String>,
        /// Many people at once: a table with a column for each attribute or question, and a `token` column or --tokens-from
        #[arg(long, group = "what")]
        file: Option<PathBuf>,
        #[command(flatten)]
        accounts: Accounts,
        #[command(flatten)]
        manner: Manner,
        #[command(flatten)]
        access: Access,
        #[command(flatten)]
        reading: tpdm_table::Options,
    },
    /// Take your contribution out of an open survey or blind round
    Withdraw {
        /// The round's title, or the start of its id
        round: String,
        #[command(flatten)]
        access: Access,
    },
    /// Show buyers' messages to you, and the replies to yours
    Messages(Access),
    /// Answer a buyer's message, once
    Reply {
        /// The start of its id, from `tpdm messages`
        id: String,
        /// Your reply, which the center can read
        #[arg(required_unless_present = "decline")]
        text: Option<String>,
        /// Say no
        #[arg(long, conflicts_with = "text")]
        decline: bool,
        #[command(flatten)]
        access: Access,
    },
    /// Buy the matches for a profile, and audit them
    Query {
        /// The profile: one value per attribute
        #[arg(long, required = true, value_name = "V1,V2,…", value_delimiter = ',', allow_hyphen_values = true, value_parser = typed)]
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
    /// A file with a voucher, for a round that takes them. Of several, the first unused one is spent
    #[arg(long, value_name = "FILE")]
    voucher_file: Option<PathBuf>,
    #[command(flatten)]
    access: Access,
}

/// The codes in a file, wherever they stand in it.
fn read_vouchers(path: &Path) -> Result<Vec<String>> {
    let text = tpdm_table::read_text(path).map_err(bad_table)?.to_lowercase();
    let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
    let codes: Vec<_> =
        words.filter(|word| word.starts_with(voucher::PREFIX)).map(String::from).collect();
    let message =
        format!("{} holds no voucher: one begins with {}", path.display(), voucher::PREFIX);
    Code::InvalidVoucher.unless(!codes.is_empty(), &message).map(|()| codes)
}

impl Buying {
    async fn run(
        self,
        client: &Client,
        token: &Path,
        order: Order,
        regress: Regress,
    ) -> Result<Output> {
        let progress = &Progress::shown();
        self.record.as_deref().map(Draft::record).transpose()?;
        let round =
            client.sealed(&named_round(client, &self.round, Phase::Sealed).await?.0).await?;
        regress.check(round.offer())?;
        let (token, vouchers) = (
            read_token(token)?,
            self.voucher_file.as_deref().map(read_vouchers).transpose()?.unwrap_or_default(),
        );
        let mut vouchers = vouchers.iter().map(String::as_str);
        let purchase = loop {
            match client.buy_with(&round, &token, (&order, vouchers.next()), progress).await {
                Err(error) if error.code == Code::VoucherUsed && vouchers.len() > 0 => {}
                Err(error) if error.code == Code::VoucherRequired => {
                    let price =
                        round.offer().vouchers.as_ref().map_or("", |vouchers| &vouchers.price);
                    return Err(error
                        .code
                        .because(format!("{error} (--voucher-file). {price}").trim_end()));
                }
                bought => break bought?,
            }
        };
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

/// A new one is typed twice, since only the center's operator can reset it.
fn password(file: Option<&Path>, is_new: bool) -> Result<String> {
    let password = secret(file, "Password: ", "--password-file")?;
    let same = !is_new || secret(file, "The same again: ", "--password-file")? == password;
    Code::InvalidArgument.unless(same, "the two passwords differ").map(|()| password)
}

impl Command {
    /// Runs it, and then tells a signed-in user of new messages.
    pub async fn run(self) -> Result<Output> {
        let access = match &self {
            Self::Login { access, .. }
            | Self::Rounds { access, .. }
            | Self::Contribute { access, .. }
            | Self::Withdraw { access, .. }
            | Self::Reply { access, .. }
            | Self::Messages(access)
            | Self::Query { buying: Buying { access, .. }, .. }
            | Self::Fit { buying: Buying { access, .. }, .. } => access,
        };
        let (client, token) = access.open()?;
        let output = self.run_with(&client, &token).await?;
        if let Ok(token) = read_token(&token) {
            messages::mention_news(&client, &token).await;
        }
        Ok(output)
    }

    /// `path` is where the token is.
    async fn run_with(self, client: &Client, path: &Path) -> Result<Output> {
        match self {
            Self::Login { name, password_file, invitation_file, sign_up, .. } => {
                let mut token = Draft::new(path)?;
                let sign_up = sign_up || invitation_file.is_some();
                let info: tpdm_core::api::Info = client.center.get("/v1/info").parse().await?;
                let invitation =
                    (invitation_file.is_some() || sign_up && !info.open_sign_up).then(|| {
                        secret(invitation_file.as_deref(), "Invitation code: ", "--invitation-file")
                    });
                let mut login = Login {
                    name,
                    invitation: invitation.transpose()?,
                    password: password(password_file.as_deref(), sign_up)?,
                };
                let route = if sign_up { "/v1/accounts" } else { "/v1/sessions" };
                let send = async |login: &Login| {
                    client.center.post(route).json(login).parse::<Session>().await
                };
                let session = match send(&login).await {
                    // Where anyone may join, only a reset needs a code.
                    Err(error) if info.open_sign_up && error.code == Code::InvalidInvitation => {
                        login.invitation = None;
                        send(&login).await
                    }
                    session => session,
                }?;
                token.write(session.token.as_bytes())?;
                token.finish()?;
                Ok(Output::new(
                    json!({ "token_file": path.to_string_lossy() }),
                    format!("Signed in as {}.", login.name),
                ))
            }
            Self::Rounds { round: None, .. } => list_rounds(&client.center).await,
            Self::Rounds { round: Some(name), .. } => {
                let (round, status) = named_round(client, &name, Phase::Sealed).await?;
                Ok(output::describe_round(&round, &status))
            }
            Self::Contribute { round, values, answer, file, accounts, manner, reading, .. } => {
                let (round, status) = named_round(client, &round, Phase::Open).await?;
                let contributing =
                    Contributing { client, round: &round, phase: status.phase, manner };
                match (file, values) {
                    (Some(file), _) => contributing.table(&file, &reading, &accounts).await,
                    (_, Some(values)) => {
                        contributing.values(read_token(path)?, &values, reading.decimal).await
                    }
                    _ => contributing.answers(read_token(path)?, &answer, reading.decimal).await,
                }
            }
            Self::Withdraw { round, .. } => {
                let RoundStatus { id, title, .. } =
                    find_round(&client.center, &round, Phase::Open).await?;
                let row = client.withdraw(id, &read_token(path)?).await?.index + 1;
                let text = format!(
                    "Row {row} of “{title}” is withdrawn, as both holders confirm. It is in no result, and earns nothing."
                );
                Ok(Output::new(json!({ "round": id, "row": row, "withdrawn": true }), text))
            }
            Self::Messages(_) => messages::list(client, &read_token(path)?).await,
            Self::Reply { id, text, .. } => {
                messages::reply(client, &read_token(path)?, &id, text).await
            }
            Self::Query { query, threshold, buying } => {
                buying
                    .run(
                        client,
                        path,
                        Order::Matches { profile: query, threshold },
                        Regress::default(),
                    )
                    .await
            }
            Self::Fit { buying, regress } => buying.run(client, path, Order::Fit, regress).await,
        }
    }
}
