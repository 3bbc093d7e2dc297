//! A table as the attributes and contributors of a round.

use std::collections::HashSet;
use std::path::PathBuf;
use std::str::FromStr;

use tpdm_core::market::offer::{Attribute, Service};
use tpdm_core::market::terms::{Terms, Values};
use tpdm_core::primitives::decimal::Decimal;
use tpdm_table::{Notes, Row, Selection, Skipped, Table, Weight};

use crate::client::Given;
use crate::output::{plain, print_notes, warnings};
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
        let bounds = Self(typed(min)?, typed(max)?);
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

pub fn typed(text: &str) -> Result<Decimal> {
    Ok(Decimal::from_typed(text)?)
}

pub fn positive(text: &str) -> Result<Decimal> {
    let number = typed(text)?;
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

/// Refuses a file that has too few rows left for any round.
pub fn require_two(Selection { rows, skipped, notes, .. }: &Selection) -> Result<()> {
    let mut message =
        format!("a round needs at least 2 contributors, and the file has {}", rows.len());
    if let Some(Skipped { row, reason }) = skipped.first() {
        message += &format!(" ({} skipped, such as row {row}: {reason})", skipped.len());
    }
    Code::TooFewContributors.unless(rows.len() >= 2, &explained(message, notes))
}

/// A refusal, with what may have led to it.
pub fn explained(message: String, notes: &Notes) -> String {
    warnings(notes).iter().fold(message, |message, warning| format!("{message}\n{warning}"))
}

/// Each value of a row of numbers, exact and not yet rounded.
fn decimals(row: &Row) -> Vec<Decimal> {
    row.values().map(decimal).collect()
}

fn decimal(value: &str) -> Decimal {
    value.parse().expect("the reader gives plain decimals")
}

/// A row of numbers that is rounded first, since its round's bounds were too.
pub struct Rounded(pub Row);

impl Rounded {
    pub fn values(&self, attributes: &[Attribute]) -> Vec<Decimal> {
        rounded(attributes, &decimals(&self.0))
    }
}

impl Given for Rounded {
    fn encode(&self, terms: &Terms) -> tpdm_core::Result<Values> {
        terms.encode(&self.values(&terms.offer().attributes))
    }
}

/// A table's numbers, and the flags about them.
pub struct Dataset {
    pub read: Selection,
    range: Option<Bounds>,
    step: Option<Decimal>,
}

impl Dataset {
    pub fn read(Source { file, columns, range, step, reading }: &Source) -> Result<Self> {
        let mut read = Table::open(file, reading)
            .and_then(|table| table.numbers(columns.as_deref()))
            .map_err(bad_table)?;
        if let Some(range) = range {
            let columns = read.columns.clone();
            read.skip(|row| range.excess(&columns, &decimals(row)));
        }
        read.doubt_codes();
        print_notes(&read.notes);
        Ok(Self { read, range: range.clone(), step: step.clone() })
    }

    /// Takes a row out of the contributors, and returns its values.
    pub fn take_row(&mut self, number: usize) -> Result<Vec<Decimal>> {
        let Selection { rows, skipped, .. } = &mut self.read;
        if let Some(at) = rows.iter().position(|row| row.number == number) {
            return Ok(decimals(&rows.remove(at)));
        }
        Err(Code::InvalidArgument.because(
            match skipped.iter().find(|skipped| skipped.row == number) {
                Some(skipped) => format!("row {number} cannot be the query: {}", skipped.reason),
                None => format!(
                    "there is no row {number}: rows are numbered from 1 to {}",
                    rows.len() + skipped.len()
                ),
            },
        ))
    }

    /// Refuses a query that does not fit the columns or `--range`.
    pub fn check_query(&self, query: &[Decimal]) -> Result<()> {
        let (given, expected) = (query.len(), self.read.columns.len());
        let message = format!(
            "--query has {given} values, but there are {expected} columns: {}",
            self.read.columns.join(", ")
        );
        Code::WrongValueCount.unless(given == expected, &message)?;
        let excess = self.range.as_ref().and_then(|range| range.excess(&self.read.columns, query));
        excess
            .map_or(Ok(()), |excess| Err(Code::OutOfRange.because(format!("the query's {excess}"))))
    }

    /// Attributes that hold every row, and any query with its threshold, in a round of `most` contributors.
    pub fn attributes(
        &mut self,
        service: Service,
        most: u32,
        query: Option<(&[Decimal], &Decimal)>,
    ) -> Result<Vec<Attribute>> {
        require_two(&self.read)?;
        let exact = |(min, max, places)| (decimal(min), decimal(max), places as u32);
        let mut spans: Vec<_> = self.read.spans().into_iter().map(exact).collect();
        for (value, (min, max, places)) in
            query.iter().flat_map(|(profile, _)| *profile).zip(&mut spans)
        {
            (*min, *max) = (value.min(min).clone(), value.max(max).clone());
            *places = value.places().max(*places);
        }
        let mut names = HashSet::new();
        let attribute = |(at, name): (usize, &String)| {
            let (min, max, places) = &spans[at];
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
                step: Decimal::power_of_ten(-(*places as i32)),
            }
        };
        let mut attributes: Vec<_> = self.read.columns.iter().enumerate().map(attribute).collect();
        let sharing = service.sharing_a_step(attributes.len());
        for group in attributes.chunks_mut(sharing) {
            let finest =
                group.iter().map(|attribute| &attribute.step).min().cloned().unwrap_or(1.into());
            let step =
                self.step.clone().unwrap_or_else(|| service.step_that_fits(most, group, &finest));
            if self.step.is_none() && step != finest {
                let what = if sharing > 1 {
                    "the values are".into()
                } else {
                    format!("“{}” is", group[0].name)
                };
                let note = format!(
                    "{what} rounded to multiples of {step}, the finest step within a round's limit; a narrower --range allows a finer one"
                );
                eprintln!("Note: {}", plain(&note));
                self.read.notes.add(Weight::Assumed, note);
                if let Some((_, threshold)) = query.filter(|(_, threshold)| **threshold < step) {
                    let message = format!(
                        "the step would be above the threshold of {threshold}, so matches would mean nothing; to go on even so, give --step {step}"
                    );
                    return Err(Code::InvalidArgument.because(explained(message, &self.read.notes)));
                }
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
