//! From text to cells. `csv-core` reads each field; padding and line numbers are handled here.

use std::borrow::Cow;
use std::ops::Range;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use crate::error::Error;
use crate::grid::Grid;
use crate::limits;
use crate::options::Delimiter;
use crate::quotes::Strays;

/// Counts LF, CRLF and CR within `span`.
pub(crate) fn line_breaks(text: &[u8], span: Range<usize>) -> usize {
    span.filter(|&at| text[at] == b'\n' || text[at] == b'\r' && text.get(at + 1) != Some(&b'\n'))
        .count()
}

/// The text from the start of a line, counted from 1.
pub(crate) fn from_line(mut text: &str, line: usize) -> &str {
    for _ in 1..line {
        let Some(end) = text.find(['\n', '\r']) else { return "" };
        text = text[end..].strip_prefix("\r\n").unwrap_or(&text[end + 1..]);
    }
    text
}

/// Adds up to `most` rows of `text`, which starts at `line` of its file, to the grid.
pub(crate) fn split(
    grid: &mut Grid,
    text: &str,
    mut line: usize,
    most: usize,
) -> Result<Strays, Error> {
    let delimiter = grid.delimiter.unwrap_or(Delimiter::None);
    let text = match delimiter {
        Delimiter::Space if text.contains('\t') => Cow::Owned(text.replace('\t', " ")),
        _ => Cow::Borrowed(text),
    };
    let text = text.as_bytes();
    let mut fields = Fields::new(delimiter);
    let (mut at, mut strays) = (0, Strays::default());
    'rows: while at < text.len() && grid.len() < most {
        let mut rest = &text[at..];
        // A quote in a comment must not swallow the lines below.
        let is_comment = rest.starts_with(b"# ");
        if is_comment {
            rest = rest.split(is_line_end).next().unwrap_or(rest);
        }
        let available = rest.len();
        for column in 0.. {
            let field = match fields.next(&mut rest) {
                Some(field) if !field.left_open || is_comment => field,
                unclosed => {
                    let written = text[at..].split(is_line_end).next().unwrap_or_default();
                    if !strays.take_ditto(grid, &String::from_utf8_lossy(written), line)? {
                        return Err(open_quote(grid, line, unclosed.is_none()));
                    }
                    at += written.len();
                    at += if text[at..].starts_with(b"\r\n") { 2 } else { 1 };
                    line += 1;
                    continue 'rows;
                }
            };
            grid.put(column, &field.text, false)?;
            if field.ends_row {
                break;
            }
        }
        let mut end = at + available - rest.len();
        end += usize::from(is_comment && end < text.len());
        end += usize::from(text[..end].ends_with(b"\r") && text.get(end) == Some(&b'\n'));
        let written = text[at..end].trim_ascii_end();
        let is_one_row = !written.iter().any(is_line_end)
            || !strays.take_apart(grid, &String::from_utf8_lossy(&text[at..end]), line)?;
        if is_one_row {
            grid.end_row(line)?;
        }
        line += line_breaks(text, at..end);
        at = end;
    }
    Ok(strays)
}

fn open_quote(grid: &Grid, line: usize, is_over_limit: bool) -> Error {
    if is_over_limit {
        let limit = limits::CELL_BYTES.1;
        return Error(format!(
            "line {line} has a cell over the limit of {limit}; is a quote left open?"
        ));
    }
    // Skipping lines below a header would drop people.
    let may_be_title = grid.content().all(|row| row.filled() == 1 && !row.has_number());
    let advice = if may_be_title {
        format!(", or if the line is a title give --skip-lines {line}")
    } else {
        String::new()
    };
    Error(format!(
        "line {line} opens a quote that is not closed, so its row has no clear end; close or remove the quote{advice}"
    ))
}

fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// One cell, without its quotes.
pub(crate) struct Field<'a> {
    pub text: Cow<'a, str>,
    pub quoted: bool,
    /// Its opening quote has no proper closing one.
    pub left_open: bool,
    pub ends_row: bool,
}

/// Reads fields one at a time.
pub(crate) struct Fields {
    reader: Reader,
    delimiter: u8,
    buffer: Vec<u8>,
}

impl Fields {
    pub(crate) fn new(delimiter: Delimiter) -> Self {
        let delimiter = delimiter.byte();
        let reader = ReaderBuilder::new().delimiter(delimiter).build();
        Self { reader, delimiter, buffer: vec![0; limits::CELL_BYTES.0 as usize + 1] }
    }

    /// Takes a field and what ends it off `input`. `None` if the field is over the limit.
    pub(crate) fn next(&mut self, input: &mut &[u8]) -> Option<Field<'_>> {
        while let [b' ', rest @ ..] = input {
            *input = rest;
        }
        // The reader would pass over an empty line, which the caller has to count.
        if input.first().is_none_or(is_line_end) {
            *input = input.get(1..).unwrap_or_default();
            return Some(Field {
                text: "".into(),
                quoted: false,
                left_open: false,
                ends_row: true,
            });
        }
        self.reader.reset();
        let (result, read, written) = self.reader.read_field(input, &mut self.buffer);
        let (raw, rest) = input.split_at(read);
        *input = rest;
        let (ends_row, raw) = match result {
            ReadFieldResult::OutputFull => return None,
            ReadFieldResult::Field { record_end } => {
                (record_end, raw.strip_suffix(&[self.delimiter]).unwrap_or(raw))
            }
            ReadFieldResult::InputEmpty | ReadFieldResult::End => (true, raw),
        };
        let text = &self.buffer[..written];
        let quoted = raw.starts_with(b"\"");
        let left_open = quoted
            && (raw[1..].iter().all(|&byte| byte != b'"')
                || text.iter().any(is_line_end) && !raw.trim_ascii_end().ends_with(b"\""));
        Some(Field { text: String::from_utf8_lossy(text), quoted, left_open, ends_row })
    }
}
