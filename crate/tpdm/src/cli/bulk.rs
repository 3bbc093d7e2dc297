//! `tpdm contribute --file`, for a table of accounts.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde_json::json;
use tpdm_core::market::survey::{Kind, Question};
use tpdm_native::support::hash;
use tpdm_table::{Expected, Options, Row, Selection, Skipped, Table, Weight, person};

use super::contributing::Contributing;
use super::doubts::{check_scale, check_unit};
use crate::answers::{answers_in, as_submitted, read_answers};
use crate::output::{Output, print_notes};
use crate::progress::Progress;
use crate::{Code, Result, bad_table};

/// Where a table's accounts are, if it has no `token` column.
#[derive(clap::Args)]
pub struct Accounts {
    /// The file from `center import --tokens`. Each row gets the token of the person whom it names
    #[arg(long = "tokens-from", value_name = "FILE", requires = "file")]
    tokens: Option<PathBuf>,
    /// The column with those names, if there are several
    #[arg(long, requires = "tokens")]
    column: Option<String>,
}

impl Accounts {
    /// Each row's token, by its number.
    fn of_rows(&self, table: &Table) -> Result<HashMap<usize, String>, tpdm_table::Error> {
        let Some(file) = &self.tokens else {
            return Ok(table.texts(Some("token"))?.into_iter().collect());
        };
        let list = Table::open_expecting(
            file,
            &Options::default(),
            Expected { questions: &[], others: &["name", "token"] },
        )?;
        let mut tokens: HashMap<_, _> = list.texts(Some("token"))?.into_iter().collect();
        let named: HashMap<_, _> = list
            .texts(Some("name"))?
            .into_iter()
            .filter_map(|(row, name)| Some((person(&name), tokens.remove(&row)?)))
            .collect();
        let names = table.texts(self.column.as_deref())?.into_iter();
        Ok(names
            .filter_map(|(row, name)| Some((row, named.get(&person(&name))?.clone())))
            .collect())
    }
}

fn check_columns(questions: &[Question], read: &mut Selection) {
    for (at, question) in questions.iter().enumerate() {
        let Kind::Number { scale, .. } = &question.kind else { continue };
        let value = |row: &Row| Some((Some(row.line), row.values().nth(at)?.parse().ok()?));
        check_scale(scale, read.rows.iter().filter_map(value), &mut read.notes);
        check_unit(scale, read.units[at].as_deref().unwrap_or_default(), &mut read.notes);
    }
}

/// Tells a row that is sent again from one that was corrected. Without the token, it says nothing of the values.
fn fingerprint(token: &str, row: &Row) -> [u8; 32] {
    hash(format!("{token} {:?}", Vec::from_iter(row.values())))
}

impl Contributing<'_> {
    pub async fn table(
        &self,
        file: &Path,
        reading: &Options,
        accounts: &Accounts,
    ) -> Result<Output> {
        let (questions, others) = (
            self.round.offer().questions(),
            if accounts.tokens.is_some() { &[][..] } else { &["token"] },
        );
        let (table, mut read) = read_answers(file, reading, &questions, others)?;
        let advice = if accounts.tokens.is_some() {
            "the names' column is chosen with --column"
        } else {
            "or name each row's person, and give --tokens-from"
        };
        let mut tokens = accounts.of_rows(&table).map_err(|error| {
            Code::InvalidArgument.because(format!("{} ({advice})", bad_table(error)))
        })?;
        drop(table);
        let (mut firsts, mut conflict) = (HashMap::new(), None);
        read.skip(|row| {
            let Some(token) = tokens.get(&row.number) else {
                return Some("it has no token".into());
            };
            let (line, print) = *firsts.entry(token).or_insert((row.line, fingerprint(token, row)));
            conflict = conflict.or((print != fingerprint(token, row)).then_some((line, row.line)));
            (line != row.line).then(|| "an earlier row has the same token".into())
        });
        if let Some((first, later)) = conflict {
            read.notes.add(Weight::Doubt, format!("lines {first} and {later} are one person's and differ; the first would count, so remove the wrong one"));
        }
        check_columns(&questions, &mut read);
        print_notes(&read.notes);
        self.manner.require_sure(&read.notes)?;
        let entries: Vec<_> = read
            .rows
            .drain(..)
            .filter_map(|row| Some((tokens.remove(&row.number)?, row)))
            .collect();
        let (mut output, taken) = if self.manner.dry_run {
            self.rehearse(&entries, &mut read).await
        } else {
            self.sign(&entries, &mut read).await?
        };
        read.skipped.sort_by_key(|skipped| skipped.row);
        if taken == 0 {
            let cause = read
                .skipped
                .first()
                .map(|Skipped { row, reason }| format!(" (row {row}: {reason})"));
            let error = Code::InvalidArgument
                .because(format!("no row could be taken{}", cause.unwrap_or_default()));
            output.text = format!("Error: {error}");
            output.exit_code = if output.exit_code == 1 { 1 } else { 2 };
            output = output.headed(json!({ "verified": false, "error": error }), "");
        }
        Ok(output.about_file(&read))
    }

    /// Returns how many rows would be signed, too.
    async fn rehearse(&self, entries: &[(String, Row)], read: &mut Selection) -> (Output, usize) {
        let (mut rows, mut text) = (Vec::new(), String::new());
        for (token, row) in entries {
            let signed = self
                .has_signed(token)
                .await
                .and_then(|has| Code::AlreadyContributed.unless(!has, self.earlier_stays()));
            match signed {
                Ok(()) => rows.push((row.number, self.as_submitted(row))),
                Err(error) => read.skipped.push(Skipped { row: row.number, reason: error.message }),
            }
        }
        rows.iter()
            .take(5)
            .for_each(|(row, (_, shown))| text += &format!("Row {row} would hold {shown}.\n"));
        text += &format!("Nothing was signed. Contributions that would be: {}.", rows.len());
        let listed: Vec<_> = rows
            .into_iter()
            .map(|(row, (answers, _))| json!({ "row": row, "answers": answers }))
            .collect();
        (
            Output::new(
                json!({ "dry_run": true, "contributors": listed.len(), "rows": listed }),
                text,
            ),
            listed.len(),
        )
    }

    fn as_submitted(&self, row: &Row) -> (serde_json::Value, String) {
        let questions = self.round.offer().questions();
        as_submitted(&questions, &answers_in(&questions, row))
    }

    /// Returns how many rows have a receipt, too.
    async fn sign(
        &self,
        entries: &[(String, Row)],
        read: &mut Selection,
    ) -> Result<(Output, usize)> {
        let Self { client, round, manner, .. } = *self;
        let mut known = client.fingerprints(round.id())?;
        let (mut receipts, mut exit_code, mut earlier, mut unknown) =
            (Vec::new(), 0, 0, Vec::new());
        for ((token, row), receipt) in entries
            .iter()
            .zip(client.contribute_as(round, entries, manner.replace, &Progress::shown()).await)
        {
            let receipt = receipt.and_then(|receipt| {
                let (digest, print) = (receipt.listing.digest, fingerprint(token, row));
                match known.get(&digest) {
                    _ if !receipt.signed_earlier => _ = known.insert(digest, print),
                    Some(first) => Code::AlreadyContributed.unless(
                        *first == print,
                        &format!("it differs from what counts: {}", self.earlier_stays()),
                    )?,
                    None => unknown.push(row.number),
                }
                Ok(receipt)
            });
            match receipt {
                Ok(receipt) => {
                    earlier += usize::from(receipt.signed_earlier);
                    receipts.push(json!({
                        "row": row.number, "sealed_row": receipt.listing.index + 1,
                        "signed_earlier": receipt.signed_earlier, "receipt": hex::encode(receipt.bytes),
                    }));
                }
                Err(error) => {
                    exit_code = if exit_code == 1 { 1 } else { super::exit_code(&error) };
                    read.skipped.push(Skipped { row: row.number, reason: error.message });
                }
            }
        }
        client.keep_fingerprints(round.id(), &known)?;
        if let Some(first) = unknown.first() {
            read.notes.add(Weight::Assumed, format!(
                "rows that were signed before, and hold what they held then, whatever the file says now: {}, such as row {first}", unknown.len()
            ));
        }
        let count = receipts.len();
        let text = format!(
            "{count} contributions have verified receipts{}.",
            if earlier > 0 {
                format!(", {earlier} of them from an earlier run")
            } else {
                String::new()
            }
        );
        Ok((
            Output {
                json: json!({ "verified": exit_code == 0, "contributors": count, "receipts": receipts }),
                text,
                exit_code,
            },
            count,
        ))
    }
}
