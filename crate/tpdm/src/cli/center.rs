//! The daily work of the center's operator. Each command calls the running server.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::json;
use tpdm_core::api::{Admitted, Blacklisted, Phase, RoundStatus, TraceOrder, Traced};
use tpdm_core::market::Holder;
use tpdm_native::plan::Plan;
use tpdm_native::support::now;
use tpdm_server::pages::Pages;
use tpdm_table::{Table, write_csv};

use super::holder::{self, Folder};
use crate::client::{Closing, Operator, find_round};
use crate::files::{read_toml, write_private};
use crate::output::{self, Expect, Output, describe_rounds};
use crate::simulate::dataset::print_notes;
use crate::{Code, Error, Result, bad_table};

#[derive(clap::Subcommand)]
pub enum Command {
    #[command(flatten)]
    Holder(holder::Command),
    #[command(flatten)]
    Daily(Daily),
}

#[derive(clap::Subcommand)]
pub enum Daily {
    /// Print an invitation code for each name; it replaces an unused one
    Invite {
        /// Names or e-mail addresses, which people then sign in with
        #[arg(required = true)]
        names: Vec<String>,
    },
    /// Admit everyone on a roster who is not admitted yet
    Import {
        /// A table of names or e-mail addresses
        roster: PathBuf,
        /// The new file for their codes or tokens
        #[arg(long, value_name = "FILE")]
        out: PathBuf,
        /// The column with the names, if there are several
        #[arg(long)]
        column: Option<String>,
        /// Make accounts at once, with tokens in place of invitations and passwords
        #[arg(long)]
        tokens: bool,
        #[command(flatten)]
        reading: tpdm_table::Options,
    },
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
    /// Revoke an account, which then gets no credential or ticket
    Revoke {
        /// Its name
        name: String,
    },
}

impl Command {
    pub async fn run(self, folder: &Folder, pages: Pages) -> Result<Output> {
        match self {
            Self::Holder(command) => command.run(Holder::Center, folder, pages).await,
            Self::Daily(Daily::Open { file, check: true, expect }) => {
                let offer = read_toml::<Plan>(&file)?.offer(now())?;
                let text =
                    format!("“{}” is a valid round file. Nothing was opened.\n", offer.title);
                expect.add_to(
                    Output::new(json!({ "terms": offer }), text),
                    &offer,
                    offer.least_contributors,
                )
            }
            Self::Daily(command) => {
                let operator = folder.open(Holder::Center)?.operator()?;
                let hint = |error: Error| {
                    error.code.because(format!("{error}. Is `tpdm center serve` running?"))
                };
                operator.link.get("/health").bytes().await.map_err(hint)?;
                command.run(&operator).await
            }
        }
    }
}

/// Secrets are shown once, so each is on disk before the next call is made.
async fn import(operator: &Operator, names: &[String], tokens: bool, out: &Path) -> Result<Output> {
    let message = format!(
        "{} exists, and may hold the only copy of earlier codes: name a new file",
        out.display()
    );
    Code::InvalidArgument.unless(!out.exists(), &message)?;
    let (route, secret) =
        if tokens { ("enrolments", "token") } else { ("invitations", "invitation") };
    write_private(out, format!("\u{feff}{}", write_csv([["name", secret]])))?;
    let mut file = File::options().append(true).open(out).map_err(Error::file(out))?;
    let mut new = 0;
    let keep = |admitted: Vec<Admitted>| {
        let rows: Vec<_> = admitted
            .into_iter()
            .filter_map(|Admitted { name, secret }| Some([name, secret?]))
            .collect();
        new += rows.len();
        let text = write_csv(rows);
        file.write_all(text.trim_start_matches('\u{feff}').as_bytes())
            .and_then(|()| file.sync_all())
            .map_err(Error::file(out))
    };
    operator.admit(route, names, keep).await?;
    let known = names.len() - new;
    let text = format!(
        "Admitted {new}, with their {secret}s in {}. Already admitted: {known}.",
        out.display()
    );
    Ok(Output::new(json!({ "admitted": new, "already_admitted": known }), text))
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

async fn open(operator: &Operator, plan: &Plan, expect: &Expect) -> Result<Output> {
    let (opened, offer) = (of_round(operator.open(plan).await?), plan.offer(0)?);
    expect.add_to(opened, &offer, offer.least_contributors)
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
            Self::Invite { names } => {
                let mut invited = Vec::new();
                let keep = |mut admitted| {
                    invited.append(&mut admitted);
                    Ok(())
                };
                operator.admit("invitations?renew=true", &names, keep).await?;
                let line = |Admitted { name, secret }: &Admitted| {
                    vec![name.clone(), secret.clone().unwrap_or("has an account".into())]
                };
                let codes: Vec<_> = invited
                    .iter()
                    .map(|one| json!({ "name": one.name, "invitation": one.secret }))
                    .collect();
                Ok(Output::new(
                    json!({ "invitations": codes }),
                    output::table(&invited.iter().map(line).collect::<Vec<_>>()),
                ))
            }
            Self::Import { roster, out, column, tokens, reading } => {
                let table = Table::open(&roster, &reading).map_err(bad_table)?;
                let hint =
                    |error| Code::InvalidArgument.because(format!("{error} (with --column)"));
                let names: Vec<_> = table
                    .texts(column.as_deref())
                    .map_err(hint)?
                    .into_iter()
                    .map(|(_, name)| name)
                    .collect();
                print_notes(table.notes());
                import(operator, &names, tokens, &out).await
            }
            Self::Open { file, expect, .. } => open(operator, &read_toml(&file)?, &expect).await,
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
            Self::Revoke { name } => operator.revoke(&name).await.map(of_account),
        }
    }
}
