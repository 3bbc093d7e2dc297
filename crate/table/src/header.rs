//! Finds the header among the rows at the top of a table.
//!
//! A header shows itself by having words above columns that hold numbers.

use std::collections::HashSet;

use tpdm_number::Mark;

use crate::captions::Caption;
use crate::cell::{Dress, Kind, is_no_answer};
use crate::columns::fold;
use crate::error::{Error, refuse};
use crate::grid::{Grid, Record, commonest};
use crate::options::Delimiter;
use crate::roster::{is_address, is_roster_label};

/// How far down a header is looked for.
pub(crate) const TOP_ROWS: usize = 100;
const SAMPLE_ROWS: usize = 1000;
/// With more rows of numbers than this above it, a row of words is no header.
const MOST_NUMERIC_TITLES: usize = 5;

/// What a first cell may call a row of numbers that describes the columns.
const SUBHEADINGS: &str = "year|jahr|année|wave|week|month|unit|units|weight|weights|code|codes|item|question|scale|dose|\
    points|max points|max score|out of|points possible";

/// What the rows of data look like.
pub(crate) struct Shape<'a> {
    pub sample: Vec<Record<'a>>,
    /// For each column, whether it mostly holds numbers.
    pub numeric: Vec<bool>,
    /// The usual count of cells, trailing blanks included.
    pub width: usize,
    /// The usual count of cells that are not blank.
    filled: usize,
    spaced: bool,
    /// No column has bare numbers, so those in `42%` and `4 - Agree` show where the data is.
    dressed: bool,
}

/// Whether two rows have the same text in a column, as options do and numbered names do not.
pub(crate) fn repeats(rows: &[Record], column: usize) -> bool {
    let mut seen = HashSet::new();
    rows.iter().map(|row| row.cell(column)).any(|cell| !cell.is_empty() && !seen.insert(cell))
}

impl<'a> Shape<'a> {
    pub(crate) fn of(grid: &'a Grid) -> Self {
        let bare = Self::counting(grid, false);
        if bare.numeric.contains(&true) { bare } else { Self::counting(grid, true) }
    }

    fn counting(grid: &'a Grid, dressed: bool) -> Self {
        let is_number = |row: &Record, column| {
            row.kind(column).is_number() || dressed && row.dress(column).is_some()
        };
        let has_number = |row: &Record| (0..row.len()).any(|column| is_number(row, column));
        let top = grid.content().take(if dressed { SAMPLE_ROWS } else { usize::MAX });
        // One such entry among a roster's names does not make titles of those above it.
        let above =
            if dressed { top.clone().take_while(|row| !has_number(row)).count() } else { 0 };
        let mut sample: Vec<_> = top.skip_while(|row| !has_number(row)).take(SAMPLE_ROWS).collect();
        let is_numeric = |column| {
            let numbers = sample.iter().filter(|row| is_number(row, column)).count();
            let texts = sample
                .iter()
                .filter(|row| row.kind(column) == Kind::Text && !is_number(row, column))
                .count();
            let is_numbered =
                |row: &Record| row.dress(column).is_some_and(|(_, dress)| dress == Dress::Label);
            numbers > 0
                && numbers >= texts + above
                && (!dressed || repeats(&sample, column) || !sample.iter().any(is_numbered))
        };
        let numeric: Vec<_> =
            (0..sample.iter().map(|row| row.len()).max().unwrap_or(0)).map(is_numeric).collect();
        if numeric.contains(&true) {
            sample.retain(has_number);
        } else {
            sample = grid.content().take(SAMPLE_ROWS).collect();
        }
        Self {
            width: commonest(sample.iter().map(|row| row.width())),
            filled: commonest(sample.iter().map(|row| row.filled())),
            spaced: grid.delimiter == Some(Delimiter::Space),
            dressed,
            sample,
            numeric,
        }
    }

    fn numeric_columns(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.numeric.len()).filter(|&column| self.numeric[column])
    }

    /// How many of the numeric columns hold words in this row, and how many hold numbers.
    fn words_and_numbers(&self, row: Record) -> (usize, usize) {
        let is_number = |&column: &usize| match row.dress(column) {
            // `1. Age` above `4 - Agree` is a question.
            Some((_, Dress::Label))
                if self.dressed
                    && self.sample.first().is_some_and(|first| first.line() == row.line()) =>
            {
                self.sample[1..].iter().any(|other| other.cell(column) == row.cell(column))
            }
            Some(_) => self.dressed,
            None => row.kind(column).is_number(),
        };
        let is_word = |column: &usize| row.kind(*column) == Kind::Text && !is_number(column);
        (
            self.numeric_columns().filter(is_word).count(),
            self.numeric_columns().filter(is_number).count(),
        )
    }

    /// Whether a row without bare numbers is yet a person's: she declines to answer, or writes `$5`.
    fn is_answering(&self, row: Record) -> bool {
        let texts = || self.numeric_columns().filter(|&column| row.kind(column) == Kind::Text);
        let is_dressed = |column| {
            row.dress(column).is_some_and(|(_, dress)| self.dressed || dress != Dress::Label)
        };
        texts().next().is_some()
            && texts().all(|column| is_dressed(column) || is_no_answer(row.cell(column)))
    }

    /// How much speaks for a row of numbers under the names being more of the header, as years under `Visits` are.
    pub(crate) fn signs_of_subheading(&self, names: Record, row: Record) -> usize {
        let below = || self.sample.iter().filter(|other| other.line() > row.line());
        let numbers: Vec<_> =
            self.numeric_columns().filter(|&column| row.kind(column).is_number()).collect();
        if numbers.is_empty() || below().count() < 3 {
            return 0;
        }
        let is_always_filled = |column| below().all(|other| !other.cell(column).is_empty());
        let is_unlabelled = row.cell(0).is_empty() && is_always_filled(0);
        let is_merged = numbers.iter().any(|&column| {
            column > 0 && ["", names.cell(column - 1)].contains(&names.cell(column))
        });
        let has_no_years = |&column: &usize| {
            is_year(row.cell(column)) && below().all(|other| !is_year(other.cell(column)))
        };
        let label = fold(row.cell(0).trim_end_matches([':', '.']));
        let is_called_so = SUBHEADINGS.split('|').any(|known| known == label);
        let are_years = numbers.iter().all(has_no_years)
            && (numbers.len() > 1 || is_unlabelled || is_called_so);
        let towers = |&column: &usize| {
            let size = |row: &Record| row.rough(column, Mark::Point).map_or(0.0, f64::abs);
            below().all(|other| size(&row) > 1.5 * size(other))
        };
        let is_out_of_scale = !Caption::of(row).is_some_and(Caption::is_plain)
            && numbers.len() > 1
            && below().count() > 5
            && numbers.iter().all(towers);
        let counts_up = |row: &Record| {
            numbers.windows(2).all(|pair| {
                Some(row.cell(pair[1]))
                    == row
                        .cell(pair[0])
                        .parse::<u16>()
                        .ok()
                        .map(|last| (u32::from(last) + 1).to_string())
                        .as_deref()
            })
        };
        let is_numbering = numbers.len() > 4
            && row.cell(numbers[0]) == "1"
            && counts_up(&row)
            && !below().any(counts_up);
        // A person may well leave a first column of numbers blank.
        let lacks_label =
            is_unlabelled && (is_merged || are_years || self.numeric.first() == Some(&false));
        [
            are_years,
            are_years && numbers.len() > 2,
            is_merged,
            lacks_label,
            is_numbering,
            is_called_so,
        ]
        .into_iter()
        .filter(|sign| *sign)
        .count()
        // The largest may come first because the rows are sorted, so this only raises a doubt.
        .max(is_out_of_scale.into())
    }

    /// A lone cell above several columns, a `key:` and its value, or a sentence split at spaces.
    pub(crate) fn is_title(&self, row: Record) -> bool {
        let (words, numbers) = self.words_and_numbers(row);
        let has_text = (0..row.len()).any(|column| row.kind(column) == Kind::Text);
        let is_lone = row.filled() == 1 && self.filled > 1 && numbers == 0;
        let is_pair = row.filled() == 2 && row.cell(0).ends_with(':') && (numbers > 0 || words < 2);
        let is_sentence = self.spaced && !(row.len()..=row.len() + 1).contains(&self.width);
        // A lone name over the last column is a header whose other names are blank.
        has_text && (is_lone && row.len() < self.width || is_pair || is_sentence)
    }

    /// Whether the row has names where the data has numbers. Years count as names beside words.
    pub(crate) fn is_names(&self, row: Record) -> bool {
        let (words, numbers) = self.words_and_numbers(row);
        words > numbers || words > 0 && self.years(row) == numbers
    }

    fn years(&self, row: Record) -> usize {
        let is_name = |&column: &usize| {
            let mut below = self.sample.iter().filter(|other| other.line() > row.line());
            is_year(row.cell(column)) && below.next().is_some_and(|row| !is_year(row.cell(column)))
        };
        self.numeric_columns().filter(is_name).count()
    }

    /// The index in `top` of the row of names, if there is one.
    pub(crate) fn find_names(&self, top: &[Record]) -> Result<Option<usize>, Error> {
        let candidates = || (0..top.len()).filter(|&index| !self.is_title(top[index]));
        let Some(first) = candidates().find(|&index| self.is_names(top[index])) else {
            return Ok(self.find_roster_names(top));
        };
        let block: Vec<_> = (first..top.len())
            .take_while(|&at| {
                self.is_names(top[at]) && (at == first || !self.is_answering(top[at]))
            })
            .collect();
        let names = self.best_of(&block, top).unwrap_or(first);
        // Rows of numbers above the names are settings if they are narrower, else perhaps data.
        let data_above: Vec<_> = candidates()
            .take_while(|&index| index < first)
            .filter(|&index| top[index].has_number() && top[index].filled() >= self.filled)
            .collect();
        let Some(&data) = data_above.first() else { return Ok(Some(names)) };
        let all_words = self.words_and_numbers(top[names]).0 == self.numeric_columns().count();
        if data_above.len() > MOST_NUMERIC_TITLES || !all_words {
            return Ok(None);
        }
        let (data, names) = (top[data].line(), top[names].line());
        refuse!(
            "line {names} looks like column names, but line {data} above it looks like data; \
             give --header {names} or --no-header"
        )
    }

    /// Of several rows of words, titles come first and are narrower or set apart.
    fn best_of(&self, block: &[usize], top: &[Record]) -> Option<usize> {
        if self.filled == 1 && self.numeric_columns().count() == 1 {
            let is_name = |&&at: &&usize| at == block[0] || !is_unit(top[at]);
            return block.iter().rev().find(is_name).copied();
        }
        let double_spaced = self.sample.iter().all(|row| row.after_gap());
        let apart = block.iter().rposition(|&at| top[at].after_gap()).filter(|_| !double_spaced);
        let block = &block[apart.unwrap_or(0)..];
        let fullest = block.iter().map(|&at| top[at].filled()).max()?;
        let is_full = |row: Record| match self.spaced {
            true => row.len() == self.width,
            false => row.filled() == fullest || row.len() >= self.width && !row.cell(0).is_empty(),
        };
        block.iter().copied().find(|&at| is_full(top[at]))
    }

    /// Without numbers to go by: a usual label, or words above a column of addresses.
    fn find_roster_names(&self, top: &[Record]) -> Option<usize> {
        let has_address = |row: &Record| row.cells().any(is_address);
        let above = top.iter().take_while(|row| !row.has_number() && !has_address(row)).count();
        let labelled =
            (0..above).find(|&at| !self.is_title(top[at]) && top[at].cells().any(is_roster_label));
        let all_addresses = above < top.len() && top[above..].iter().all(has_address);
        labelled.or(above.checked_sub(1).filter(|&at| all_addresses && !self.is_title(top[at])))
    }

    /// How many of the rows below the names belong to the header: questions, units, import codes.
    pub(crate) fn extra_header_rows(&self, below: &[Record]) -> usize {
        if let Some(last) = below.iter().take(2).position(is_import_codes) {
            return last + 1;
        }
        let is_extra = |row: &&Record| {
            let (words, numbers) = self.words_and_numbers(**row);
            // An answer such as "refused" comes again further down; a label does not.
            let recurs = self.numeric_columns().any(|column| {
                row.kind(column) == Kind::Text
                    && self.sample.iter().any(|other| other.cell(column) == row.cell(column))
            });
            let has_no_label = row.cell(0).is_empty() && self.numeric.first() == Some(&false);
            numbers == 0
                && !recurs
                && !self.is_answering(**row)
                && (words > 1 || words == 1 && (has_no_label || is_unit(**row)))
        };
        below.iter().take(2).take_while(is_extra).count()
    }

    /// Refuses a first row that could as well be the header, in a table where none was found.
    pub(crate) fn check_is_data(&self, first: Record) -> Result<(), Error> {
        let (words, numbers) = self.words_and_numbers(first);
        let counts_up = |row: Record| {
            let mut values = self.numeric_columns().filter_map(|at| row.cell(at).parse().ok());
            let start: u16 = values.next()?;
            let run = values.zip(u32::from(start) + 1..).take_while(|&(a, b)| u32::from(a) == b);
            (run.count() + 1 == numbers).then_some(start)
        };
        let is_numbering = counts_up(first).is_some_and(|start| start <= 1 && numbers > 2)
            && self.sample.iter().filter(|&&row| counts_up(row).is_some()).count() == 1
            && self.sample.len() > 1;
        let cause = if words > 0 {
            "has both words and numbers above columns of numbers"
        } else if numbers > 1 && self.years(first) == numbers {
            "holds years, unlike the rows below"
        } else if is_numbering {
            "counts upward, unlike the rows below"
        } else {
            return Ok(());
        };
        let line = first.line();
        refuse!(
            "line {line} {cause}, so it may be column names or data; \
             give --header {line} or --no-header"
        )
    }
}

pub(crate) fn is_import_codes(row: &Record) -> bool {
    row.cells().any(|cell| cell.contains("\"ImportId\""))
}

fn is_year(cell: &str) -> bool {
    cell.parse().is_ok_and(|year: u16| (1900..=2100).contains(&year))
}

/// Whether the row holds nothing but units in brackets.
fn is_unit(row: Record) -> bool {
    row.cells().all(|cell| cell.is_empty() || cell.starts_with(['(', '[']))
}
