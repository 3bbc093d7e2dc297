//! One column of a table as text: names, e-mail addresses or tokens.

use crate::columns::Names;
use crate::error::{Error, refuse};
use crate::options::Delimiter;
use crate::roster::is_address;
use crate::table::Table;
use crate::write::unguarded;

impl Table {
    /// Reads one column, given by name or position, as row numbers and their text.
    ///
    /// Without a choice it reads the only column, else the only one of e-mail addresses, else the
    /// only one that is not numeric. Rows where the column is blank are left out.
    pub fn texts(&self, column: Option<&str>) -> Result<Vec<(usize, String)>, Error> {
        Ok(self.entries(column)?.into_iter().map(|(row, _, text)| (row, text.to_owned())).collect())
    }

    /// The same, with each row's line after its number.
    pub(crate) fn entries(&self, column: Option<&str>) -> Result<Vec<(usize, usize, &str)>, Error> {
        let (column, header_rows) = match column.map(str::trim) {
            Some(asked) => self.asked_column(asked)?,
            None => (self.evident_column()?, 0),
        };
        let mut texts = Vec::new();
        for (row, number) in self.data().skip(header_rows).zip(1..) {
            if let Some(misfit) = self.layout.misfit(row) {
                refuse!(
                    "{misfit}; mend the line, or give --delimiter none if each line is one entry"
                );
            }
            if !row.cell(column).is_empty() {
                texts.push((number, row.line(), unguarded(row.cell(column))));
            }
        }
        Ok(texts)
    }

    /// The column, and how many rows that looked like data its name shows to be the header.
    fn asked_column(&self, asked: &str) -> Result<(usize, usize), Error> {
        let names = &self.layout.names;
        if self.layout.header_unsure && asked.parse::<usize>().is_err() {
            let first: Vec<_> = self.data().take(1).map(|row| row.cells().collect()).collect();
            return Ok((Names::new(&first, names.count()).by_name(asked)?, 1));
        }
        let (first, last) = names.by_name_or_position(asked)?.into_inner();
        if first != last {
            refuse!("{asked} is several columns; choose one");
        }
        Ok((first, 0))
    }

    fn evident_column(&self) -> Result<usize, Error> {
        let names = &self.layout.names;
        let only = |is_it: &dyn Fn(usize) -> bool| {
            let mut columns = (0..names.count()).filter(|&column| is_it(column));
            columns.next().filter(|_| columns.next().is_none())
        };
        let sample: Vec<_> = self.data().take(1000).collect();
        // One entry made of digits would turn the entries above it into titles and a header.
        let starts_with_number = names.count() == 1
            && sample.first().is_some_and(|row| row.has_number() || row.dress(0).is_some());
        if let Some(line) = self.layout.unlabelled_header.filter(|_| starts_with_number) {
            refuse!(
                "line {line} may be the header or an entry; give --header {line} or --no-header"
            );
        }
        let filled = |at| sample.iter().filter(move |row| !row.cell(at).is_empty());
        let found = only(&|at| filled(at).next().is_some())
            .or_else(|| {
                only(&|at| {
                    2 * filled(at).filter(|row| is_address(row.cell(at))).count() > sample.len()
                })
            })
            .or_else(|| {
                // "Student 7" is as likely one name as two columns.
                let is_spaced = self.grid.delimiter == Some(Delimiter::Space);
                only(&|at| !is_spaced && filled(at).any(|row| !row.kind(at).is_number()))
            });
        match found {
            Some(column) => Ok(column),
            None => refuse!(
                "the table has several columns ({}); choose one, \
                 or give --delimiter none if each line is one entry",
                names.cite_all()
            ),
        }
    }
}
