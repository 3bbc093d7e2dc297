//! The command line.

mod analyst;
mod bulk;
mod center;
mod contributing;
mod doubts;
mod holder;
mod members;
mod messages;
mod provider;
mod resume;
mod verify;

use std::process::ExitCode;

use clap::Parser;
use serde_json::json;

use tpdm_server::pages::Pages;

use crate::output::{Output, plain};
use crate::signals::interruption;
use crate::{Code, Error, Result};

/// A data market that nobody has to take on trust.
///
/// Every command exits 0 when all is well, 1 when a verification fails, and 2 on bad input or a refusal.
#[derive(Parser)]
#[command(name = "tpdm", version)]
struct Cli {
    /// Print the result as one JSON object
    #[arg(long, global = true, display_order = 100)]
    json: bool,
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Run a whole market on this machine, with generated contributors
    Demo(crate::demo::Demo),
    /// Play all four roles on a table of your own
    #[command(subcommand)]
    Simulate(crate::simulate::Simulate),
    /// Check a saved audit again, with no server and no secret
    Verify(verify::Verify),
    #[command(flatten)]
    Analyst(analyst::Command),
    /// Run the registration center
    Center {
        #[command(flatten)]
        folder: holder::Folder,
        #[command(subcommand)]
        command: center::Command,
    },
    /// Run the service provider
    Provider {
        #[command(flatten)]
        folder: holder::Folder,
        #[command(subcommand)]
        command: provider::Command,
    },
    /// Write the pages into a folder, for any static host
    Pages(holder::Export),
}

impl Command {
    async fn run(self, pages: Pages) -> Result<Output> {
        match self {
            Self::Demo(demo) => demo.run(pages).await.map(|()| Output::new(json!({}), "")),
            // Dropping an interrupted simulation removes its databases.
            Self::Simulate(simulate) => tokio::select! {
                output = simulate.run() => output,
                () = interruption()? => Err(Code::Unavailable.because("interrupted")),
            },
            Self::Verify(verify) => verify.run(),
            Self::Analyst(command) => command.run().await,
            Self::Center { folder, command } => command.run(&folder, pages).await,
            Self::Provider { folder, command } => command.run(&folder).await,
            Self::Pages(export) => export.run(pages),
        }
    }
}

pub(crate) fn exit_code(error: &Error) -> u8 {
    if matches!(error.code, Code::VerificationFailed | Code::BoardRewritten) { 1 } else { 2 }
}

fn refusal(error: &Error) -> Output {
    Output {
        exit_code: exit_code(error),
        json: json!({ "verified": false, "error": error }),
        text: String::new(),
    }
}

/// Runs the command in the process's arguments. `pages` are those built into the binary.
pub fn run(pages: Pages) -> ExitCode {
    let Cli { json, command } = Cli::try_parse().unwrap_or_else(|mistake| {
        if mistake.use_stderr() && std::env::args_os().any(|argument| argument == "--json") {
            let text = mistake.to_string();
            let cause =
                text.trim_start_matches("error: ").split("\n\nUsage:").next().unwrap_or_default();
            let cause = cause.split("\n\nFor more information").next().unwrap_or_default();
            refusal(
                &Code::InvalidArgument
                    .because(cause.split_whitespace().collect::<Vec<_>>().join(" ")),
            )
            .print(true);
        }
        mistake.exit()
    });
    let output = tokio::runtime::Runtime::new().map_err(Error::internal).and_then(|runtime| {
        let output = runtime.block_on(Box::pin(command.run(pages)));
        runtime.shutdown_background();
        output
    });
    let output = output.unwrap_or_else(|error| {
        eprintln!("error: {}", plain(&error.message));
        refusal(&error)
    });
    output.print(json);
    output.exit_code.into()
}
