//! Writing CSV that a spreadsheet shows as it was meant.

use tpdm_number::{Mark, Written};

use crate::cell::Kind;

/// What starts a formula, and `#`, which starts a comment.
const SPECIAL_STARTS: [char; 9] = ['=', '+', '-', '@', '＝', '＋', '－', '＠', '#'];

/// A cell for [`write_csv`]. Strings convert to [`Cell::Text`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Cell {
    /// Stays text in a spreadsheet, whatever it holds.
    Text(String),
    /// A number with a decimal point. Anything else in it is written as text.
    Number(String),
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

/// Writes rows as comma-separated lines.
///
/// Text that a spreadsheet would take for a formula, a number or a date gets an apostrophe in
/// front, which [`Table::texts`](crate::Table::texts) takes off again. Output that is not ASCII
/// starts with a byte-order mark, without which Excel garbles it.
pub fn write_csv<R>(rows: impl IntoIterator<Item = R>) -> String
where
    R: IntoIterator<Item: Into<Cell>>,
{
    let mut csv = String::new();
    for row in rows {
        let fields: Vec<_> = row.into_iter().map(|cell| field(cell.into())).collect();
        csv += &fields.join(",");
        csv.push('\n');
    }
    if !csv.is_ascii() {
        csv.insert(0, '\u{FEFF}');
    }
    csv
}

fn field(cell: Cell) -> String {
    let text = match cell {
        Cell::Number(number) if Written::parse(&number, Mark::Point).is_some() => number,
        Cell::Text(text) | Cell::Number(text) if needs_guard(&text) => format!("'{text}"),
        Cell::Text(text) | Cell::Number(text) => text,
    };
    // Spreadsheets in some regions split at semicolons or tabs.
    if text.contains([',', ';', '\t', '|', '"', '\n', '\r']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}

fn needs_guard(text: &str) -> bool {
    // Looking past apostrophes keeps a text that has its own apart from a guarded one.
    let bare = text.trim_start_matches('\'');
    let shown = bare.trim();
    let is_figures =
        shown.contains(|c: char| c.is_ascii_digit()) && !shown.contains(char::is_alphabetic);
    bare.starts_with(['\t', '\r', '\n'])
        || shown.starts_with(SPECIAL_STARTS)
        || is_figures
        || Kind::of(shown).is_number()
        || ["true", "false"].iter().any(|word| word.eq_ignore_ascii_case(shown))
}

/// The text without the apostrophe that [`write_csv`] put before it.
pub(crate) fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(text)
}
