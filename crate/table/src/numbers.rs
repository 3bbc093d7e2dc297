//! A table's columns as exact decimal numbers.

use crate::columns::fold;
use crate::decimal::{Decimal, Kind};
use crate::error::{Error, listed, quoted, refuse};
use crate::grid::Record;
use crate::limits;
use crate::marks::Census;
use crate::options::DecimalMark;
use crate::table::Table;

/// Labels of a last row that sums up the others.
const SUMMARIES: [&str; 8] =
    ["total", "totals", "grand total", "sum", "mean", "average", "summe", "gesamt"];

/// The chosen columns of a table. Every row is in either `rows` or `skipped`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Numbers {
    /// The columns' names; `column 3` for one that has none.
    pub columns: Vec<String>,
    /// The rows that have a number in every chosen column.
    pub rows: Vec<Row>,
    /// The other rows.
    pub skipped: Vec<Skipped>,
    /// What was assumed about these columns, and which were left out as not numeric.
    pub notes: Vec<String>,
}

/// A row of numbers.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Row {
    /// Counted from 1 after the header. Empty rows and comments are not counted.
    pub number: usize,
    /// Exact decimals such as `-12.5`: no exponent, no needless zero, at most 60 digits.
    pub values: Vec<String>,
}

/// A row that was not read.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Skipped {
    /// Counted like [`Row::number`].
    pub row: usize,
    /// Why, in words for the user.
    pub reason: String,
}

impl Table {
    /// Reads the columns of a `--columns` list (names, positions, spans), else every numeric one.
    pub fn numbers(&self, columns: Option<&str>) -> Result<Numbers, Error> {
        self.read_numbers(columns.map(|list| self.layout.names.select(list)).transpose()?)
    }

    /// Reads the columns of these names, in this order. A name is never taken for a position.
    pub fn numbers_named(&self, names: &[&str]) -> Result<Numbers, Error> {
        let columns: Result<_, _> = names.iter().map(|n| self.layout.names.by_name(n)).collect();
        self.read_numbers(Some(self.layout.names.distinct(columns?)?))
    }

    fn read_numbers(&self, chosen: Option<Vec<usize>>) -> Result<Numbers, Error> {
        let names = &self.layout.names;
        let summary = self.summary().map(Record::line);
        let fault = |row: Record| self.fault(row, summary);
        let census = Census::take(self.data().filter(|&row| fault(row).is_none()), names.count());
        let mut notes = Vec::new();
        let chosen = match chosen {
            Some(chosen) => chosen,
            None => self.numeric_columns(&census, &mut notes)?,
        };
        let mut marked = Vec::new();
        for &column in &chosen {
            let (name, own) = (names.cite(column), &census[column]);
            if own.numbers == 0 {
                refuse!("{name} holds no numbers{}", first_text(own));
            }
            marked.push((column, self.decimal_mark(column, &census, &mut notes)?));
        }
        let (mut rows, mut skipped) = (Vec::new(), Vec::new());
        for (row, number) in self.data().zip(1..) {
            match fault(row).map_or_else(|| self.values(row, &marked), Err) {
                Ok(values) => rows.push(Row { number, values }),
                Err(reason) => skipped.push(Skipped { row: number, reason }),
            }
        }
        let columns = chosen.iter().map(|&column| names.label(column)).collect();
        Ok(Numbers { columns, rows, skipped, notes })
    }

    /// Why a row is no person's, or not in line with its columns. `summary` is the line of a summing-up.
    pub(crate) fn fault(&self, row: Record, summary: Option<usize>) -> Option<String> {
        match summary == Some(row.line()) {
            true => Some(format!("line {} sums up the rows above", row.line())),
            false => self.layout.misfit(row),
        }
    }

    pub(crate) fn decimal_mark(
        &self,
        column: usize,
        census: &[Census],
        notes: &mut Vec<String>,
    ) -> Result<DecimalMark, Error> {
        let found = || {
            census[column].decimal_mark(
                &self.layout.names.cite(column),
                census,
                self.grid.delimiter,
                notes,
            )
        };
        self.decimal.map_or_else(found, Ok)
    }

    fn numeric_columns(
        &self,
        census: &[Census],
        notes: &mut Vec<String>,
    ) -> Result<Vec<usize>, Error> {
        let names = &self.layout.names;
        let (mut numeric, mut others): (Vec<_>, Vec<_>) =
            (0..names.count()).partition(|&column| census[column].is_numeric());
        if numeric.first() == Some(&0) && self.starts_with_index() {
            numeric.remove(0);
            notes.push("left out column 1, which has no name and numbers the rows".into());
        }
        others.retain(|&column| census[column].texts > 0 || names.name(column).is_some());
        let others = others.iter().map(|&at| names.cite(at) + &first_text(&census[at]));
        match listed(others) {
            others if numeric.is_empty() => refuse!(
                "no column holds numbers: {others}; \
                 if the cells were split wrongly, give --delimiter"
            ),
            others if others.is_empty() => {}
            others => notes.push(format!("left out as not numeric: {others}")),
        }
        Ok(numeric)
    }

    /// Whether the first column is the unnamed, rising row index that pandas and R write.
    fn starts_with_index(&self) -> bool {
        let names = &self.layout.names;
        let index = self.data().map(|row| row.cell(0).parse::<u64>().ok());
        names.name(0).is_none()
            && names.name(1).is_some()
            && index.clone().all(|label| label.is_some())
            && index.is_sorted_by(|a, b| a < b)
    }

    pub(crate) fn summary(&self) -> Option<Record<'_>> {
        let is_summary = |row: &Record| {
            let label = row.cells().find(|cell| !cell.is_empty()).unwrap_or_default();
            SUMMARIES.contains(&fold(label).trim_end_matches(':'))
        };
        let last = self.data().rev().find(|row| row.has_number()).filter(is_summary)?;
        (self.data().filter(is_summary).count() == 1).then_some(last)
    }

    /// The row's values, or the reason to skip it.
    fn values(&self, row: Record, marked: &[(usize, DecimalMark)]) -> Result<Vec<String>, String> {
        let mut values = Vec::with_capacity(marked.len());
        for &(column, mark) in marked {
            let value = value(row, column, mark);
            values
                .push(value.map_err(|why| format!("{} is {why}", self.layout.names.cite(column)))?);
        }
        Ok(values)
    }
}

pub(crate) fn value(row: Record, column: usize, mark: DecimalMark) -> Result<String, String> {
    let text = row.cell(column);
    let mark = if row.is_stored_number(column) { DecimalMark::Point } else { mark };
    let fault = match Decimal::parse(text, mark).map(|number| number.canonical()) {
        Some(Some(value)) => return Ok(value),
        Some(None) => format!("which has more than {} digits", limits::DIGITS),
        None if text.is_empty() => return Err("blank".into()),
        None => match row.kind(column) {
            Kind::Missing => "a missing value".into(),
            Kind::Text => "not a number".into(),
            _ => format!("not a number with --decimal {}", mark.name()),
        },
    };
    Err(format!("{}, {fault}", quoted(text)))
}

fn first_text(census: &Census) -> String {
    let cite = census.text.map(|cell| format!(" (line {} has {})", cell.line, quoted(cell.text)));
    cite.unwrap_or_default()
}
