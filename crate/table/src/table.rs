//! Opening a file as a table.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use tpdm_number::Mark;

use crate::error::{Error, listed, refuse};
use crate::fields::Expected;
use crate::grid::{Grid, Record};
use crate::layout::Layout;
use crate::notes::Notes;
use crate::notes::Weight::Doubt;
use crate::options::Options;
use crate::{decode, limits, sniff, workbook};

/// A file's cells, with its header told apart from its data.
pub struct Table {
    pub(crate) grid: Grid,
    pub(crate) layout: Layout,
    pub(crate) decimal: Option<Mark>,
    pub(crate) notes: Notes,
}

pub(crate) fn read_file(path: &Path) -> Result<Vec<u8>, Error> {
    let unreadable = |cause: io::Error| Error(format!("cannot read {}: {cause}", path.display()));
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    limits::FILE_BYTES.check(size)?;
    let mut bytes = Vec::with_capacity(size as usize);
    // A pipe has no size to check beforehand.
    file.take(limits::FILE_BYTES.0 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    Ok(bytes)
}

/// Reads any text file as an editor may have saved it: in UTF-8, in UTF-16, or in a code page.
pub fn read_text(path: &Path) -> Result<String, Error> {
    let unreadable = |_| Error(format!("{} is not plain text: save it as UTF-8", path.display()));
    decode::decode(&read_file(path)?, None, &mut Notes::default())
        .map(String::from)
        .map_err(unreadable)
}

impl Table {
    /// Reads a file. Its format is found from its content, not from its name.
    pub fn open(path: &Path, options: &Options) -> Result<Self, Error> {
        Self::from_bytes(&read_file(path)?, options)
    }

    /// Reads a file's content.
    pub fn from_bytes(bytes: &[u8], options: &Options) -> Result<Self, Error> {
        Self::read(bytes, options, Expected::default())
    }

    /// A row near the top that has all the `expected` names is the header.
    pub(crate) fn read(bytes: &[u8], options: &Options, expected: Expected) -> Result<Self, Error> {
        limits::FILE_BYTES.check(bytes.len())?;
        let mut notes = Notes::default();
        let mut grid = if workbook::is_archive(bytes) {
            workbook::read(bytes, options, &mut notes)?
        } else if options.sheet.is_some() {
            refuse!("--sheet is for .xlsx workbooks, and this file is not one");
        } else {
            let text = decode::decode(bytes, options.encoding.as_deref(), &mut notes)?;
            sniff::read(&text, options, &mut notes)?
        };
        if grid.len() == 0 && options.first_line() > 1 {
            refuse!(
                "the file has nothing from line {} on; check --header and --skip-lines",
                options.first_line()
            );
        }
        grid.set_missing(&options.missing);
        let claimed = Layout::find(&grid, options, expected, &mut Notes::default())?
            .false_comments(&grid, expected);
        grid.claim(&claimed);
        if !claimed.is_empty() {
            let lines = listed(claimed.iter());
            notes.add(Doubt, format!("line {lines} begins with #, and was read as a person's row, like which it is laid out; if it is a comment, remove it"));
        }
        let layout = Layout::find(&grid, options, expected, &mut notes)?;
        Ok(Self { grid, layout, decimal: options.decimal.map(Mark::from), notes })
    }

    /// What was assumed or passed over, in finding its rows and its header.
    pub fn notes(&self) -> &Notes {
        &self.notes
    }

    pub(crate) fn data(&self) -> impl DoubleEndedIterator<Item = Record<'_>> + Clone {
        self.grid.content().filter(|row| row.line() >= self.layout.data_line)
    }
}

/// Leaves out the cells, which are many and may be private.
impl fmt::Debug for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Table").field("notes", &self.notes).finish_non_exhaustive()
    }
}
