//! Named columns as the answers to questions: numbers, and options by their labels.

use std::path::Path;

use tpdm_number::Mark;

use crate::cell::Kind;
use crate::census::Census;
use crate::columns::{Names, fold};
use crate::error::{Error, quoted};
use crate::grid::Record;
use crate::notes::Weight::*;
use crate::options::{Delimiter, Options};
use crate::selection::Selection;
use crate::table::{Table, read_file};
use crate::write::unguarded;

/// What a column's cells hold.
#[derive(Debug, Clone, Copy)]
pub enum Holds<'a> {
    /// A number.
    Number,
    /// One of these labels.
    One(&'a [String]),
    /// Any of these labels, with `;` or `,` between them.
    Several(&'a [String]),
}

/// What one cell says.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Field {
    /// Nothing, or a usual word for that.
    Missing,
    /// A number as in [`Row::values`](crate::Row::values), or a label as it was asked for.
    One(String),
    /// Labels as they were asked for.
    Several(Vec<String>),
}

/// The label that a text is, whatever its letter case and spacing. Exact spelling goes first.
fn label<'a>(labels: &'a [String], text: &str) -> Option<&'a String> {
    let only = |is_it: &dyn Fn(&&String) -> bool| {
        let mut found = labels.iter().filter(is_it);
        found.next().filter(|_| found.next().is_none())
    };
    let (text, bare) = (text.trim(), unguarded(text.trim()));
    // A spreadsheet may have made `1.0` of the label `1`.
    let number = |text: &str| Mark::Point.read(text);
    only(&|label| *label == text)
        .or_else(|| only(&|label| *label == bare))
        .or_else(|| only(&|label| fold(label) == fold(bare)))
        .or_else(|| only(&|label| number(label).is_some() && number(label) == number(bare)))
}

fn unknown(labels: &[String], text: &str) -> String {
    let likeness = |label: &&String| {
        strsim::jaro_winkler(&fold(label), &fold(text).chars().take(200).collect::<String>())
    };
    let nearest = labels.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    format!(
        "{}, which is not an option; nearest: {}",
        quoted(text.trim()),
        quoted(nearest.map_or("", |label| label))
    )
}

impl Holds<'_> {
    /// Reads text that names options, or gives it back if it is to be a number. An error says what the text is.
    pub fn read(self, text: &str) -> Result<Field, String> {
        let is_missing = Kind::of(text.trim()) == Kind::Missing;
        match self {
            Self::One(labels) | Self::Several(labels)
                if is_missing && label(labels, text).is_none() =>
            {
                Ok(Field::Missing)
            }
            Self::Number if is_missing => Ok(Field::Missing),
            Self::Number => Ok(Field::One(text.to_owned())),
            Self::One(labels) => {
                label(labels, text).cloned().map(Field::One).ok_or_else(|| unknown(labels, text))
            }
            Self::Several(labels) => ticks(labels, unguarded(text)).map(Field::Several),
        }
    }
}

/// Takes the longest label each time, since one may itself hold a comma.
fn ticks(labels: &[String], mut rest: &str) -> Result<Vec<String>, String> {
    let is_gap = |c: char| matches!(c, ';' | ',');
    let most_gaps = labels.iter().map(|label| label.matches(is_gap).count()).max().unwrap_or(0);
    let mut ticked = Vec::new();
    loop {
        rest = rest.trim_start_matches(|c: char| is_gap(c) || c.is_whitespace());
        if rest.is_empty() {
            return Ok(ticked);
        }
        let ends = rest.match_indices(is_gap).map(|(at, _)| at).chain([rest.len()]);
        let ends: Vec<_> = ends.take(most_gaps + 1).collect();
        let found = ends.iter().rev().find_map(|end| Some((label(labels, &rest[..*end])?, *end)));
        let (label, end) = found.ok_or_else(|| unknown(labels, &rest[..ends[0]]))?;
        ticked.push(label.clone());
        rest = &rest[end..];
    }
}

/// The columns that a table is known to have.
#[derive(Clone, Copy, Default)]
pub struct Expected<'a> {
    /// Each question's name, and what its cells hold.
    pub questions: &'a [(&'a str, Holds<'a>)],
    /// The names of any others.
    pub others: &'a [&'a str],
}

impl Expected<'_> {
    pub(crate) fn are_among(self, names: &Names) -> bool {
        let mut all = self.questions.iter().map(|(name, _)| name).chain(self.others).peekable();
        all.peek().is_some() && all.all(|name| !names.matches(name).is_empty())
    }

    /// Whether the row has one of a question's options in that question's column.
    pub(crate) fn is_answered(self, names: &Names, row: Record) -> bool {
        self.questions.iter().filter(|(_, holds)| !matches!(holds, Holds::Number)).any(
            |(name, holds)| {
                let cell = |column: &usize| {
                    holds.read(row.cell(*column)).is_ok_and(|field| field != Field::Missing)
                };
                names.matches(name).iter().any(cell)
            },
        )
    }
}

impl Table {
    /// Reads a file whose header has these names, which settle where it is and how its cells are split.
    pub fn open_expecting(
        path: &Path,
        options: &Options,
        expected: Expected,
    ) -> Result<Self, Error> {
        Self::expecting(&read_file(path)?, options, expected)
    }

    /// The same, for a file's content.
    pub fn expecting(bytes: &[u8], options: &Options, expected: Expected) -> Result<Self, Error> {
        use Delimiter::*;
        let read =
            |delimiter| Self::read(bytes, &Options { delimiter, ..options.clone() }, expected);
        let has_all = |table: &Self| expected.are_among(&table.layout.names);
        // A lone name has no delimiter, so any in the rows is an answer's own.
        let is_settled = |table: &Self| {
            has_all(table) && (table.layout.names.count() > 1 || table.grid.delimiter == Some(None))
        };
        let usual = read(options.delimiter);
        if options.delimiter.is_some()
            || usual.as_ref().is_ok_and(|table| is_settled(table) || table.grid.delimiter.is_none())
        {
            return usual;
        }
        let mut others = [None, Comma, Semicolon, Tab, Pipe]
            .into_iter()
            .filter_map(|delimiter| read(Some(delimiter)).ok());
        others.find(has_all).map_or(usual, Ok)
    }

    /// Reads the columns of these names, in this order.
    pub fn fields(&self, wanted: &[(&str, Holds)]) -> Result<Selection, Error> {
        let names = &self.layout.names;
        let columns = names.distinct(
            wanted.iter().map(|(name, _)| names.by_name(name)).collect::<Result<_, _>>()?,
        )?;
        // "Average" is as likely an option as the label of a summary.
        let is_answer = |row: Record| {
            let first = (0..row.len()).find(|column| row.kind(*column) == Kind::Text);
            let own = wanted.iter().zip(&columns).find(|(_, column)| Some(**column) == first);
            own.is_some_and(|((_, holds), column)| {
                !matches!(holds, Holds::Number) && holds.read(row.cell(*column)).is_ok()
            })
        };
        let mut notes = self.notes.clone();
        let summaries = self.summaries(is_answer, &mut notes);
        let has_lists = wanted.iter().any(|(_, holds)| matches!(holds, Holds::Several(_)));
        let fault = |row: Record| {
            self.fault(row, &summaries).or_else(|| self.layout.overlong(row).filter(|_| has_lists))
        };
        let mut census =
            Census::take(self.data().filter(|&row| fault(row).is_none()), names.count());
        for ((_, holds), &column) in wanted.iter().zip(&columns) {
            // Options such as `1,3` say nothing of the decimal mark.
            if !matches!(holds, Holds::Number) {
                census[column] = Census::default();
            }
            let is_none = |row: &Record| {
                fold(row.cell(column)) == "none"
                    && holds.read(row.cell(column)) == Ok(Field::Missing)
            };
            if let Some(row) =
                self.data().find(is_none).filter(|_| matches!(holds, Holds::Several(_)))
            {
                notes.add(Assumed, format!(
                    "in {}, \"None\", as on line {}, was read as not answered; for no ticks write a lone ;",
                    names.cite(column),
                    row.line()
                ));
            }
        }
        let mut readings = Vec::new();
        for ((_, holds), &column) in wanted.iter().zip(&columns) {
            let is_number = matches!(holds, Holds::Number);
            readings.push((
                column,
                is_number.then(|| self.reading(column, &census, &mut notes)).transpose()?,
            ));
        }
        let field = |row: Record, at: usize| {
            let (column, reading) = &readings[at];
            match reading {
                Some(reading) if row.kind(*column) == Kind::Missing || reading.is_declined(row) => {
                    Ok(Field::Missing)
                }
                Some(reading) => reading.value(row).map(Field::One),
                None => wanted[at].1.read(row.cell(*column)).or_else(|why| {
                    row.is_declared_missing(*column).then_some(Field::Missing).ok_or(why)
                }),
            }
        };
        Ok(self.select(&readings, fault, field, notes))
    }
}
