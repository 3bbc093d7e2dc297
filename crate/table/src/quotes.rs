//! Two stray quotes, such as inch or ditto marks, make one cell of all the rows between them.

use crate::cell::Kind;
use crate::error::{Error, listed};
use crate::grid::Grid;
use crate::notes::Notes;
use crate::notes::Weight::*;
use crate::options::Delimiter;

/// The lines on which a quote opens that spans what look like rows.
#[derive(Default)]
pub(crate) struct Strays {
    taken_apart: Vec<usize>,
    left: Vec<usize>,
}

fn cells(line: &str, delimiter: Delimiter) -> Vec<&str> {
    let all = line.split(|c: char| c == char::from(delimiter.byte())).map(str::trim);
    let kept = all.filter(|cell| delimiter != Delimiter::Space || !cell.is_empty());
    kept.map(|cell| cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell))
        .collect()
}

impl Strays {
    /// `written` is the text of the grid's open row, from `line` on. If each of its lines is plainly a row, this puts
    /// those in its place.
    pub(crate) fn take_apart(
        &mut self,
        grid: &mut Grid,
        written: &str,
        line: usize,
    ) -> Result<bool, Error> {
        let (written, delimiter) =
            (written.replace("\r\n", "\n"), grid.delimiter.unwrap_or(Delimiter::None));
        let lines =
            (line..).zip(written.split(['\n', '\r'])).filter(|(_, text)| !text.trim().is_empty());
        let rows: Vec<_> = lines.map(|(line, text)| (line, cells(text, delimiter))).collect();
        let Some(((_, first), later)) = rows.split_first() else { return Ok(false) };
        let above = grid.records().next_back();
        let is_as_wide =
            |row: &[&str]| row.len() == above.map_or(grid.open_width(), |above| above.width());
        let is_number = |cell: &str| Kind::of(cell).is_number();
        let is_numeric = |column| {
            first.get(column).is_some_and(|cell: &&str| is_number(cell))
                || above.is_some_and(|row| row.kind(column).is_number())
        };
        let is_row = |row: &[&str]| {
            is_as_wide(row)
                && row
                    .iter()
                    .enumerate()
                    .any(|(column, cell)| is_numeric(column) && is_number(cell))
        };
        let (all_as_wide, any_is_row) =
            (rows.iter().all(|(_, row)| is_as_wide(row)), later.iter().any(|(_, row)| is_row(row)));
        if !(all_as_wide && any_is_row) {
            self.left.extend((all_as_wide && above.is_some() || any_is_row).then_some(line));
            return Ok(false);
        }
        self.taken_apart.push(line);
        grid.drop_open_row();
        for (line, row) in rows {
            row.iter().enumerate().try_for_each(|(column, cell)| grid.put(column, cell, false))?;
            grid.end_row(line)?;
        }
        Ok(true)
    }

    pub(crate) fn explain(&self, notes: &mut Notes) {
        if !self.taken_apart.is_empty() {
            let lines = listed(self.taken_apart.iter());
            notes.add(Assumed, format!("a stray quote on line {lines} would join several rows, so it was read as an ordinary character"));
        }
        if !self.left.is_empty() {
            let lines = listed(self.left.iter());
            notes.add(Doubt, format!("a quote on line {lines} makes one cell of lines that look like rows; if they are, remove the quote"));
        }
    }
}
