//! Finds the delimiter by trying each on the top of the file.

use std::borrow::Cow;

use crate::cell::Dress;
use crate::error::{Error, quoted, refuse};
use crate::grid::{Grid, Record, commonest};
use crate::notes::Notes;
use crate::notes::Weight::*;
use crate::options::{DecimalMark, Delimiter, Options};
use crate::split::{from_line, split};

const SAMPLE_ROWS: usize = 500;
const SAMPLE_BYTES: usize = 4 << 20;
/// Later ones win a tie: commas are the likeliest to occur inside cells.
const MARKS: [Delimiter; 4] =
    [Delimiter::Comma, Delimiter::Pipe, Delimiter::Semicolon, Delimiter::Tab];

/// Splits a text file into cells.
pub(crate) fn read(text: &str, options: &Options, notes: &mut Notes) -> Result<Grid, Error> {
    let declared = declared(text);
    let line = options.first_line().max(if declared.is_some() { 2 } else { 1 });
    let mut text = Cow::Borrowed(from_line(text, line));
    let declared = declared.filter(|_| options.delimiter.is_none()).map(|sign| {
        Delimiter::named(&sign.to_string()).unwrap_or_else(|_| {
            // Cells are split at one byte, and this one is made for it.
            text = text.replace(sign, "\x1F").into();
            Delimiter::Other(0x1F)
        })
    });
    let delimiter = match options.delimiter.or(declared) {
        Some(delimiter) => delimiter,
        None => detect(&text[..text.floor_char_boundary(SAMPLE_BYTES)], line, options, notes)?,
    };
    let mut grid = Grid::new(Some(delimiter));
    split(&mut grid, &text, line, usize::MAX)?.explain(notes);
    Ok(grid)
}

/// Excel's `sep=;` first line.
fn declared(text: &str) -> Option<char> {
    let (key, rest) = text.trim_start_matches('"').split_at_checked(4)?;
    let sign = rest.strip_prefix("\\t").map_or(rest.chars().next(), |_| Some('\t'))?;
    (key.eq_ignore_ascii_case("sep=") && !sign.is_alphanumeric() && !"\"\r\n".contains(sign))
        .then_some(sign)
}

fn detect(
    text: &str,
    line: usize,
    options: &Options,
    notes: &mut Notes,
) -> Result<Delimiter, Error> {
    let sample = |delimiter| {
        let mut grid = Grid::new(Some(delimiter));
        // A fault is either the wrong delimiter's doing or met again when the whole file is read.
        let sound = split(&mut grid, text, line, SAMPLE_ROWS).is_ok();
        (grid, sound)
    };
    let fit = |delimiter| Fit::of(&sample(delimiter).0, delimiter);
    let marked = MARKS.into_iter().filter_map(fit).max_by_key(Fit::score);
    // Lines such as `4 - Agree` are one cell each, unless the header has as many words.
    let is_one_column = || {
        let lines = sample(Delimiter::None).0;
        let lower: Vec<_> = lines.content().skip(lines.len() / 2).collect();
        2 * lower.iter().filter(|line| line.dress(0).is_some()).count() > lower.len()
    };
    // Spaces occur in any text, so they must yield numbers, and do clearly better than a mark.
    let spaced = fit(Delimiter::Space).filter(|spaced| match &marked {
        Some(marked) if marked.even_rows == 100 && spaced.even_rows < 100 => false,
        Some(marked) => {
            spaced.digits_read == 100
                && (marked.digits_read < 100 || marked.even_rows < spaced.even_rows)
        }
        None => spaced.digits_read > 0 && (spaced.even_rows == 100 || !is_one_column()),
    });
    match spaced.or(marked).map(|fit| fit.delimiter) {
        Some(delimiter @ (Delimiter::Comma | Delimiter::Space)) => {
            or_single_column(delimiter, &sample(Delimiter::None).0, options, notes)
        }
        Some(delimiter) => Ok(delimiter),
        // Lines too wide to be sampled are refused under their own delimiter.
        None => {
            let (_, lines_are_sound) = sample(Delimiter::None);
            let too_wide = MARKS.into_iter().find(|&mark| lines_are_sound && !sample(mark).1);
            Ok(too_wide.unwrap_or(Delimiter::None))
        }
    }
}

/// How well a delimiter explains a sample, in percent.
struct Fit {
    delimiter: Delimiter,
    /// Rows of the usual width.
    even_rows: usize,
    /// Digits of the lower rows that end up in numbers.
    digits_read: usize,
}

impl Fit {
    /// `None` if it does not split the table. Titles are at the top, so the lower rows decide.
    fn of(grid: &Grid, delimiter: Delimiter) -> Option<Self> {
        let rows: Vec<_> = grid.content().collect();
        let lower = &rows[rows.len() / 2..];
        let widths = |rows: &[Record]| -> Vec<usize> {
            rows.iter().map(|row| row.width()).filter(|&width| width > 1).collect()
        };
        let (all_split, lower_split) = (widths(&rows), widths(lower).len());
        if all_split.is_empty()
            || 2 * lower_split < lower.len() && 2 * all_split.len() <= rows.len()
        {
            return None;
        }
        let usual = commonest(all_split.iter().copied());
        let even = all_split.iter().filter(|&&width| width == usual).count();
        let (mut digits, mut read) = (0, 0);
        for row in lower.iter().filter(|row| row.width() == usual) {
            for (column, cell) in row.cells().enumerate() {
                let count = cell.bytes().filter(u8::is_ascii_digit).count();
                let is_dressed = || delimiter != Delimiter::Space && row.dress(column).is_some();
                digits += count;
                read += if row.kind(column).is_number() || is_dressed() { count } else { 0 };
            }
        }
        let (even_rows, digits_read) = (100 * even / rows.len(), 100 * read / digits.max(1));
        Some(Self { delimiter, even_rows, digits_read })
    }

    fn score(&self) -> usize {
        2 * self.even_rows + self.digits_read
    }
}

/// Lines such as `1,5` and `12 500` may be two cells or one number.
fn or_single_column(
    delimiter: Delimiter,
    lines: &Grid,
    options: &Options,
    notes: &mut Notes,
) -> Result<Delimiter, Error> {
    let mark = char::from(delimiter.byte());
    let name = if delimiter == Delimiter::Comma { "comma" } else { "space" };
    let lines: Vec<_> = lines.content().collect();
    // `$1,200` is one number too.
    let is_number = |line: &Record| {
        line.has_number()
            || mark == ','
                && line.dress(0).is_some_and(|(_, dress)| matches!(dress, Dress::Money(_)))
    };
    let (above, data) = lines.split_at(lines.iter().take_while(|line| !is_number(line)).count());
    let is_split = |line: &Record| line.cell(0).contains(mark);
    let numbers = || data.iter().filter(|line| is_number(line));
    let Some(example) = numbers().find(|line| is_split(line)) else { return Ok(delimiter) };
    if data.iter().any(|line| is_split(line) && !is_number(line)) {
        return Ok(delimiter);
    }
    let found = format!("line {} has {}", example.line(), quoted(example.cell(0)));
    let is_padded = |line: &Record| {
        line.cell(0).split(mark).any(|part| part.len() > 1 && part.starts_with('0'))
    };
    let like_cells = numbers().all(is_split) && !numbers().any(is_padded);
    let decimal_comma = options.decimal == Some(DecimalMark::Comma);
    match above.last().map(|header| header.cell(0)) {
        _ if decimal_comma && delimiter == Delimiter::Comma => Ok(Delimiter::None),
        Some(header) if !header.contains(mark) => {
            notes.add(
                Assumed,
                format!("{found}, read as one number; for columns give --delimiter {name}"),
            );
            Ok(Delimiter::None)
        }
        // "Height, cm" may be one name, but "x,y" is two.
        Some(header) if mark == ',' && !header.contains(", ") => Ok(delimiter),
        _ if like_cells => {
            notes.add(
                Assumed,
                format!("{found}, read as columns; for one number give --delimiter none"),
            );
            Ok(delimiter)
        }
        _ => refuse!(
            "{found}, which may be one number or several cells; \
             give --delimiter none or --delimiter {name}"
        ),
    }
}
