//! The daily work of the center's operator. Each command calls the running server.

use std::path::PathBuf;

use serde::Deserialize;
use serde_json::json;
use tpdm_core::api::{self, Blacklisted, ConsoleLink, Phase, RoundStatus, TraceOrder, Traced};
use tpdm_core::market::Holder;
use tpdm_native::plan::{Plan, moment_after, require_least};
use tpdm_native::support::now;
use tpdm_server::pages::Pages;

use super::holder::{self, Folder};
use super::members;
use crate::client::{Closing, Operator, find_round};
use crate::files::read_toml;
use crate::home::FLOOR;
use crate::output::{self, Expect, Output, describe_rounds};
use crate::{Code, Result};

#[derive(clap::Subcommand)]
pub enum Command {
    #[command(flatten)]
    Holder(holder::Command),
    #[command(flatten)]
    Daily(Daily),
    #[command(flatten)]
    Members(members::Command),
}

#[derive(clap::Subcommand)]
pub enum Daily {
    /// Print a link to the console, which does all of this in a browser. It works once, within ten minutes
    Console,
    /// Open a round from a TOML file
    Open {
        /// The round file
        file: PathBuf,
        /// Only check the file, and forecast its noise. That needs no server
        #[arg(long)]
        check: bool,
        #[command(flatten)]
        expect: Expect,
    },
    /// Move an open round's closing time on
    Extend {
        /// The round's title, or the start of its id
        round: String,
        /// By how much, such as 7d; or to when, such as 2030-01-31T18:00Z
        time: String,
    },
    /// End a round's schedule, and leave the round as it is
    StopRepeating {
        /// The round's title, or the start of its id
        round: String,
    },
    /// Close a round now, and seal it
    Close {
        /// The round's title, or the start of its id
        round: String,
        #[command(flatten)]
        closing: Closing,
    },
    /// List the submissions that failed
    Blacklist {
        /// The round's title, or the start of its id
        round: String,
    },
    /// Name the account behind a blacklisted pseudonym; the board records that, and why
    Trace {
        /// The round's title, or the start of its id
        round: String,
        /// The start of the pseudonym
        pseudonym: String,
        /// Why, for everyone to read: name nobody in it
        #[arg(long)]
        reason: String,
        /// Also revoke the account
        #[arg(long)]
        revoke: bool,
    },
}

async fn operator(folder: &Folder) -> Result<Operator> {
    let home = folder.open(Holder::Center)?;
    home.running().await.and_then(|_| home.operator())
}

impl Command {
    pub async fn run(self, folder: &Folder, pages: Pages) -> Result<Output> {
        match self {
            Self::Holder(command) => command.run(Holder::Center, folder, pages).await,
            Self::Daily(Daily::Open { file, check: true, expect }) => {
                open(operator(folder).await.ok().as_ref(), &read_toml(&file)?, &expect, true).await
            }
            Self::Daily(command) => command.run(&operator(folder).await?).await,
            Self::Members(command) => command.run(&operator(folder).await?).await,
        }
    }
}

fn of_round(round: RoundStatus) -> Output {
    let aborted = match (round.phase, round.erased) {
        (Phase::Aborted, true) => "It had too few contributors, so its keys are erased.\n",
        (Phase::Aborted, false) => {
            "It had too few contributors. Its keys will be erased once nothing else reads the database.\n"
        }
        _ => "",
    };
    Output::new(json!(round), describe_rounds(&[round]) + aborted)
}

/// A running center adds what it knows: the size of its roster, and its other rounds.
async fn open(
    operator: Option<&Operator>,
    plan: &Plan,
    expect: &Expect,
    only_check: bool,
) -> Result<Output> {
    #[derive(Deserialize)]
    struct Reviewed {
        problem: Option<String>,
        warnings: Vec<String>,
    }
    // Otherwise the center names its floor itself.
    let is_unasked = |least: &u32| operator.is_none() || *least < 2;
    plan.least_contributors
        .filter(is_unasked)
        .map(|least| require_least(least, FLOOR))
        .transpose()?;
    let offer = plan.offer(now())?;
    let (mut done, mut centers) = (
        Output::new(
            json!({ "terms": offer }),
            format!("“{}” is a valid round file. Nothing was opened.\n", offer.title),
        ),
        None,
    );
    if let Some(operator) = operator {
        let Reviewed { problem, warnings } = operator
            .post("drafts")
            .json(&json!({ "plan": plan, "expect": expect.expect }))
            .parse()
            .await?;
        problem.map_or(Ok(()), |problem| Err(Code::InvalidTerms.because(problem)))?;
        centers = Some(warnings);
        if !only_check {
            done = of_round(operator.open(plan).await?);
        }
    }
    let (output, warnings) = expect.review(done, &offer, offer.least_contributors)?;
    Ok(output.warned(centers.unwrap_or(warnings)))
}

fn of_account(account: Traced) -> Output {
    Output::new(
        json!(account),
        format!("{}{}", account.name, if account.revoked { " (revoked)" } else { "" }),
    )
}

async fn blacklist(
    operator: &Operator,
    round: &str,
) -> Result<(tpdm_core::market::RoundId, Vec<Blacklisted>)> {
    let id = find_round(&operator.link, round, Phase::Open).await?.id;
    Ok((id, operator.link.get(&format!("/v1/rounds/{id}/blacklist")).parse().await?))
}

impl Daily {
    async fn run(self, operator: &Operator) -> Result<Output> {
        match self {
            Self::Console => {
                let ConsoleLink { link, expires_at } =
                    operator.post("console-links").parse().await?;
                Ok(Output::new(
                    json!({ "link": link, "expires_at": expires_at }),
                    format!("Open this link within ten minutes. It works once:\n{link}"),
                ))
            }
            Self::Open { file, expect, .. } => {
                open(Some(operator), &read_toml(&file)?, &expect, false).await
            }
            Self::Extend { round, time } => {
                let round = find_round(&operator.link, &round, Phase::Open).await?;
                let closing =
                    api::Closing { closes_at: moment_after(round.closes_at, "TIME", &time)? };
                operator
                    .post(&format!("rounds/{}/extension", round.id))
                    .json(&closing)
                    .parse()
                    .await
                    .map(of_round)
            }
            Self::StopRepeating { round } => {
                let id = find_round(&operator.link, &round, Phase::Open).await?.id;
                let round = operator.post(&format!("rounds/{id}/schedule/end")).parse().await?;
                Ok(of_round(round).headed(().into(), "No round will follow this one.\n"))
            }
            Self::Close { round, closing } => {
                let round = find_round(&operator.link, &round, Phase::Open).await?;
                operator.close_as(round.id, closing).await.map(of_round)
            }
            Self::Blacklist { round } => {
                let (_, list) = blacklist(operator, &round).await?;
                let line = |item: &Blacklisted| {
                    let kind = if item.attributable {
                        "signed by its owner"
                    } else {
                        "unsigned junk, which anyone could have sent"
                    };
                    vec![item.pseudonym.to_string()[..24].to_owned(), kind.to_owned()]
                };
                let text = if list.is_empty() {
                    "The blacklist is empty.".into()
                } else {
                    output::table(&list.iter().map(line).collect::<Vec<_>>())
                };
                Ok(Output::new(json!({ "blacklist": list }), text))
            }
            Self::Trace { round, pseudonym, reason, revoke } => {
                let (id, list) = blacklist(operator, &round).await?;
                let named = list
                    .iter()
                    .map(|item| item.pseudonym)
                    .filter(|named| named.to_string().starts_with(&pseudonym));
                let [pseudonym] =
                    named.collect::<std::collections::HashSet<_>>().into_iter().collect::<Vec<_>>()
                        [..]
                else {
                    return Err(Code::NotFound.because("not exactly one blacklisted pseudonym begins that way: see `tpdm center blacklist`"));
                };
                operator.trace(id, &TraceOrder { pseudonym, reason, revoke }).await.map(of_account)
            }
        }
    }
}
