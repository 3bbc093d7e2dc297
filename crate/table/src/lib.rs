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
//! assert_eq!(numbers.rows[0].values, ["61.5"]);
//! assert_eq!(numbers.skipped[0].row, 2);
//! # Ok::<(), tpdm_table::Error>(())
//! ```

mod columns;
mod decimal;
mod decode;
mod error;
mod fields;
mod grid;
mod header;
mod layout;
mod limits;
mod marks;
mod numbers;
mod options;
mod roster;
mod sniff;
mod split;
mod table;
mod texts;
mod workbook;
mod write;

pub use error::Error;
pub use fields::{Expected, Field, Fields, Holds};
pub use numbers::{Numbers, Row, Skipped};
pub use options::{DecimalMark, Delimiter, Options};
pub use table::{Table, read_text};
pub use write::{Cell, write_csv};
