//! Which rows are titles, header and data, and how wide a row of data should be.

use crate::columns::Names;
use crate::error::{Error, listed, refuse};
use crate::fields::Expected;
use crate::grid::{Grid, Record};
use crate::header::{Shape, TOP_ROWS, is_import_codes};
use crate::notes::Notes;
use crate::notes::Weight::*;
use crate::options::{Delimiter, Options};
use crate::roster::is_roster_label;

pub(crate) struct Layout {
    pub names: Names,
    /// No header was found, and no flag says that there is none.
    pub header_unsure: bool,
    /// The line of a header that was guessed and has none of the usual labels of a roster.
    pub unlabelled_header: Option<usize>,
    /// The line of the names, or else where the data starts.
    names_line: usize,
    /// For each column, whether it mostly holds numbers.
    numeric: Vec<bool>,
    /// The line where the data starts.
    pub data_line: usize,
    /// The most cells that a row may have.
    width: usize,
    /// The fewest cells that a row may have.
    least_width: usize,
    usual_width: usize,
    ends_in_number: bool,
}

impl Layout {
    pub(crate) fn find(
        grid: &Grid,
        options: &Options,
        expected: Expected,
        notes: &mut Notes,
    ) -> Result<Self, Error> {
        let shape = Shape::of(grid);
        let named = grid.content().take(TOP_ROWS).find(|row| expected.are_among(&Names::of(*row)));
        let (header, data_line) = divide(grid, &shape, options, (named, expected))?;
        let mut rows: Vec<Vec<&str>> = header.iter().map(|row| row.cells().collect()).collect();
        let mut width = shape.width;
        if let (Some(names), Some(first)) = (rows.first_mut(), header.first()) {
            width = first.width();
            if first.is_comment() && names[0] == "#" && names.len() > shape.width {
                names.remove(0);
                width -= 1;
            }
        }
        if options.row_names {
            rows.iter_mut().for_each(|names| names.insert(0, ""));
            width += 1;
        }
        width = width.max(header.iter().skip(1).map(|row| row.len()).max().unwrap_or(0));
        let data = grid.content().filter(|row| row.line() >= data_line);
        let longest = data.map(Record::len).max().unwrap_or(0);
        let mut least_width = match grid.delimiter {
            // A sheet's cells have addresses, so its rows cannot be out of line.
            None => {
                width = width.max(longest);
                0
            }
            Some(Delimiter::Space) => width,
            // Some programs leave out blank cells at the end; that is harmless after the numbers.
            Some(_) => shape.numeric.iter().take(width).rposition(|&is| is).map_or(0, |at| at + 1),
        };
        let count = rows.iter().map(Vec::len).fold(longest, usize::max).min(width);
        least_width = least_width.min(count);
        let ends_in_number = |row: &&Record| row.kind(width.saturating_sub(1)).is_number();
        let header_unsure = header.is_empty() && !options.no_header;
        let is_guessed =
            named.is_none() && options.header.is_none() && options.header_rows.is_none();
        let unlabelled_header = header
            .first()
            .filter(|row| is_guessed && !row.cells().any(is_roster_label))
            .map(|row| row.line());
        if let Some(line) = unlabelled_header.filter(|_| !shape.numeric.contains(&true)) {
            notes.add(
                Assumed,
                format!("took line {line} as the header; if it is data, give --no-header"),
            );
        }
        let layout = Self {
            unlabelled_header,
            names: Names::new(&rows, count),
            header_unsure,
            names_line: header.first().map_or(data_line, |names| names.line()),
            numeric: shape.numeric.clone(),
            data_line,
            width,
            least_width,
            usual_width: shape.width.max(width),
            ends_in_number: 2 * shape.sample.iter().filter(ends_in_number).count()
                > shape.sample.len(),
        };
        if let Some(&names) = header.first() {
            layout.check_header_covers(&shape, names)?;
        }
        layout.explain(grid, &header, notes);
        if let ([names], None) = (&header[..], options.header_rows)
            && let Some(first) = grid.content().find(|row| row.line() == data_line)
            && shape.signs_of_subheading(*names, first) > 0
        {
            notes.add(Doubt, format!(
                "line {data_line} is unlike the rows below it, and was read as a person's; give --header-rows 2 if it is more of the header, and --header-rows 1 if not"
            ));
        }
        Ok(layout)
    }

    /// Why the row's cells cannot be trusted to be in their columns, if they cannot.
    pub(crate) fn misfit(&self, row: Record) -> Option<String> {
        // A split value pushes a number into a last column of text, and its blank beyond the end.
        let is_pushed = !self.ends_in_number
            && row.width() > self.usual_width
            && row.kind(self.width.saturating_sub(1)).is_number();
        (row.len() > self.width || row.width() < self.least_width || is_pushed)
            .then(|| self.miscount(row))
    }

    /// The same where a list without its quotes may have pushed only a blank beyond the end.
    pub(crate) fn overlong(&self, row: Record) -> Option<String> {
        (row.width() > self.usual_width).then(|| self.miscount(row))
    }

    fn miscount(&self, row: Record) -> String {
        let (cells, count) = (row.width(), self.names.count());
        let plural = if cells == 1 { "" } else { "s" };
        format!("line {} has {cells} cell{plural} where the table has {count}", row.line())
    }

    /// The lines below the header that begin like comments, and yet are laid out as people's rows are.
    pub(crate) fn false_comments(&self, grid: &Grid, expected: Expected) -> Vec<usize> {
        let is_laid_out = |row: Record| {
            let has_numbers = (1..row.len()).any(|column| {
                self.numeric.get(column) == Some(&true)
                    && (row.kind(column).is_number() || row.dress(column).is_some())
            });
            let starts_with_text =
                self.numeric.first() != Some(&true) && grid.delimiter != Some(Delimiter::Space);
            starts_with_text && has_numbers && self.misfit(row).is_none()
        };
        let below = grid.records().filter(|row| row.line() > self.names_line && row.is_comment());
        below
            .filter(|row| is_laid_out(*row) || expected.is_answered(&self.names, *row))
            .map(Record::line)
            .collect()
    }

    fn check_header_covers(&self, shape: &Shape, names: Record) -> Result<(), Error> {
        let data = || shape.sample.iter().filter(|row| row.line() >= self.data_line);
        let long: Vec<_> = data().filter(|row| row.len() > self.width).collect();
        match long.first() {
            Some(row) if 2 * long.len() > data().count() => refuse!(
                "the header on line {} has {} cells, but line {} has {} and most rows are too \
                 long. If rows start with a label, give --row-names; if that line is a title, \
                 --skip-lines {0}; if cells hold the delimiter, quote them or give --delimiter",
                names.line(),
                names.width(),
                row.line(),
                row.len()
            ),
            _ => Ok(()),
        }
    }

    fn explain(&self, grid: &Grid, header: &[Record], notes: &mut Notes) {
        let start = self.names_line;
        let mut passed_over = |what: &str, rows: &mut dyn Iterator<Item = Record>, flag: &str| {
            let lines: Vec<_> = rows.map(Record::line).collect();
            let plural = if lines.len() == 1 { "" } else { "s" };
            if !lines.is_empty() {
                notes.add(
                    Assumed,
                    format!("passed over line{plural} {} as {what}{flag}", listed(lines.iter())),
                );
            }
        };
        let mut titles = grid.records().take_while(|row| row.line() < start);
        passed_over("titles or comments", &mut titles, "; to change that give --header");
        // Qualtrics's import codes leave no doubt about where its header ends.
        let is_certain = header.last().is_some_and(is_import_codes);
        let mut extra = header.iter().skip(1).copied().filter(|_| !is_certain);
        passed_over("more of the header", &mut extra, "; to change that give --header-rows");
        let mut comments = grid.records().filter(|row| row.line() > start && row.is_comment());
        passed_over("comments", &mut comments, "");
        let mut later = grid.content().filter(|row| row.line() > self.data_line);
        if let Some(row) = later.find(|row| row.after_gap()) {
            let line = row.line();
            notes.add(
                Aside,
                format!("empty rows, as before line {line}, are left out and not numbered"),
            );
        }
        if self.header_unsure {
            let line = self.data_line;
            notes.add(
                Assumed,
                format!("found no header; if line {line} is one, give --header {line}"),
            );
        }
    }
}

/// The rows of the header, names first, and the line where the data starts. `named` has the expected names.
fn divide<'a>(
    grid: &'a Grid,
    shape: &Shape,
    options: &Options,
    (named, expected): (Option<Record<'a>>, Expected),
) -> Result<(Vec<Record<'a>>, usize), Error> {
    if options.header_rows == Some(0) {
        refuse!("--header-rows counts the row of names too; for none give --no-header");
    }
    let top: Vec<_> = grid.content().take(TOP_ROWS).collect();
    let Some(&first) = top.first() else { refuse!("the file holds no table") };
    if options.no_header {
        return Ok((Vec::new(), first.line()));
    }
    let names = if let Some(line) = options.header {
        match grid.records().next().filter(|row| row.line() == line) {
            Some(names) => names,
            None => refuse!("--header {line} names an empty line; lines are counted from 1"),
        }
    } else if let Some(names) = named {
        names
    } else if let Some(index) = shape.find_names(&top)? {
        top[index]
    } else {
        let has_numbers = shape.numeric.contains(&true);
        let is_data = |row: &Record| !has_numbers || !shape.is_title(*row);
        let data = top.iter().copied().find(is_data).unwrap_or(first);
        match commented_names(grid, shape, data) {
            Some(names) => names,
            None if options.header_rows.is_some() || options.row_names => data,
            None => return shape.check_is_data(data).map(|()| (Vec::new(), data.line())),
        }
    };
    let mut below = grid.content().skip_while(|row| row.line() <= names.line());
    let extra = match options.header_rows {
        Some(rows) => rows - 1,
        None if below
            .clone()
            .next()
            .is_some_and(|row| shape.signs_of_subheading(names, row) > 1) =>
        {
            1 + shape.extra_header_rows(&below.clone().skip(1).take(1).collect::<Vec<_>>())
        }
        None => {
            let unanswered = below
                .clone()
                .take(2)
                .take_while(|row| !expected.is_answered(&Names::of(names), *row));
            shape.extra_header_rows(&unanswered.collect::<Vec<_>>())
        }
    };
    let header: Vec<_> = std::iter::once(names).chain(below.by_ref().take(extra)).collect();
    match below.next() {
        Some(data) => Ok((header, data.line())),
        None => refuse!("the file has a header on line {} but no rows below it", names.line()),
    }
}

/// The comment just above the data, if it has a name for each column, as NumPy writes it.
fn commented_names<'a>(grid: &'a Grid, shape: &Shape, data: Record) -> Option<Record<'a>> {
    let above = grid.records().take_while(|row| row.line() < data.line()).last()?;
    let count = above.len() - usize::from(above.cell(0) == "#");
    (above.is_comment() && count == shape.width && !above.has_number() && shape.is_names(above))
        .then_some(above)
}
