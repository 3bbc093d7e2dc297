//! What each column holds.

use tpdm_number::Mark;

use crate::cell::{Dress, Kind};
use crate::error::quoted;
use crate::grid::Record;
use crate::lists::Lists;
use crate::marks::Marks;

/// Enough to tell the usual size of a column's numbers.
const SIZES: usize = 255;

/// A cell that a message can point to.
#[derive(Clone, Copy)]
pub(crate) struct Example<'a> {
    pub line: usize,
    pub text: &'a str,
}

impl std::fmt::Display for Example<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{} on line {}", quoted(self.text), self.line)
    }
}

/// Counts of a column's cells, and the first of each kind that matters.
#[derive(Clone, Default)]
pub(crate) struct Census<'a> {
    pub numbers: usize,
    pub texts: usize,
    /// The texts that hold a number.
    pub dressed: usize,
    pub text: Option<Example<'a>>,
    pub label: Option<Example<'a>>,
    /// The least and the greatest code of options such as `4 - Agree`.
    pub scale: Option<(f64, f64)>,
    /// The first two that differ.
    pub units: Vec<(Dress, Example<'a>)>,
    pub marks: Marks<'a>,
    pub dressed_marks: Marks<'a>,
    pub lists: Lists<'a>,
    /// Of the first numbers that can be read in one way only.
    sizes: Vec<f32>,
}

impl<'a> Census<'a> {
    pub(crate) fn take(rows: impl Iterator<Item = Record<'a>>, columns: usize) -> Vec<Self> {
        let mut all = vec![Self::default(); columns];
        for row in rows {
            all.iter_mut()
                .enumerate()
                .take(row.len())
                .for_each(|(column, census)| census.add(row, column));
        }
        all
    }

    fn add(&mut self, row: Record<'a>, column: usize) {
        let (mut kind, cell) =
            (row.kind(column), Example { line: row.line(), text: row.cell(column) });
        self.numbers += usize::from(kind.is_number());
        self.marks.add(kind, cell, cell.text);
        if !row.is_stored_number(column) || !cell.text.contains('.') {
            self.lists.add(kind, cell);
        }
        if kind == Kind::Text {
            self.texts += 1;
            self.text.get_or_insert(cell);
            let Some((figure, dress)) = Dress::of(cell.text) else { return };
            (kind, self.dressed) = (Kind::of(&figure), self.dressed + 1);
            self.dressed_marks.add(kind, cell, &figure);
            if dress == Dress::Label {
                self.label.get_or_insert(cell);
                let code = row.rough(column, Mark::Point).unwrap_or_default();
                let (min, max) = self.scale.unwrap_or((code, code));
                self.scale = Some((min.min(code), max.max(code)));
            } else if dress.unit().is_some()
                && self.units.len() < 2
                && self.units.iter().all(|(known, _)| *known != dress)
            {
                self.units.push((dress, cell));
            }
        }
        if self.sizes.len() < SIZES && kind != Kind::Ambiguous {
            self.sizes.extend(row.rough(column, Mark::Point).map(|number| number.abs() as f32));
        }
    }

    pub(crate) fn is_numeric(&self) -> bool {
        self.numbers > 0 && self.numbers >= self.texts
    }

    /// The same, where `42%` counts as a number.
    pub(crate) fn is_dressed(&self) -> bool {
        self.dressed > 0 && self.numbers + self.dressed >= self.texts - self.dressed
    }

    /// The median size of its numbers.
    pub(crate) fn usual_size(&self) -> Option<f64> {
        let mut sizes = self.sizes.clone();
        sizes.sort_by(f32::total_cmp);
        sizes.get(sizes.len() / 2).map(|size| f64::from(*size))
    }

    pub(crate) fn has_size(&self, size: u16) -> bool {
        self.sizes.contains(&size.into())
    }

    /// The unit that its cells can be read without, as one of them has it.
    pub(crate) fn unit(&self) -> Option<&(Dress, Example<'a>)> {
        let [only] = &self.units[..] else { return None };
        // Among bare numbers, `5k` is not 5, and `42%` may be 0.42.
        let is_safe = match only.0 {
            _ if self.numbers == 0 => true,
            Dress::Percent => {
                self.usual_size() > Some(1.0)
                    && !self.sizes.iter().any(|size| 0.0 < *size && *size < 1.0)
            }
            Dress::Money(_) => true,
            _ => false,
        };
        is_safe.then_some(only)
    }
}
