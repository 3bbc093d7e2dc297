//! A table's columns as exact decimal numbers.

use crate::census::Census;
use crate::error::{Error, listed, quoted, refuse};
use crate::fields::Field;
use crate::grid::Record;
use crate::lists::listing;
use crate::notes::Notes;
use crate::notes::Weight::*;
use crate::selection::Selection;
use crate::table::Table;

impl Table {
    /// Reads the columns of a `--columns` list (names, positions, spans), else every numeric one.
    pub fn numbers(&self, columns: Option<&str>) -> Result<Selection, Error> {
        let (names, mut notes) = (&self.layout.names, self.notes.clone());
        let asked = columns.map(|list| names.select(list)).transpose()?;
        let summaries = self.summaries(|_| false, &mut notes);
        let fault = |row: Record| self.fault(row, &summaries);
        let census = Census::take(self.data().filter(|&row| fault(row).is_none()), names.count());
        let chosen = asked.map_or_else(|| self.default_columns(&census, &mut notes), Ok)?;
        let mut readings = Vec::new();
        for &column in &chosen {
            let own = &census[column];
            if own.numbers + own.dressed == 0 {
                refuse!("{} holds no numbers{}", names.cite(column), first_text(own));
            }
            readings.push((column, Some(self.reading(column, &census, &mut notes)?)));
        }
        let field = |row: Record, at: usize| {
            readings[at]
                .1
                .as_ref()
                .map_or(Ok(Field::Missing), |reading| reading.value(row).map(Field::One))
        };
        let mut selection = self.select(&readings, fault, field, notes);
        let filled = |column: &&usize| census[**column].numbers + census[**column].dressed;
        let (emptiest, all) = (
            chosen.iter().min_by_key(filled),
            selection.rows.len() + selection.skipped.len() - summaries.len(),
        );
        if let Some(column) = emptiest
            .filter(|column| columns.is_none() && chosen.len() > 1 && 4 * filled(column) < 3 * all)
        {
            selection.notes.add(Assumed, format!(
                "{} has a number in only {} of {all} rows, and the others are skipped; to do without it give --columns",
                names.cite(*column),
                filled(&column)
            ));
        }
        Ok(selection)
    }

    /// Why a row is no person's, or not in line with its columns.
    pub(crate) fn fault(&self, row: Record, summaries: &[usize]) -> Option<String> {
        match summaries.binary_search(&row.line()) {
            Ok(_) => Some(format!("line {} sums up other rows", row.line())),
            Err(_) => self.layout.misfit(row),
        }
    }

    /// Those of bare numbers or, if there are none, of numbers such as `42%`.
    fn default_columns(&self, census: &[Census], notes: &mut Notes) -> Result<Vec<usize>, Error> {
        let names = &self.layout.names;
        let has_index = self.starts_with_index();
        let all = usize::from(has_index)..names.count();
        let has_bare = all.clone().any(|column| census[column].is_numeric());
        let is_numeric = |&column: &usize| {
            if has_bare { census[column].is_numeric() } else { census[column].is_dressed() }
        };
        let (mut numeric, mut others): (Vec<_>, Vec<_>) = all.partition(is_numeric);
        if has_index {
            notes.add(Assumed, "left out column 1, which has no name and numbers the rows; to have it give --columns".into());
        }
        let fullest = numeric.iter().map(|&column| census[column].numbers).max().unwrap_or(0);
        let unfit = |column: usize| match listing(&census[column], census, self.grid.delimiter) {
            Some((cell, true)) if self.decimal.is_none() => {
                Some(format!("holds lists of choices, such as {cell}"))
            }
            _ => (has_bare && 5 * census[column].numbers < fullest).then(|| {
                format!(
                    "is nearly empty, with a number in {} of {fullest} rows",
                    census[column].numbers
                )
            }),
        };
        if !numeric.iter().all(|column| unfit(*column).is_some()) {
            numeric.retain(|&column| {
                let note = |why| {
                    notes.add(
                        Assumed,
                        format!(
                            "left out {}, which {why}; to have it give --columns",
                            names.cite(column)
                        ),
                    )
                };
                unfit(column).map(note).is_none()
            });
        }
        others.retain(|&column| census[column].texts > 0 || names.name(column).is_some());
        let cite = |columns: &[usize]| {
            listed(columns.iter().map(|&at| names.cite(at) + &first_text(&census[at])))
        };
        if numeric.is_empty() {
            let advice = if self.data().nth(1).is_none() && self.layout.header_unsure {
                "; if that is the header, there are no rows below it"
            } else if names.count() == 1 {
                "; if the cells were split wrongly, give --delimiter"
            } else {
                ""
            };
            refuse!("no column holds numbers: {}{advice}", cite(&others));
        }
        let (partly, texts): (Vec<_>, Vec<_>) = others
            .iter()
            .partition(|&&column| census[column].numbers > 0 || census[column].is_dressed());
        if !texts.is_empty() {
            notes.add(Aside, format!("left out as not numeric: {}", cite(&texts)));
        }
        if !partly.is_empty() {
            notes.add(
                Assumed,
                format!(
                    "left out as mostly text: {}; to read their numbers give --columns",
                    cite(&partly)
                ),
            );
        }
        Ok(numeric)
    }

    /// Whether the first column is the unnamed, rising row index that pandas and R write.
    fn starts_with_index(&self) -> bool {
        let names = &self.layout.names;
        let index = self.data().map(|row| row.cell(0).parse::<u64>().ok());
        names.name(0).is_none()
            && names.name(1).is_some()
            && index.clone().all(|label| label.is_some())
            && index.is_sorted_by(|a, b| a < b)
    }
}

fn first_text(census: &Census) -> String {
    let cite = census.text.map(|cell| format!(" (line {} has {})", cell.line, quoted(cell.text)));
    cite.unwrap_or_default()
}
