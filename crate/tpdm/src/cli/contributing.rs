//! `tpdm contribute`, for one account or for a table of them.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use serde_json::{Value, json};
use tpdm_core::api::Phase;
use tpdm_core::market::round::Round;
use tpdm_core::primitives::decimal::Decimal;
use tpdm_table::{Options, Table};

use crate::answers::{self, Answers, Sheet, as_submitted};
use crate::client::{Client, Given};
use crate::output::Output;
use crate::progress::Progress;
use crate::simulate::dataset::{Dataset, Skipped, describe_skipped, print_notes, rounded};
use crate::{Code, Result, bad_table};

#[derive(Clone, Copy, clap::Args)]
pub struct Manner {
    /// In a survey or a blind round: take the place of the earlier contribution, which counts until this one does
    #[arg(long)]
    replace: bool,
}

pub struct Contributing<'a> {
    pub client: &'a Client,
    pub round: &'a Round,
    pub phase: Phase,
    pub manner: Manner,
}

impl Contributing<'_> {
    pub async fn values(&self, token: String, values: Vec<Decimal>) -> Result<Output> {
        let round = self.round;
        let message =
            "a survey takes its answers by name: give --answer NAME=ANSWER for each question";
        Code::InvalidArgument.unless(round.offer().survey.is_none(), message)?;
        let submitted = rounded(&round.offer().attributes, &values);
        let shown = submitted.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ");
        self.one((token, values), ("values", json!(submitted), shown)).await
    }

    pub async fn answers(&self, token: String, typed: &[String]) -> Result<Output> {
        let questions = self.round.offer().questions();
        let answers = typed
            .iter()
            .map(|text| answers::typed(&questions, text))
            .collect::<Result<Answers>>()?;
        let submitted = as_submitted(&questions, &answers);
        let describe = |(name, answer): &(String, Value)| match answer {
            Value::String(text) => format!("{name}: {text}"),
            Value::Array(ticks) if ticks.is_empty() => format!("{name}: none of them"),
            Value::Array(ticks) => format!(
                "{name}: {}",
                ticks.iter().filter_map(Value::as_str).collect::<Vec<_>>().join(", ")
            ),
            _ => format!("{name}: blank"),
        };
        let shown = submitted.iter().map(describe).collect::<Vec<_>>().join("; ");
        self.one((token, answers), ("answers", Value::from_iter(submitted), shown)).await
    }

    /// `submitted` is what the contribution holds, for programs under the `key`, and `shown` the same for people.
    async fn one(
        &self,
        entry: (String, impl Given),
        (key, submitted, shown): (&str, Value, String),
    ) -> Result<Output> {
        let Self { client, round, phase, manner } = *self;
        let receipt = client
            .contribute_as(round, &[entry], manner.replace, &Progress::shown())
            .await
            .remove(0)?;
        let (listing, earlier) = (receipt.listing, receipt.signed_earlier);
        let sealed = client.is_sealed(round, listing).await?;
        let json = json!({
            "verified": true, "sealed": sealed, "round": round.id(), "row": listing.index + 1,
            "pseudonym": listing.pseudonym, "appealed": listing.appealed, "signed_earlier": earlier,
            key: (!earlier).then_some(&submitted), "receipt": hex::encode(receipt.bytes),
        });
        let standing = match (sealed, phase) {
            (true, _) => ", under its seal",
            (_, Phase::Aborted) => ", which had too few contributors and was erased",
            _ => "",
        };
        let holds = if earlier {
            "the values that you gave the first time: an account signs once per round".to_owned()
        } else {
            shown
        };
        let (row, title) = (listing.index + 1, &round.offer().title);
        Ok(Output::new(
            json,
            format!(
                "Receipt verified: you are row {row} of “{title}”{standing}.\nIt holds {holds}."
            ),
        ))
    }

    pub async fn table(&self, file: &Path, reading: &Options) -> Result<Output> {
        let round = self.round;
        if let Some(survey) = &round.offer().survey {
            let Sheet { table, rows, skipped } =
                Sheet::read(file, reading, &survey.questions, &["token"])?;
            return self.rows(&table, rows, skipped).await;
        }
        let table = Table::open(file, reading).map_err(bad_table)?;
        let names: Vec<_> =
            round.offer().attributes.iter().map(|attribute| attribute.name.as_str()).collect();
        let numbers = table.numbers_named(&names).map_err(bad_table)?;
        print_notes(table.notes().iter().chain(&numbers.notes));
        let Dataset { rows, skipped, .. } = Dataset::new(numbers, None);
        self.rows(&table, rows, skipped).await
    }

    async fn rows(
        &self,
        table: &Table,
        rows: Vec<(usize, impl Given)>,
        mut skipped: Vec<Skipped>,
    ) -> Result<Output> {
        let mut tokens: HashMap<_, _> =
            table.texts(Some("token")).map_err(bad_table)?.into_iter().collect();
        let (mut numbers, mut entries, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        for (row, values) in rows {
            match tokens.remove(&row) {
                Some(token) if seen.insert(token.clone()) => {
                    numbers.push(row);
                    entries.push((token, values));
                }
                Some(_) => skipped
                    .push(Skipped { row, reason: "an earlier row has the same token".into() }),
                None => skipped.push(Skipped { row, reason: "it has no token".into() }),
            }
        }
        let (mut receipts, mut exit_code) = (Vec::new(), 0);
        for (row, receipt) in numbers.into_iter().zip(
            self.client
                .contribute_as(self.round, &entries, self.manner.replace, &Progress::shown())
                .await,
        ) {
            match receipt {
                Ok(receipt) => receipts.push(json!({
                    "row": row, "sealed_row": receipt.listing.index + 1,
                    "signed_earlier": receipt.signed_earlier, "receipt": hex::encode(receipt.bytes),
                })),
                Err(error) => {
                    // A value out of range is a skipped row, as everywhere; anything else is a refusal.
                    if error.code != Code::OutOfRange && exit_code != 1 {
                        exit_code = super::exit_code(&error);
                    }
                    skipped.push(Skipped { row, reason: error.message });
                }
            }
        }
        skipped.sort_by_key(|skipped| skipped.row);
        let text = format!(
            "{}{} contributions have verified receipts.",
            describe_skipped(&skipped),
            receipts.len()
        );
        let json = json!({ "verified": exit_code == 0, "contributors": receipts.len(), "receipts": receipts, "skipped": skipped });
        Ok(Output { json, text, exit_code })
    }
}
