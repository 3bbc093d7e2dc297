//! Measures the paper's scheme and ours in one run, and writes `evaluation.md` and its plots.

mod measure;
mod report;

use std::path::PathBuf;

use clap::Parser;

use crate::measure::{Effort, Measurements};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Repeats the paper's evaluation for its scheme as printed and for ours
#[derive(Parser)]
struct Arguments {
    /// Take tiny samples, to try the command out
    #[arg(long, requires = "out")]
    quick: bool,
    /// The folder for evaluation.md and plots/ [default: docs]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

fn main() -> Result<()> {
    let Arguments { quick, out } = Arguments::parse();
    let folder = out.unwrap_or_else(|| "docs".into());
    // A bad path should be known before the work, not after it.
    std::fs::create_dir_all(folder.join("plots"))?;
    let measured = Measurements::take(if quick { Effort::QUICK } else { Effort::FULL })?;
    for (name, contents) in report::files(&measured)? {
        let path = folder.join(name);
        std::fs::write(&path, contents)?;
        println!("{}", path.display());
    }
    Ok(())
}
