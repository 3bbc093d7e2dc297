//! The one reader of numbers, for files, the command line and the pages.

mod amount;
mod written;

pub use amount::{Amount, in_ascii, singular};
pub use written::Written;

/// In one number, written out without an exponent.
pub const MOST_DIGITS: usize = 60;

/// What separates a number's whole part from its fraction. The other one may separate thousands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

impl Mark {
    /// The number that a text is under this mark, in its shortest spelling.
    pub fn read(self, text: &str) -> Option<String> {
        Written::parse(text, self)?.canonical()
    }
}
