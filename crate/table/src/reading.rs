//! How one column's cells become numbers.

use tpdm_number::{MOST_DIGITS, Mark, Written};

use crate::cell::{Dress, Kind};
use crate::census::Census;
use crate::error::{Error, quoted, refuse};
use crate::grid::Record;
use crate::lists::listing;
use crate::marks::decimal_mark;
use crate::notes::Notes;
use crate::notes::Weight::*;
use crate::table::Table;

pub(crate) struct Reading {
    pub column: usize,
    mark: Mark,
    /// What may be taken off its numbers.
    pub unit: Option<Dress>,
    scale: Option<(f64, f64)>,
}

impl Table {
    pub(crate) fn reading(
        &self,
        column: usize,
        census: &[Census],
        notes: &mut Notes,
    ) -> Result<Reading, Error> {
        let (name, own, delimiter) =
            (self.layout.names.cite(column), &census[column], self.grid.delimiter);
        if let ([(_, one), (_, other)], 0) = (&own.units[..], own.numbers) {
            refuse!("{name} mixes units: {one} and {other}; convert them to one");
        }
        let mark = self
            .decimal
            .map_or_else(|| decimal_mark(&name, (own, census), delimiter, notes), Ok)?;
        if let Some((cell, _)) = listing(own, census, delimiter).filter(|_| self.decimal.is_none())
        {
            notes.add(Doubt, format!(
                "in {name}, {cell} was read as one number, and may be a list of choices; leave the column out with --columns, or give --decimal if these are numbers"
            ));
        }
        if let Some(cell) = own.lists.plain {
            notes.add(Assumed, format!(
                "in {name}, {cell} is a list of choices, and rows with one are skipped; to do without the column give --columns"
            ));
        }
        for cell in own.label.iter().chain(own.unit().map(|(_, cell)| cell)) {
            notes.add(
                Assumed,
                format!("in {name}, cells such as {cell} were read as their number alone"),
            );
        }
        Ok(Reading {
            column,
            mark,
            scale: own.scale,
            unit: own.unit().map(|(unit, _)| unit.clone()),
        })
    }
}

impl Reading {
    /// Whether the cell is such as `9 - Don't know`. In the middle of its scale, `3 - Not sure` is an answer.
    pub(crate) fn is_declined(&self, row: Record) -> bool {
        let is_on_scale = || {
            let code = row.rough(self.column, Mark::Point);
            self.scale.zip(code).is_some_and(|((min, max), code)| min < code && code < max)
        };
        row.dress(self.column).is_some_and(|(_, dress)| dress == Dress::NoAnswer) && !is_on_scale()
    }

    /// A row's number in this column, or else what the cell is.
    pub(crate) fn value(&self, row: Record) -> Result<String, String> {
        let (text, kind) = (row.cell(self.column), row.kind(self.column));
        let mark = if row.is_stored_number(self.column) { Mark::Point } else { self.mark };
        let read =
            |figure: &str| match Written::parse(figure, mark).map(|number| number.canonical()) {
                Some(Some(value)) => Ok(value),
                Some(None) => Err(format!("which has more than {MOST_DIGITS} digits")),
                None => Err(format!(
                    "not a number with --decimal {}",
                    if mark == Mark::Point { "point" } else { "comma" }
                )),
            };
        let value = match kind {
            _ if text.is_empty() => return Err("blank".into()),
            Kind::Missing => Err("a missing value".into()),
            Kind::Text => match Dress::of(text) {
                Some((_, Dress::NoAnswer)) if self.is_declined(row) => {
                    Err("a missing value".into())
                }
                Some((figure, dress))
                    if dress.unit().is_none() || Some(&dress) == self.unit.as_ref() =>
                {
                    read(&figure)
                }
                Some(_) => Err("not a number, or in a unit that the other rows do not have".into()),
                None => Err("not a number".into()),
            },
            _ => read(text),
        };
        value.map_err(|why| format!("{}, {why}", quoted(text)))
    }
}
