//! Two stray quotes, such as inch or ditto marks, make one cell of all the rows between them.

use crate::cell::Kind;
use crate::error::{Error, listed};
use crate::grid::Grid;
use crate::notes::Notes;
use crate::notes::Weight::*;
use crate::options::Delimiter;

const DITTO: &str = "\"";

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

/// Whether a space follows each delimiter, as it does a comma in a sentence.
fn is_prose(line: &str, delimiter: Delimiter) -> bool {
    let mut later = line.split(char::from(delimiter.byte())).skip(1).peekable();
    later.peek().is_some() && later.all(|cell| cell.starts_with(' '))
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
        let is_padded = lines.clone().all(|(_, text)| is_prose(text, delimiter));
        let rows: Vec<_> = lines
            .map(|(line, text)| {
                (line, cells(text, delimiter), !is_padded && is_prose(text, delimiter))
            })
            .collect();
        let Some(((_, first, _), later)) = rows.split_first() else { return Ok(false) };
        let above = grid.records().next_back();
        let width = above.map_or(grid.open_width(), |above| above.width());
        let is_number = |cell: &str| Kind::of(cell).is_number();
        let is_numeric = |column| {
            first.get(column).is_some_and(|cell: &&str| is_number(cell))
                || above.is_some_and(|row| row.kind(column).is_number())
        };
        let later: Vec<_> = later
            .iter()
            .map(|(_, row, is_prose)| (row.len() == width && !is_prose).then_some(row))
            .collect();
        let in_numeric_columns = |kind: fn(Kind) -> bool| {
            let cells = later.iter().flatten().flat_map(|row| row.iter().enumerate());
            cells
                .filter(|(column, cell)| {
                    is_numeric(*column) && **cell != DITTO && kind(Kind::of(cell))
                })
                .count()
        };
        let (numbers, texts) =
            (in_numeric_columns(Kind::is_number), in_numeric_columns(|kind| kind == Kind::Text));
        let all_as_wide = first.len() == width && later.iter().all(Option::is_some);
        // Nobody types a tab into a comment, but a line such as `2,price` may be part of one.
        let is_plain = first.contains(&DITTO)
            || delimiter == Delimiter::Tab
            || numbers >= 2 * later.len() && numbers > texts;
        if !(all_as_wide && numbers > 0 && is_plain) {
            self.left.extend((all_as_wide && above.is_some() || numbers > 0).then_some(line));
            return Ok(false);
        }
        self.put(grid, line, rows.into_iter().map(|(line, row, _)| (line, row)))
    }

    /// The same for one line whose quote is never closed, if that is a ditto mark.
    pub(crate) fn take_ditto(
        &mut self,
        grid: &mut Grid,
        written: &str,
        line: usize,
    ) -> Result<bool, Error> {
        let row = cells(written, grid.delimiter.unwrap_or(Delimiter::None));
        let is_as_wide = grid.records().next_back().is_some_and(|above| above.width() == row.len());
        if is_as_wide && row.contains(&DITTO) {
            self.put(grid, line, [(line, row)])
        } else {
            Ok(false)
        }
    }

    fn put<'a>(
        &mut self,
        grid: &mut Grid,
        line: usize,
        rows: impl IntoIterator<Item = (usize, Vec<&'a str>)>,
    ) -> Result<bool, Error> {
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
