//! Named columns as the answers to questions: numbers, and options by their labels.

use std::path::Path;

use crate::columns::fold;
use crate::decimal::{Decimal, Kind};
use crate::error::{Error, quoted};
use crate::grid::Record;
use crate::marks::Census;
use crate::numbers::{Skipped, value};
use crate::options::{DecimalMark, Delimiter, Options};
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

/// Some columns of a table. Every row is in either `rows` or `skipped`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fields {
    /// Each row's number, counted like [`Row::number`](crate::Row::number), and its cells.
    pub rows: Vec<(usize, Vec<Field>)>,
    /// The rows with a cell that its column cannot hold.
    pub skipped: Vec<Skipped>,
    /// What was assumed about these columns.
    pub notes: Vec<String>,
}

/// The label that a text is, whatever its letter case and spacing. Exact spelling goes first.
fn label<'a>(labels: &'a [String], text: &str) -> Option<&'a String> {
    let only = |is_it: &dyn Fn(&&String) -> bool| {
        let mut found = labels.iter().filter(is_it);
        found.next().filter(|_| found.next().is_none())
    };
    let (text, bare) = (text.trim(), unguarded(text.trim()));
    // A spreadsheet may have made `1.0` of the label `1`.
    let number = |text: &str| Decimal::parse(text, DecimalMark::Point)?.canonical();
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

impl Table {
    /// Reads a file whose header has these names, which settle where it is and how its cells are split.
    pub fn open_with_names(path: &Path, options: &Options, names: &[&str]) -> Result<Self, Error> {
        Self::with_names(&read_file(path)?, options, names)
    }

    /// The same, for a file's content.
    pub fn with_names(bytes: &[u8], options: &Options, names: &[&str]) -> Result<Self, Error> {
        use Delimiter::*;
        let read = |delimiter| Self::read(bytes, &Options { delimiter, ..options.clone() }, names);
        let has_all =
            |table: &Self| names.iter().all(|name| !table.layout.names.matches(name).is_empty());
        let usual = read(options.delimiter);
        if options.delimiter.is_some()
            || usual.as_ref().is_ok_and(|table| has_all(table) || table.grid.delimiter.is_none())
        {
            return usual;
        }
        let mut others = [Comma, Semicolon, Tab, Pipe, None]
            .into_iter()
            .filter_map(|delimiter| read(Some(delimiter)).ok());
        others.find(has_all).map_or(usual, Ok)
    }

    /// Reads the columns of these names, in this order.
    pub fn fields(&self, wanted: &[(&str, Holds)]) -> Result<Fields, Error> {
        let names = &self.layout.names;
        let columns = names.distinct(
            wanted.iter().map(|(name, _)| names.by_name(name)).collect::<Result<_, _>>()?,
        )?;
        // "Average" is as likely an option as the label of a summary.
        let is_answer = |row: Record| {
            let first = row.cells().position(|cell| !cell.is_empty());
            let own = wanted.iter().zip(&columns).find(|(_, column)| Some(**column) == first);
            own.is_some_and(|((_, holds), column)| {
                !matches!(holds, Holds::Number) && holds.read(row.cell(*column)).is_ok()
            })
        };
        let summary = self.summary().filter(|row| !is_answer(*row)).map(Record::line);
        let census = Census::take(
            self.data().filter(|&row| self.fault(row, summary).is_none()),
            names.count(),
        );
        let (mut notes, mut marks) = (Vec::new(), Vec::new());
        for ((_, holds), &column) in wanted.iter().zip(&columns) {
            let is_number = matches!(holds, Holds::Number);
            marks.push(
                is_number.then(|| self.decimal_mark(column, &census, &mut notes)).transpose()?,
            );
        }
        let field = |row: Record, at: usize| {
            let field = match marks[at] {
                Some(mark) if row.kind(columns[at]) != Kind::Missing => {
                    value(row, columns[at], mark).map(Field::One)
                }
                _ => wanted[at].1.read(row.cell(columns[at])),
            };
            field.map_err(|why| format!("{} is {why}", names.cite(columns[at])))
        };
        let (mut rows, mut skipped) = (Vec::new(), Vec::new());
        for (row, number) in self.data().zip(1..) {
            match self
                .fault(row, summary)
                .map_or_else(|| (0..columns.len()).map(|at| field(row, at)).collect(), Err)
            {
                Ok(fields) => rows.push((number, fields)),
                Err(reason) => skipped.push(Skipped { row: number, reason }),
            }
        }
        Ok(Fields { rows, skipped, notes })
    }
}
