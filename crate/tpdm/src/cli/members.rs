//! The center's operator and its members: admitting, resetting, paying and dismissing them.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::json;
use tpdm_core::api::{Admitted, Dismissed, Membership, Named, Payout, Phase, Standing, Traced};
use tpdm_table::{
    Cell, Expected, Holds, Notes, Options, Row, Selection, Skipped, Table, Weight, write_csv,
};

use crate::client::{Operator, find_round};
use crate::files::{require_new, write_private};
use crate::output::{self, Output, warnings};
use crate::{Code, Error, Result, bad_table};

const WHAT_STAYS: &str = "These stay: the board's entries and any results, which never had the name; its answers, \
    encrypted, until each round's keys are erased; its credits and payouts, without a name; and a code made from the \
    name, by which the center would know it if it were invited again. Backups keep everything.";

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print a link for each name to join by; it replaces an unused one
    Invite {
        /// Names or e-mail addresses, which people then sign in with
        #[arg(required = true)]
        names: Vec<String>,
    },
    /// Admit everyone on a roster who is not admitted yet
    Import {
        /// A table of names or e-mail addresses
        roster: PathBuf,
        /// The new file for their links and codes, or their tokens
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
    /// List who has joined, and the credits earned and paid, as CSV
    Members {
        /// Also say who has answered this round: its title, or the start of its id
        #[arg(long)]
        round: Option<String>,
    },
    /// Record that credits have been paid out. No money moves
    #[command(group = clap::ArgGroup::new("whom").required(true))]
    Payout {
        /// The account's name
        #[arg(group = "whom")]
        name: Option<String>,
        /// Everyone who is owed any
        #[arg(long, group = "whom")]
        all: bool,
        /// What a list from `members` says is owed, and nothing that was earned since
        #[arg(long, group = "whom")]
        file: Option<PathBuf>,
        /// How many [default: all that are owed]
        #[arg(long, value_name = "N", conflicts_with_all = ["all", "file"])]
        credits: Option<u64>,
    },
    /// End an account's password and tokens, and print a link by which its owner chooses a new password
    Reset {
        /// Its name
        name: String,
    },
    /// Revoke an account, which then gets no credential or ticket
    Revoke(Dismissal),
    /// Undo a revocation
    Reinstate {
        /// The account's name
        name: String,
    },
    /// Delete an account's name and messages for good, or an unused invitation
    Delete(Dismissal),
}

#[derive(clap::Args)]
pub struct Dismissal {
    /// The account's name
    name: String,
    /// Also withdraw its answers to open surveys and blind rounds
    #[arg(long)]
    withdraw: bool,
}

impl Dismissal {
    /// The center's reply, and lines about the account's open rounds and credits.
    async fn send(
        self,
        operator: &Operator,
        route: &str,
        withdrawable: &str,
    ) -> Result<(Dismissed, String)> {
        let reply: Dismissed = operator
            .post(route)
            .json(&Named { name: self.name, withdraw: self.withdraw })
            .parse()
            .await?;
        let about = [
            (&reply.withdrawn, "was withdrawn"),
            (&reply.withdrawable, withdrawable),
            (&reply.staying, "stays, since that kind of round allows no withdrawal"),
        ];
        let lines = about.iter().flat_map(|(titles, fate)| {
            titles.iter().map(move |title| format!("Its answer to “{title}” {fate}.\n"))
        });
        let owed = (reply.owed > 0).then(|| format!("Credits not yet paid: {}.\n", reply.owed));
        let lines = lines.chain(owed).collect();
        Ok((reply, lines))
    }
}

/// Secrets are shown once, so each is on disk before the next call is made.
async fn import(operator: &Operator, names: &[String], tokens: bool, out: &Path) -> Result<Output> {
    require_new(out)?;
    let (route, header) = if tokens {
        ("enrolments", &["name", "token"][..])
    } else {
        ("invitations", &["name", "invitation", "link"][..])
    };
    write_private(out, format!("\u{feff}{}", write_csv([header.iter().copied()])))?;
    let mut file = File::options().append(true).open(out).map_err(Error::file(out))?;
    let mut new = 0;
    let keep = |admitted: Vec<Admitted>| {
        let row = |Admitted { name, secret, link }| Some([name, secret?].into_iter().chain(link));
        let rows: Vec<_> = admitted.into_iter().filter_map(row).collect();
        new += rows.len();
        let text = write_csv(rows);
        file.write_all(text.trim_start_matches('\u{feff}').as_bytes())
            .and_then(|()| file.sync_all())
            .map_err(Error::file(out))
    };
    operator.admit(route, names, keep).await?;
    let known = names.len() - new;
    let text = format!(
        "Admitted {new}, with their {}s in {}. Already admitted: {known}.",
        header[1],
        out.display()
    );
    Ok(Output::new(json!({ "admitted": new, "already_admitted": known }), text))
}

async fn warn_of_invitations(
    operator: &Operator,
    names: &[String],
    notes: &mut Notes,
) -> Result<()> {
    let (names, mut invited) =
        (HashSet::<&String>::from_iter(names), operator.members(None).await?);
    invited.retain(|member| member.status == Standing::Invited && names.contains(&member.name));
    if let Some(Membership { name, .. }) = invited.first() {
        notes.add(Weight::Assumed, format!(
            "unused invitations that tokens have made void: {}, such as that of {name}; `tpdm center reset NAME` makes a new link",
            invited.len()
        ));
    }
    Ok(())
}

async fn invite(operator: &Operator, names: &[String]) -> Result<Output> {
    let mut invited = Vec::new();
    let keep = |mut admitted| {
        invited.append(&mut admitted);
        Ok(())
    };
    operator.admit("invitations?renew=true", names, keep).await?;
    let line = |Admitted { name, link, secret }: &Admitted| {
        vec![
            name.clone(),
            link.clone()
                .or(secret.clone())
                .unwrap_or("has an account: see `tpdm center reset`".into()),
        ]
    };
    let codes: Vec<_> = invited
        .iter()
        .map(|one| json!({ "name": one.name, "invitation": one.secret, "link": one.link }))
        .collect();
    Ok(Output::new(
        json!({ "invitations": codes }),
        output::table(&invited.iter().map(line).collect::<Vec<_>>()),
    ))
}

async fn list(operator: &Operator, round: Option<String>) -> Result<Output> {
    let round = match round {
        Some(name) => Some(find_round(&operator.link, &name, Phase::Open).await?.id),
        None => None,
    };
    let members = operator.members(round).await?;
    let header = ["name", "status"]
        .into_iter()
        .chain(round.map(|_| "answered"))
        .chain(["earned", "paid", "owed"]);
    let row = |member @ Membership { name, status, answered, earned, paid }: &Membership| {
        let words = [name, json!(status).as_str().unwrap_or_default()].map(Cell::from);
        let credits =
            [*earned, *paid, owed(member)].map(|credits| Cell::Number(credits.to_string()));
        words
            .into_iter()
            .chain(answered.map(|has| if has { "yes" } else { "no" }.into()))
            .chain(credits)
            .collect()
    };
    let text = write_csv(
        [header.map(Cell::from).collect::<Vec<_>>()].into_iter().chain(members.iter().map(row)),
    );
    Ok(Output::new(json!({ "members": members }), text))
}

/// Nobody is left to pay for a deleted account.
fn owed(member: &Membership) -> u64 {
    if member.status == Standing::Deleted { 0 } else { member.earned.saturating_sub(member.paid) }
}

/// Of one account, or of all that are owed anything.
async fn owed_now(
    operator: &Operator,
    name: Option<String>,
    credits: Option<u64>,
) -> Result<Vec<Payout>> {
    let (mut members, name) =
        (operator.members(None).await?, name.map(|name| name.trim().to_lowercase()));
    members.retain(|member| name.as_ref().map_or(owed(member) > 0, |name| member.name == *name));
    Code::NotFound.unless(name.is_none() || !members.is_empty(), "no account has that name")?;
    let payout = |member: Membership| Payout {
        credits: credits.unwrap_or(owed(&member)),
        paid: member.paid,
        name: member.name,
    };
    Ok(members.into_iter().map(payout).collect())
}

fn owed_in(file: &Path) -> Result<(Vec<Payout>, Notes)> {
    let expected = Expected { questions: &[], others: &["name", "paid", "owed"] };
    let table = Table::open_expecting(file, &Options::default(), expected).map_err(bad_table)?;
    let mut names: HashMap<_, _> =
        table.texts(Some("name")).map_err(bad_table)?.into_iter().collect();
    let Selection { rows, skipped, notes, .. } =
        table.fields(&[("paid", Holds::Number), ("owed", Holds::Number)]).map_err(bad_table)?;
    let unread = |row| {
        Code::InvalidArgument.because(format!(
            "row {row} of the list needs a name, and whole numbers for `paid` and `owed`"
        ))
    };
    if let Some(Skipped { row, reason }) = skipped.first() {
        return Err(Code::InvalidArgument.because(format!(
            "nothing was recorded: mend or remove row {row} of the list ({reason})"
        )));
    }
    let payout = |row: &Row| {
        let numbers: Vec<u64> = row.values().map_while(|value| value.parse().ok()).collect();
        match (names.remove(&row.number), &numbers[..]) {
            (Some(name), &[paid, credits]) => {
                Ok((credits > 0).then_some(Payout { name, credits, paid }))
            }
            _ => Err(unread(row.number)),
        }
    };
    Ok((rows.iter().map(payout).filter_map(Result::transpose).collect::<Result<_>>()?, notes))
}

async fn pay(operator: &Operator, payouts: Vec<Payout>) -> Result<Output> {
    for some in payouts.chunks(2000) {
        operator.post("payouts").json(&some).bytes().await?;
    }
    let total: u64 = payouts.iter().map(|payout| payout.credits).sum();
    let rows: Vec<_> = payouts
        .iter()
        .map(|payout| vec![payout.name.clone(), payout.credits.to_string()])
        .collect();
    let listed: Vec<_> = payouts
        .iter()
        .map(|payout| json!({ "name": payout.name, "credits": payout.credits }))
        .collect();
    Ok(Output::new(
        json!({ "credits": total, "payouts": listed }),
        format!("{}Credits recorded as paid: {total}.", output::table(&rows)),
    ))
}

impl Command {
    pub async fn run(self, operator: &Operator) -> Result<Output> {
        match self {
            Self::Invite { names } => invite(operator, &names).await,
            Self::Import { roster, out, column, tokens, reading } => {
                let table = Table::open(&roster, &reading).map_err(bad_table)?;
                let hint =
                    |error| Code::InvalidArgument.because(format!("{error} (with --column)"));
                let (names, mut notes) = table.people(column.as_deref()).map_err(hint)?;
                if tokens {
                    warn_of_invitations(operator, &names, &mut notes).await?;
                }
                Ok(import(operator, &names, tokens, &out).await?.warned(warnings(&notes)))
            }
            Self::Members { round } => list(operator, round).await,
            Self::Payout { file: Some(file), .. } => {
                let (payouts, notes) = owed_in(&file)?;
                Ok(pay(operator, payouts).await?.warned(warnings(&notes)))
            }
            Self::Payout { name, credits, .. } => {
                pay(operator, owed_now(operator, name, credits).await?).await
            }
            Self::Reset { name } => {
                let Admitted { name, secret, link } =
                    operator.post("resets").json(&json!({ "name": name })).parse().await?;
                let text = format!(
                    "{name} is signed out everywhere. Send them this link, which works once:\n{}",
                    link.as_deref().unwrap_or_default()
                );
                Ok(Output::new(json!({ "name": name, "invitation": secret, "link": link }), text))
            }
            Self::Revoke(dismissal) => {
                let (reply, lines) = dismissal
                    .send(
                        operator,
                        "revocations",
                        "still counts: to take it out, run this again with --withdraw",
                    )
                    .await?;
                Ok(Output::new(json!(reply), format!("{} (revoked)\n{lines}", reply.name)))
            }
            Self::Reinstate { name } => {
                let account: Traced =
                    operator.post("reinstatements").json(&json!({ "name": name })).parse().await?;
                Ok(Output::new(
                    json!(account),
                    format!("{} can contribute and buy again.", account.name),
                ))
            }
            Self::Delete(dismissal) => {
                let (reply, lines) = dismissal.send(operator, "deletions", "still counts").await?;
                let text = format!(
                    "Deleted the name {}, its password and its messages.\n{lines}{WHAT_STAYS}",
                    reply.name
                );
                Ok(Output::new(json!(reply), text).headed(json!({ "stays": WHAT_STAYS }), ""))
            }
        }
    }
}
