//! `tpdm verify`.

use std::path::PathBuf;

use serde_json::json;
use tpdm_core::Check;
use tpdm_core::audit::record::Record;
use tpdm_core::market::{Holder, Market};
use tpdm_native::market_file::MarketFile;

use crate::output::{self, Output, Regress};
use crate::progress::Progress;
use crate::{Code, Error, Result};

const MOST_RECORD_BYTES: u64 = 8 << 30;

#[derive(clap::Args)]
pub struct Verify {
    /// The record
    file: PathBuf,
    /// The market file whose keys the record must be under
    #[arg(long, value_name = "FILE")]
    market: Option<PathBuf>,
    #[command(flatten)]
    regress: Regress,
}

/// Both keys, in full: they are short enough to be their own fingerprints.
pub fn fingerprints(market: &Market) -> (serde_json::Value, String) {
    let [center, provider] = Holder::BOTH.map(|holder| hex::encode(market.key(holder).as_bytes()));
    (
        json!({ "center": center, "provider": provider }),
        format!("  center    {center}\n  provider  {provider}\n"),
    )
}

impl Verify {
    pub fn run(self) -> Result<Output> {
        let pinned =
            self.market.as_deref().map(|path| MarketFile::load(path)?.market()).transpose()?;
        let len = self.file.metadata().map_err(Error::file(&self.file))?.len();
        Code::TooLarge
            .unless(len <= MOST_RECORD_BYTES, "the file is over 8 GiB, the limit for a record")?;
        let bytes = std::fs::read(&self.file).map_err(Error::file(&self.file))?;
        let record = match Record::from_bytes(&bytes) {
            Ok(record) => record,
            Err(error) => {
                let detail = format!("this is not a record, or it is damaged ({error})");
                let failure = json!({ "check": Check::Evidence, "party": tpdm_core::Party::Sender, "detail": detail });
                let json = json!({ "verified": false, "failed_check": Check::Evidence, "failure": failure });
                return Ok(Output { json, text: format!("NOT VERIFIED: {detail}."), exit_code: 1 });
            }
        };
        let (keys, lines) = fingerprints(&record.market());
        let progress = Progress::shown();
        let report = record.verify(
            pinned.as_ref(),
            |done, total| progress.set("Auditing", done, total),
            &mut rand::rng(),
        );
        let title =
            report.claim.as_ref().map_or(String::new(), |claim| format!("{}\n", claim.offer.title));
        let output = output::of_report(&report, |index| Some(index as usize + 1));
        let mut output = (self.regress.add_to(output, &report))
            .headed(json!({ "pinned": pinned.is_some(), "fingerprints": keys }), &title);
        if pinned.is_none() {
            output.text += "\nThe keys are not pinned, so anyone could have played both holders. Compare these\n\
                            fingerprints with the market's own, or give its file with --market:\n";
            output.text += &lines;
        }
        Ok(output)
    }
}
