//! The error type, and how messages show text from a file.

/// Why a table was not read. The message is meant for the person who gave the file.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(crate) String);

/// Returns an [`Error`] with a formatted message.
macro_rules! refuse {
    ($($message:tt)+) => {
        return Err($crate::Error(format!($($message)+)))
    };
}
pub(crate) use refuse;

/// A file's text in quotes, short and without characters that would drive a terminal.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 80;
    let printable = |c: char| if c.is_control() { ' ' } else { c };
    let start: String = text.chars().take(LONGEST).map(printable).collect();
    let cut = if text.chars().nth(LONGEST).is_some() { "…" } else { "" };
    format!("\"{start}{cut}\"")
}

/// The first few items, and how many more there are.
pub(crate) fn listed(mut items: impl Iterator<Item = impl ToString>) -> String {
    let shown: Vec<_> = items.by_ref().take(8).map(|item| item.to_string()).collect();
    match items.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
