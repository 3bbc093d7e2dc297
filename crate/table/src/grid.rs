//! A file's cells, packed so that a large table takes little more memory than its text.

use std::ops::Range;

use tpdm_number::Mark;

use crate::cell::{Dress, Kind, is_spreadsheet_error, narrowed};
use crate::error::Error;
use crate::limits;
use crate::options::Delimiter;

/// Set in a cell's end offset if a workbook stored it as a number. Offsets stay below this bit.
const STORED_NUMBER: u32 = 1 << 31;

/// The rows of a file that hold anything, each without its trailing blank cells.
pub(crate) struct Grid {
    /// `None` for a workbook.
    pub delimiter: Option<Delimiter>,
    /// The lines on which a workbook's formulas sum up other rows, ascending.
    pub totals: Vec<usize>,
    /// Texts that stand for no answer, each with its number if it is one.
    missing: Vec<(String, Option<String>)>,
    text: String,
    ends: Vec<u32>,
    rows: Vec<RowSpan>,
    /// Cells in the row being built, blank ones included.
    open_width: usize,
    gap: bool,
}

struct RowSpan {
    cells: Range<u32>,
    line: u32,
    width: u16,
    after_gap: bool,
    /// It is data, even if it begins like a comment.
    claimed: bool,
}

impl Grid {
    pub(crate) fn new(delimiter: Option<Delimiter>) -> Self {
        let (totals, missing, text, ends, rows) = Default::default();
        Self { delimiter, totals, missing, text, ends, rows, open_width: 0, gap: false }
    }

    /// Adds a cell to the open row, to the right of those already there.
    pub(crate) fn put(&mut self, column: usize, text: &str, stored: bool) -> Result<(), Error> {
        let text = text.trim_matches(is_padding);
        let narrow = narrowed(text);
        let text = narrow.as_deref().unwrap_or(text);
        self.open_width = column + 1;
        limits::COLUMNS.check(self.open_width)?;
        if text.is_empty() {
            return Ok(());
        }
        let index = self.open_start() as usize + column;
        limits::CELLS.check(index + 1)?;
        limits::CELL_BYTES.check(text.len())?;
        limits::TEXT_BYTES.check(self.text.len() + text.len())?;
        self.ends.resize(index, self.text.len() as u32);
        self.text.push_str(text);
        self.ends.push(self.text.len() as u32 | if stored { STORED_NUMBER } else { 0 });
        Ok(())
    }

    /// Closes the open row. One that holds nothing is only remembered as a gap.
    pub(crate) fn end_row(&mut self, line: usize) -> Result<(), Error> {
        let cells = self.open_start()..self.ends.len() as u32;
        let width = std::mem::take(&mut self.open_width) as u16;
        let after_gap = std::mem::replace(&mut self.gap, cells.is_empty());
        if !cells.is_empty() {
            limits::ROWS.check(self.rows.len() + 1)?;
            self.rows.push(RowSpan { cells, line: line as u32, width, after_gap, claimed: false });
        }
        Ok(())
    }

    /// Cells so far in the open row, blank ones included.
    pub(crate) fn open_width(&self) -> usize {
        self.open_width
    }

    pub(crate) fn drop_open_row(&mut self) {
        self.ends.truncate(self.open_start() as usize);
        self.text.truncate(self.ends.last().map_or(0, |end| (end & !STORED_NUMBER) as usize));
        self.open_width = 0;
    }

    pub(crate) fn set_missing(&mut self, codes: &[String]) {
        self.missing = codes
            .iter()
            .map(|code| (code.trim().to_owned(), Mark::Point.read(code.trim())))
            .collect();
    }

    /// Has these lines, in ascending order, count as data.
    pub(crate) fn claim(&mut self, lines: &[usize]) {
        self.rows
            .iter_mut()
            .for_each(|row| row.claimed = lines.binary_search(&(row.line as usize)).is_ok());
    }

    fn open_start(&self) -> u32 {
        self.rows.last().map_or(0, |row| row.cells.end)
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn records(&self) -> impl DoubleEndedIterator<Item = Record<'_>> + Clone {
        self.rows.iter().map(|span| Record { grid: self, span })
    }

    /// The records that are not comments.
    pub(crate) fn content(&self) -> impl DoubleEndedIterator<Item = Record<'_>> + Clone {
        self.records().filter(|record| !record.is_comment())
    }
}

/// White space, and the invisible marks that come along with pasted or joined text.
fn is_padding(c: char) -> bool {
    c.is_whitespace()
        || matches!(c, '\u{FEFF}' | '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{1A}')
}

/// One row of a [`Grid`].
#[derive(Clone, Copy)]
pub(crate) struct Record<'a> {
    grid: &'a Grid,
    span: &'a RowSpan,
}

impl<'a> Record<'a> {
    /// The line of the file, or the row of the sheet, where it starts.
    pub(crate) fn line(self) -> usize {
        self.span.line as usize
    }

    /// Cells up to the last that is not blank.
    pub(crate) fn len(self) -> usize {
        self.span.cells.len()
    }

    /// Cells as written, trailing blanks included.
    pub(crate) fn width(self) -> usize {
        self.span.width.into()
    }

    /// Cells that are not blank.
    pub(crate) fn filled(self) -> usize {
        self.cells().filter(|cell| !cell.is_empty()).count()
    }

    /// Whether an empty row comes just before it.
    pub(crate) fn after_gap(self) -> bool {
        self.span.after_gap
    }

    pub(crate) fn cells(self) -> impl Iterator<Item = &'a str> {
        (0..self.len()).map(move |column| self.cell(column))
    }

    pub(crate) fn cell(self, column: usize) -> &'a str {
        let Some(index) = self.index(column) else { return "" };
        let end = |index: usize| (self.grid.ends[index] & !STORED_NUMBER) as usize;
        &self.grid.text[index.checked_sub(1).map_or(0, end)..end(index)]
    }

    /// Whether the cell is a workbook's number, which is always spelled with a point.
    pub(crate) fn is_stored_number(self, column: usize) -> bool {
        self.index(column).is_some_and(|index| self.grid.ends[index] & STORED_NUMBER != 0)
    }

    pub(crate) fn kind(self, column: usize) -> Kind {
        match self.cell(column) {
            _ if self.is_declared_missing(column) => Kind::Missing,
            _ if self.is_stored_number(column) => Kind::Plain,
            text => Kind::of(text),
        }
    }

    /// Whether the cell has one of the codes of `--missing`, in any spelling.
    pub(crate) fn is_declared_missing(self, column: usize) -> bool {
        self.grid.missing.iter().any(|(code, number)| {
            let text = self.cell(column);
            let figure = || Dress::of(text).map_or(text.to_owned(), |(figure, _)| figure);
            let is_number =
                || Mark::Point.read(&figure()).or_else(|| Mark::Comma.read(&figure())) == *number;
            code.eq_ignore_ascii_case(text) || number.is_some() && is_number()
        })
    }

    /// The number in a text cell, and what else the cell has.
    pub(crate) fn dress(self, column: usize) -> Option<(String, Dress)> {
        (self.kind(column) == Kind::Text).then(|| Dress::of(self.cell(column)))?
    }

    /// The cell's number, roughly. Where it could be two, this is the one under `mark`.
    pub(crate) fn rough(self, column: usize, mark: Mark) -> Option<f64> {
        let text = self.cell(column);
        let read = |text: &str| {
            mark.read(text)
                .or_else(|| Mark::Point.read(text))
                .or_else(|| Mark::Comma.read(text))?
                .parse()
                .ok()
        };
        match self.kind(column) {
            Kind::Missing => None,
            Kind::Text => read(&Dress::of(text)?.0),
            Kind::Plain | Kind::Marked(Mark::Point) => text.parse().ok().or_else(|| read(text)),
            _ => read(text),
        }
    }

    pub(crate) fn has_number(self) -> bool {
        (0..self.len()).any(|column| self.kind(column).is_number())
    }

    /// `#` also starts ranks (`#1`), spreadsheet errors (`#DIV/0!`) and overflowed cells (`####`).
    pub(crate) fn is_comment(self) -> bool {
        let first = self.cell(0);
        let Some(rest) = first.strip_prefix('#') else {
            // The fence around a table copied from Markdown.
            return first.starts_with("```");
        };

        let stands_alone = self.len() == 1 || self.grid.delimiter == Some(Delimiter::Space);
        !self.span.claimed
            && !is_spreadsheet_error(first)
            && (stands_alone || rest.trim_start_matches('#').starts_with(' '))
    }

    fn index(self, column: usize) -> Option<usize> {
        (column < self.len()).then(|| self.span.cells.start as usize + column)
    }
}

/// The value that occurs most, the larger in a tie; 0 if there is none.
pub(crate) fn commonest(values: impl Iterator<Item = usize>) -> usize {
    let mut values: Vec<_> = values.collect();
    values.sort_unstable();
    values.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map_or(0, |run| run[0])
}
