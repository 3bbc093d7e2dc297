//! Reads data tables as people save them: text in any common dialect, or `.xlsx`.
//!
//! A file gives the same values however it was saved. What had to be assumed is in the notes;
//! what cannot be told from the file is an [`Error`] that names the line and the flag to use.
//!
//! ```
//! use tpdm_table::{Options, Table};
//!
//! let table = Table::from_bytes(b"name;weight\nAda;61,5\nBo;NA\n", &Options::default())?;
//! let numbers = table.numbers(None)?;
//! assert_eq!(numbers.columns, ["weight"]);
//! assert_eq!(numbers.rows[0].values().next(), Some("61.5"));
//! assert_eq!(numbers.skipped[0].row, 2);
//! # Ok::<(), tpdm_table::Error>(())
//! ```

mod captions;
mod cell;
mod census;
mod codes;
mod columns;
mod decode;
mod error;
mod fields;
mod formulas;
mod grid;
mod header;
mod layout;
mod limits;
mod lists;
mod marks;
mod notes;
mod numbers;
mod options;
mod people;
mod quotes;
mod reading;
mod roster;
mod selection;
mod sniff;
mod split;
mod summaries;
mod table;
mod tallies;
mod texts;
mod workbook;
mod write;

pub use error::Error;
pub use fields::{Expected, Field, Holds};
pub use notes::{Notes, Weight};
pub use options::{DecimalMark, Delimiter, Options};
pub use people::person;
pub use selection::{Row, Selection, Skipped};
pub use table::{Table, read_text};
pub use write::{Cell, write_csv};
