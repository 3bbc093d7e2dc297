//! The flags that settle what a file leaves open.

use tpdm_number::Mark;

const HEADING: &str = "Reading the file";

/// How to read a file. Whatever is left unset is found from the file itself.
#[derive(Debug, Clone, Default, clap::Args)]
#[command(about = None, long_about = None)]
#[group(skip)]
pub struct Options {
    /// Text encoding, such as utf-8, utf-16le, windows-1250 or shift_jis
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    pub encoding: Option<String>,
    /// What separates the cells: comma, semicolon, tab, pipe, space, a sign such as ~, or none for a single column
    #[arg(long, value_name = "NAME", value_parser = Delimiter::named, help_heading = HEADING)]
    pub delimiter: Option<Delimiter>,
    /// The decimal mark; the other one may separate thousands
    #[arg(long, value_name = "MARK", ignore_case = true, help_heading = HEADING)]
    pub decimal: Option<DecimalMark>,
    /// Values that stand for no answer, such as -999,99
    #[arg(long, value_name = "CODES", value_delimiter = ',', allow_hyphen_values = true, help_heading = HEADING)]
    pub missing: Vec<String>,
    /// The line, counted from 1, that holds the column names
    #[arg(long, value_name = "LINE", help_heading = HEADING)]
    pub header: Option<usize>,
    /// How many rows the header takes, the row of names included
    #[arg(long, value_name = "COUNT", help_heading = HEADING)]
    pub header_rows: Option<usize>,
    /// The file has no column names
    #[arg(long, conflicts_with_all = ["header", "header_rows", "row_names"], help_heading = HEADING)]
    pub no_header: bool,
    /// Pass over this many lines at the top
    #[arg(long, value_name = "COUNT", conflicts_with = "header", help_heading = HEADING)]
    pub skip_lines: Option<usize>,
    /// Each row starts with a label that the header has no name for, as R writes it
    #[arg(long, help_heading = HEADING)]
    pub row_names: bool,
    /// The sheet of an .xlsx file, by name or by position from 1
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    pub sheet: Option<String>,
}

impl Options {
    /// The first line that belongs to the table.
    pub(crate) fn first_line(&self) -> usize {
        self.header.unwrap_or(self.skip_lines.unwrap_or(0).saturating_add(1))
    }
}

/// What separates the cells of a text file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Delimiter {
    /// `,`
    #[value(alias = ",", help = None)]
    Comma,
    /// `;`
    #[value(alias = ";", help = None)]
    Semicolon,
    /// One tab.
    #[value(aliases = ["\t", "\\t"], help = None)]
    Tab,
    /// `|`
    #[value(alias = "|", help = None)]
    Pipe,
    /// Any run of spaces and tabs.
    #[value(aliases = [" ", "spaces"], help = None)]
    Space,
    /// Nothing: each line is one cell.
    #[value(help = None)]
    None,
    /// Another sign of ASCII's.
    #[value(skip)]
    Other(u8),
}

impl Delimiter {
    pub(crate) fn named(name: &str) -> Result<Self, &'static str> {
        clap::ValueEnum::from_str(name, true).or(match *name.as_bytes() {
            [sign] if sign.is_ascii_punctuation() && sign != b'"' => Ok(Self::Other(sign)),
            _ => Err("it must be comma, semicolon, tab, pipe, space, none, or one sign such as ~"),
        })
    }

    pub(crate) fn byte(self) -> u8 {
        match self {
            Self::Comma => b',',
            Self::Semicolon => b';',
            Self::Tab => b'\t',
            Self::Pipe => b'|',
            Self::Space => b' ',
            Self::Other(sign) => sign,
            // Decoding refuses text that holds this byte.
            Self::None => 0,
        }
    }
}

/// What separates a number's whole part from its fraction.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum DecimalMark {
    /// `1,234.5`
    #[value(aliases = [".", "dot"], help = None)]
    Point,
    /// `1.234,5`
    #[value(alias = ",", help = None)]
    Comma,
}

impl From<DecimalMark> for Mark {
    fn from(mark: DecimalMark) -> Self {
        match mark {
            DecimalMark::Point => Self::Point,
            DecimalMark::Comma => Self::Comma,
        }
    }
}
