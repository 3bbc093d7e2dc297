//! A table as the attributes and contributors of a round.

use std::collections::HashSet;
use std::path::PathBuf;
use std::str::FromStr;

use serde::Serialize;
use tpdm_core::market::offer::{Attribute, Service};
use tpdm_core::primitives::decimal::Decimal;
use tpdm_table::Table;

use crate::output::plain;
use crate::{Code, Error, Result, bad_table};

/// `MIN..MAX`.
#[derive(Clone)]
pub struct Bounds(Decimal, Decimal);

impl FromStr for Bounds {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (min, max) = text
            .split_once("..")
            .ok_or_else(|| Code::InvalidArgument.because("write it as MIN..MAX, such as 0..10"))?;
        let bounds = Self(min.trim().parse()?, max.trim().parse()?);
        Code::InvalidArgument.unless(bounds.0 <= bounds.1, "the minimum is above the maximum")?;
        Ok(bounds)
    }
}

impl Bounds {
    /// Why these values do not all lie within the bounds.
    fn excess(&self, columns: &[String], values: &[Decimal]) -> Option<String> {
        let Self(min, max) = self;
        let (name, value) =
            columns.iter().zip(values).find(|(_, value)| !(min..=max).contains(value))?;
        Some(format!("{value} in “{name}” is outside {min}..{max}"))
    }
}

pub fn positive(text: &str) -> Result<Decimal> {
    let number: Decimal = text.parse()?;
    Code::InvalidArgument.unless(number.is_positive(), "it must be above 0")?;
    Ok(number)
}

/// Which numbers to take from which file.
#[derive(clap::Args)]
pub struct Source {
    /// A table with one contributor per row: CSV, TSV, text or .xlsx
    file: PathBuf,
    /// Names, positions from 1, or spans such as 2-18 [default: every numeric column]
    #[arg(long)]
    columns: Option<String>,
    /// Skip rows with a value outside these bounds [default: the data's own]
    #[arg(long, value_name = "MIN..MAX", allow_hyphen_values = true)]
    range: Option<Bounds>,
    /// Round values to multiples of this [default: the finest power of ten that is used and fits]
    #[arg(long, value_parser = positive, allow_hyphen_values = true)]
    step: Option<Decimal>,
    #[command(flatten)]
    reading: tpdm_table::Options,
}

/// A row that takes no part.
#[derive(Serialize)]
pub struct Skipped {
    pub row: usize,
    pub reason: String,
}

impl From<tpdm_table::Skipped> for Skipped {
    fn from(tpdm_table::Skipped { row, reason }: tpdm_table::Skipped) -> Self {
        Self { row, reason }
    }
}

/// Refuses a file that has too few rows left for any round.
pub fn require_two(rows: usize, skipped: &[Skipped]) -> Result<()> {
    let mut message = format!("a round needs at least 2 contributors, and the file has {rows}");
    if let Some(Skipped { row, reason }) = skipped.first() {
        message += &format!(" ({} skipped, such as row {row}: {reason})", skipped.len());
    }
    Code::TooFewContributors.unless(rows >= 2, &message)
}

/// Numbers by row, exact and not yet rounded.
pub struct Dataset {
    pub columns: Vec<String>,
    /// Each row's number in the file, and its values.
    pub rows: Vec<(usize, Vec<Decimal>)>,
    pub skipped: Vec<Skipped>,
    range: Option<Bounds>,
    step: Option<Decimal>,
}

pub fn print_notes<'a>(notes: impl IntoIterator<Item = &'a String>) {
    notes.into_iter().for_each(|note| eprintln!("Note: {}", plain(note)));
}

impl Dataset {
    pub fn read(source: &Source) -> Result<Self> {
        let table = Table::open(&source.file, &source.reading).map_err(bad_table)?;
        let numbers = table.numbers(source.columns.as_deref()).map_err(bad_table)?;
        print_notes(table.notes().iter().chain(&numbers.notes));
        Ok(Self { step: source.step.clone(), ..Self::new(numbers, source.range.clone()) })
    }

    pub fn new(numbers: tpdm_table::Numbers, range: Option<Bounds>) -> Self {
        let columns = numbers.columns;
        let mut skipped: Vec<_> = numbers.skipped.into_iter().map(Skipped::from).collect();
        let mut rows = Vec::new();
        for row in numbers.rows {
            let values =
                row.values.iter().map(|value| value.parse()).collect::<Result<Vec<Decimal>, _>>();
            let within = |values: Vec<_>| {
                range
                    .as_ref()
                    .and_then(|range| range.excess(&columns, &values))
                    .map_or(Ok(values), Err)
            };
            match values.map_err(|error| error.to_string()).and_then(within) {
                Ok(values) => rows.push((row.number, values)),
                Err(reason) => skipped.push(Skipped { row: row.number, reason }),
            }
        }
        skipped.sort_by_key(|skipped| skipped.row);
        Self { columns, rows, skipped, range, step: None }
    }

    /// Takes a row out of the contributors, and returns its values.
    pub fn take_row(&mut self, number: usize) -> Result<Vec<Decimal>> {
        if let Some(at) = self.rows.iter().position(|(row, _)| *row == number) {
            return Ok(self.rows.remove(at).1);
        }
        Err(Code::InvalidArgument.because(
            match self.skipped.iter().find(|skipped| skipped.row == number) {
                Some(skipped) => format!("row {number} cannot be the query: {}", skipped.reason),
                None => format!(
                    "there is no row {number}: rows are numbered from 1 to {}",
                    self.rows.len() + self.skipped.len()
                ),
            },
        ))
    }

    /// Refuses a query that does not fit the columns or `--range`.
    pub fn check_query(&self, query: &[Decimal]) -> Result<()> {
        let (given, expected) = (query.len(), self.columns.len());
        let message = format!(
            "--query has {given} values, but there are {expected} columns: {}",
            self.columns.join(", ")
        );
        Code::WrongValueCount.unless(given == expected, &message)?;
        let excess = self.range.as_ref().and_then(|range| range.excess(&self.columns, query));
        excess
            .map_or(Ok(()), |excess| Err(Code::OutOfRange.because(format!("the query's {excess}"))))
    }

    /// Attributes that hold every row, and the query if there is one, in a round of `most` contributors.
    pub fn attributes(
        &self,
        service: Service,
        most: u32,
        query: Option<&[Decimal]>,
    ) -> Result<Vec<Attribute>> {
        require_two(self.rows.len(), &self.skipped)?;
        let mut names = HashSet::new();
        let attribute = |(at, name): (usize, &String)| {
            let column = self
                .rows
                .iter()
                .map(|(_, values)| &values[at])
                .chain(query.map(|query| &query[at]));
            let first = &self.rows[0].1[at];
            let (min, max, places) = column.fold((first, first, 0), |(min, max, places), value| {
                (min.min(value), max.max(value), value.places().max(places))
            });
            let Bounds(min, max) =
                self.range.clone().unwrap_or_else(|| Bounds(min.clone(), max.clone()));
            let mut name: String =
                name.replace(char::is_control, " ").trim().chars().take(200).collect();
            while name.is_empty() || !names.insert(name.clone()) {
                name += &format!(" ({})", at + 1);
            }
            Attribute {
                name,
                unit: String::new(),
                min,
                max,
                step: Decimal::power_of_ten(-(places as i32)),
            }
        };
        let mut attributes: Vec<_> = self.columns.iter().enumerate().map(attribute).collect();
        let sharing = service.sharing_a_step(attributes.len());
        for group in attributes.chunks_mut(sharing) {
            let finest =
                group.iter().map(|attribute| &attribute.step).min().cloned().unwrap_or(1.into());
            let step =
                self.step.clone().unwrap_or_else(|| service.step_that_fits(most, group, &finest));
            if self.step.is_none() && step != finest {
                let what = if sharing > 1 {
                    "The values are".into()
                } else {
                    format!("“{}” is", group[0].name)
                };
                print_notes([&format!(
                    "{what} rounded to multiples of {step}, the finest step within a round's limit."
                )]);
            }
            for attribute in group {
                (attribute.min, attribute.max) =
                    (attribute.min.rounded_to(&step), attribute.max.rounded_to(&step));
                attribute.step = step.clone();
            }
        }
        Ok(attributes)
    }
}

/// Values as the multiples of their steps that will be submitted.
pub fn rounded(attributes: &[Attribute], values: &[Decimal]) -> Vec<Decimal> {
    attributes
        .iter()
        .zip(values)
        .map(|(attribute, value)| value.rounded_to(&attribute.step))
        .collect()
}

/// A few lines about the rows that take no part.
pub fn describe_skipped(skipped: &[Skipped]) -> String {
    const MOST_SHOWN: usize = 5;
    let lines = skipped
        .iter()
        .take(MOST_SHOWN)
        .map(|Skipped { row, reason }| format!("Skipped row {row}: {reason}\n"));
    let more = skipped
        .len()
        .checked_sub(MOST_SHOWN + 1)
        .map(|more| format!("Skipped {} more (--json lists all)\n", more + 1));
    lines.chain(more).collect()
}
