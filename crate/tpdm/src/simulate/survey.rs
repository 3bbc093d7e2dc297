//! `tpdm simulate survey`: a round file, tried on a table.

use std::path::PathBuf;

use tpdm_core::market::offer::Service;
use tpdm_native::plan::Plan;

use super::dataset::require_two;
use super::stage::Staging;
use crate::answers::read_answers;
use crate::client::Order;
use crate::files::read_toml;
use crate::output::{Expect, Output, Regress, print_notes};
use crate::{Code, Result};

#[derive(clap::Args)]
pub struct Trial {
    /// A table with one contributor per row, and a column for each question: CSV, TSV, text or .xlsx
    file: PathBuf,
    /// The survey's round file. Its limits on contributors, and its times, are not used
    #[arg(long, value_name = "ROUND.toml")]
    round: PathBuf,
    #[command(flatten)]
    regress: Regress,
    #[command(flatten)]
    expect: Expect,
    #[command(flatten)]
    staging: Staging,
    #[command(flatten)]
    reading: tpdm_table::Options,
}

impl Trial {
    pub async fn run(&self) -> Result<Output> {
        let plan: Plan = read_toml(&self.round)?;
        let message = "the round file is not a survey's: it needs `service = \"survey\"`";
        Code::InvalidTerms.unless(plan.service == Service::Survey, message)?;
        let smallest = self.staging.sized(plan.clone(), 2)?.offer(0)?;
        self.regress.check(&smallest)?;
        let (_, mut read) = read_answers(&self.file, &self.reading, &smallest.questions(), &[])?;
        print_notes(&read.notes);
        require_two(&read)?;
        let rows: Vec<_> = read.rows.drain(..).map(|row| (row.number, row)).collect();
        let (plan, count) = (self.staging.sized(plan, rows.len())?, rows.len() as u32);
        let output = self.staging.play(&plan, rows, &Order::Fit, &self.regress).await?;
        let (output, warnings) = self.expect.review(output, &plan.offer(0)?, count)?;
        Ok(output.warned(warnings).about_file(&read))
    }
}
