//! Small files, one per form, read through the public interface.
#![cfg(test)]

mod choosing;
mod dialects;
mod fields;
mod headers;
mod limits;
mod misreadings;
mod rosters;
mod values;
mod workbooks;

use clap::Parser;
use tpdm_table::{Error, Options, Selection, Table, Weight};

#[derive(Parser)]
struct Command {
    #[arg(long)]
    columns: Option<String>,
    #[command(flatten)]
    options: Options,
}

fn command(flags: &[&str]) -> Command {
    Command::try_parse_from(["reader"].iter().chain(flags)).unwrap()
}

fn table(file: impl AsRef<[u8]>, flags: &[&str]) -> Result<Table, Error> {
    Table::from_bytes(file.as_ref(), &command(flags).options)
}

fn numbers(file: impl AsRef<[u8]>, flags: &[&str]) -> Result<Selection, Error> {
    let mut read = table(file, flags)?.numbers(command(flags).columns.as_deref())?;
    read.doubt_codes();
    Ok(read)
}

/// The result on one line: `names | 1: values | 2: skipped, reason`.
#[track_caller]
fn read(file: impl AsRef<[u8]>, flags: &[&str]) -> String {
    let Selection { columns, rows, skipped, .. } = numbers(file, flags).unwrap();
    let rows = rows.iter().map(|row| (row.number, Vec::from_iter(row.values()).join(" ")));
    let mut rows: Vec<_> = rows.chain(skipped.into_iter().map(|s| (s.row, s.reason))).collect();
    rows.sort();
    rows.iter().fold(columns.join("/"), |line, (number, row)| format!("{line} | {number}: {row}"))
}

#[track_caller]
fn assert_mentions(message: impl ToString, parts: &[&str]) {
    let message = message.to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{parts:?} not all in: {message}");
}

#[track_caller]
fn assert_refused(file: impl AsRef<[u8]>, flags: &[&str], parts: &[&str]) {
    assert_mentions(numbers(file, flags).unwrap_err(), parts);
}

#[track_caller]
fn assert_noted(file: impl AsRef<[u8]>, parts: &[&str]) {
    assert_mentions(notes(file, &[], Weight::Aside), parts);
}

#[track_caller]
fn notes(file: impl AsRef<[u8]>, flags: &[&str], least: Weight) -> String {
    numbers(file, flags).unwrap().notes.at_least(least).join("\n")
}
