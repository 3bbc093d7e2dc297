//! What is read from a table's chosen columns.

use std::cmp::{Ordering, max_by, min_by};

use crate::fields::Field;
use crate::grid::Record;
use crate::notes::Notes;
use crate::reading::Reading;
use crate::table::Table;

/// No number and no label holds these.
const BETWEEN_FIELDS: char = '\x1F';
const BEFORE_TICK: char = '\x1E';

/// Some columns of a table. Every row is in either `rows` or `skipped`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Selection {
    /// The columns' names; `column 3` for one that has none.
    pub columns: Vec<String>,
    /// For each column, any unit that was taken off its numbers.
    pub units: Vec<Option<String>>,
    /// The rows that have what each column needs.
    pub rows: Vec<Row>,
    /// The other rows, in order.
    pub skipped: Vec<Skipped>,
    /// What was assumed about the file, and about these columns.
    pub notes: Notes,
    pub(crate) is_numeric: Vec<bool>,
}

/// One person's cells, packed so that a large table takes little more memory than its text.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Row {
    /// Counted from 1 after the header. Empty rows and comments are not counted.
    pub number: usize,
    /// The line of the file, or the row of the sheet.
    pub line: usize,
    packed: Box<str>,
}

/// A row that was not read.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Skipped {
    /// Counted like [`Row::number`].
    pub row: usize,
    /// Why, in words for the user.
    pub reason: String,
}

impl Row {
    /// In a column of numbers, exact decimals such as `-12.5`: no exponent, no needless zero, at most 60 digits.
    pub fn values(&self) -> impl Iterator<Item = &str> {
        self.packed.split(BETWEEN_FIELDS)
    }

    /// What each cell says.
    pub fn fields(&self) -> impl Iterator<Item = Field> {
        self.values().map(|value| match value.strip_prefix(BEFORE_TICK) {
            Some(ticks) => {
                Field::Several(ticks.split_terminator(BEFORE_TICK).map(String::from).collect())
            }
            None if value.is_empty() => Field::Missing,
            None => Field::One(value.into()),
        })
    }
}

/// The order of two numbers in their shortest spelling, which is far quicker than reading them.
fn compare(a: &str, b: &str) -> Ordering {
    let whole_digits = |text: &str| text.find('.').unwrap_or(text.len());
    match (a.strip_prefix('-'), b.strip_prefix('-')) {
        (None, None) => (whole_digits(a), a).cmp(&(whole_digits(b), b)),
        (Some(a), Some(b)) => compare(b, a),
        (a, b) => b.is_some().cmp(&a.is_some()),
    }
}

impl Selection {
    /// For each column of numbers: the least, the greatest, and the most digits behind a point.
    pub fn spans(&self) -> Vec<(&str, &str, usize)> {
        let first = self.rows.first().into_iter().flat_map(Row::values);
        let mut spans: Vec<_> = first.map(|value| (value, value, 0)).collect();
        for row in &self.rows {
            for (value, (min, max, places)) in row.values().zip(&mut spans) {
                *min = min_by(*min, value, |a, b| compare(a, b));
                *max = max_by(*max, value, |a, b| compare(a, b));
                *places = value.find('.').map_or(0, |at| value.len() - at - 1).max(*places);
            }
        }
        spans
    }

    /// Skips the rows for which there is a reason to.
    pub fn skip(&mut self, mut reason: impl FnMut(&Row) -> Option<String>) {
        self.rows.retain(|row| {
            reason(row)
                .map(|reason| self.skipped.push(Skipped { row: row.number, reason }))
                .is_none()
        });
        self.skipped.sort_by_key(|skipped| skipped.row);
    }
}

impl Table {
    /// Reads every row that has no `fault`. `columns` has a reading for each that holds numbers, and `field` takes a place in it.
    pub(crate) fn select(
        &self,
        columns: &[(usize, Option<Reading>)],
        fault: impl Fn(Record) -> Option<String>,
        field: impl Fn(Record, usize) -> Result<Field, String>,
        notes: Notes,
    ) -> Selection {
        let (names, mut rows, mut skipped, mut packed) =
            (&self.layout.names, Vec::new(), Vec::new(), String::new());
        for (row, number) in self.data().zip(1..) {
            packed.clear();
            let pack = |(at, (column, _)): (usize, &(usize, _))| {
                packed.extend((at > 0).then_some(BETWEEN_FIELDS));
                match field(row, at).map_err(|why| format!("{} is {why}", names.cite(*column)))? {
                    Field::Missing => {}
                    Field::One(text) => packed += &text,
                    Field::Several(ticks) => {
                        packed += &format!("{BEFORE_TICK}{}", ticks.join(&BEFORE_TICK.to_string()))
                    }
                }
                Ok(())
            };
            match fault(row).map_or_else(|| columns.iter().enumerate().try_for_each(pack), Err) {
                Ok(()) => {
                    rows.push(Row { number, line: row.line(), packed: packed.as_str().into() })
                }
                Err(reason) => skipped.push(Skipped { row: number, reason }),
            }
        }
        let unit = |(_, reading): &(usize, Option<Reading>)| {
            Some(reading.as_ref()?.unit.as_ref()?.unit()?.to_owned())
        };
        Selection {
            columns: columns.iter().map(|(column, _)| names.label(*column)).collect(),
            units: columns.iter().map(unit).collect(),
            is_numeric: columns.iter().map(|(_, reading)| reading.is_some()).collect(),
            rows,
            skipped,
            notes,
        }
    }
}
