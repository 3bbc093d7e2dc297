//! `resume`: the operator's word that a restored holder's board lacks nothing.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use serde_json::json;
use tpdm_core::market::board::Checkpoint;
use tpdm_core::primitives::merkle::Head;
use tpdm_server::holder::{Base, describe_head};
use tpdm_server::node::Node;

use crate::home::Home;
use crate::output::{Output, describe_rounds};
use crate::{Code, Error, Result};

#[derive(clap::Args)]
pub struct Resume {
    /// Show the board's head and the held rounds, and lift nothing
    #[arg(long)]
    check: bool,
    /// Go on only if the board reaches this head, from the last "signed" line in the old logs
    #[arg(long, value_name = "SIZE:ROOT")]
    head: Option<String>,
    /// Go on only if the board reaches this receipt, in hexadecimal
    #[arg(long, value_name = "FILE")]
    receipt: Option<PathBuf>,
    /// Give up signed entries that the other holder does not supply. Their receipts are void, and
    /// the rounds stay held
    #[arg(long, conflicts_with = "check")]
    accept_loss: bool,
}

fn head_of_receipt(base: &Base, path: &Path) -> Result<String> {
    let mut digits = std::fs::read(path).map_err(Error::file(path))?;
    // Mail and editors add line breaks, byte-order marks and the zeros of UTF-16.
    digits.retain(u8::is_ascii_graphic);
    let receipt = hex::decode(digits).map_err(|_| Error::file(path)("it is not in hexadecimal"))?;
    let checkpoint = Checkpoint::of_receipt(&base.market, &receipt).map_err(Error::file(path))?;
    Ok(describe_head(&checkpoint.head()))
}

async fn require_reached(base: &Base, board: &Head, wanted: &str) -> Result<()> {
    let wanted = wanted.trim().to_lowercase();
    let size = wanted.split_once(':').filter(|(_, root)| root.len() >= 24);
    let size: u64 = size.and_then(|(size, _)| size.parse().ok()).ok_or_else(|| {
        let example = describe_head(board);
        Code::InvalidArgument.because(format!("“{wanted}” is not a head such as {example}"))
    })?;
    let reached =
        size <= board.size && wanted.starts_with(&describe_head(&base.vouch(size).await?));
    Code::BoardRewritten.unless(
        reached,
        &format!(
            "the board, at {}, does not reach {wanted}: the {} is withholding entries or has lost \
             them, so the rounds stay held",
            describe_head(board),
            base.role.other().name()
        ),
    )
}

/// Whether whoever sits at a terminal says yes. A script has had `--check` to look with.
fn is_confirmed(shown: &str) -> Result<bool> {
    if !std::io::stdin().is_terminal() {
        return Ok(true);
    }
    eprint!("{shown}Is that the last head in your logs? Type yes to resume: ");
    let mut answer = String::new();
    std::io::stdin().read_line(&mut answer).map_err(Error::internal)?;
    Ok(answer.trim().eq_ignore_ascii_case("yes"))
}

impl Resume {
    pub async fn run(self, home: &Home) -> Result<Output> {
        let node = home.wake().await?;
        let output = self.decide(&node).await;
        node.stop().await.and(output)
    }

    async fn decide(self, node: &Node) -> Result<Output> {
        let (base, own) = (&node.base, node.base.role.name());
        let gave_up = match node.recover().await {
            Err(error) if error.code == Code::BoardRewritten && self.accept_loss => {
                base.accept_loss().await?;
                node.recover().await.map(|()| true)?
            }
            recovered => recovered.map(|()| false)?,
        };
        let head = base.recollect().await?.ok_or_else(|| base.behind())?;
        let receipt =
            self.receipt.as_deref().map(|path| head_of_receipt(base, path)).transpose()?;
        let wanted: Vec<_> = self.head.into_iter().chain(receipt).collect();
        for wanted in &wanted {
            require_reached(base, &head, wanted).await?;
        }
        let mut held = base.store.read().await?.statuses().await?;
        held.retain(|round| round.held);
        let rounds = if held.is_empty() { String::new() } else { describe_rounds(&held) };
        let shown = format!("The board's head is {}.\n{rounds}", describe_head(&head));
        let looks_only = self.check || self.accept_loss;
        let resumed =
            !looks_only && (held.is_empty() || !wanted.is_empty() || is_confirmed(&shown)?);
        if resumed {
            base.resume().await?;
        }
        let conclusion = match (resumed, gave_up) {
            _ if held.is_empty() => "No round is held.".to_owned(),
            (true, _) => "Resumed: these rounds are no longer held.".to_owned(),
            (false, true) => format!(
                "The lost entries are given up. These rounds stay held: if one was sealed or queried \
                 in those entries, `tpdm {own} resume` lets it release more than its terms allow."
            ),
            (false, false) => format!("These rounds stay held until `tpdm {own} resume`."),
        };
        let json = json!({
            "head": describe_head(&head), "size": head.size, "root": hex::encode(head.root),
            "rounds": held, "resumed": resumed,
        });
        Ok(Output::new(json, shown + &conclusion))
    }
}
