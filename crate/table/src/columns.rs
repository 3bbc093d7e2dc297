//! Column names, and choosing columns by name, position or span.

use std::ops::RangeInclusive;

use unicode_normalization::UnicodeNormalization;

use crate::error::{Error, listed, quoted, refuse};
use crate::grid::Record;
use crate::options::Delimiter;
use crate::split::Fields;
use crate::write::unguarded;

/// A name without what people do not see or mean: letter case, spacing, a leading `#`.
pub(crate) fn fold(name: &str) -> String {
    let name: String = name.nfkc().collect();
    one_line(name.strip_prefix('#').filter(|rest| !rest.is_empty()).unwrap_or(&name)).to_lowercase()
}

fn one_line(name: &str) -> String {
    let words = name.split(|c: char| c.is_whitespace() || c.is_control());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// The header's rows. A column answers to its name in any of them.
pub(crate) struct Names {
    rows: Vec<Vec<Name>>,
    count: usize,
}

struct Name {
    shown: String,
    folded: String,
}

impl Names {
    pub(crate) fn new(rows: &[Vec<&str>], count: usize) -> Self {
        let name = |cell: &&str| {
            let uncommented = cell.strip_prefix("# ").filter(|rest| !rest.starts_with("of "));
            let shown = one_line(unguarded(uncommented.unwrap_or(cell)));
            Name { folded: fold(&shown), shown }
        };
        let rows = rows.iter().map(|row| row.iter().take(count).map(name).collect()).collect();
        Self { rows, count }
    }

    /// If this row alone were the header.
    pub(crate) fn of(row: Record) -> Self {
        Self::new(&[row.cells().collect()], row.len())
    }

    /// How many columns the table has.
    pub(crate) fn count(&self) -> usize {
        self.count
    }

    pub(crate) fn name(&self, column: usize) -> Option<&str> {
        let names = self.rows.iter().filter_map(|row| row.get(column));
        names.map(|name| name.shown.as_str()).find(|name| !name.is_empty())
    }

    /// The column's name, or its position if it has none.
    pub(crate) fn label(&self, column: usize) -> String {
        self.name(column).map_or_else(|| format!("column {}", column + 1), str::to_owned)
    }

    /// The column as a message refers to it.
    pub(crate) fn cite(&self, column: usize) -> String {
        self.name(column).map_or_else(|| self.label(column), quoted)
    }

    pub(crate) fn cite_all(&self) -> String {
        listed((0..self.count).map(|column| self.cite(column)))
    }

    /// The columns that a `--columns` list asks for, in its order.
    pub(crate) fn select(&self, list: &str) -> Result<Vec<usize>, Error> {
        // The shell takes the quotes off a lone name that holds a comma.
        if list.contains(',') && !self.matches(list).is_empty() {
            return Ok(vec![self.by_name(list)?]);
        }
        let (mut fields, mut rest) = (Fields::new(Delimiter::Comma), list.as_bytes());
        let mut columns = Vec::new();
        while !rest.is_empty() && columns.len() <= self.count {
            let Some(field) = fields.next(&mut rest).filter(|field| !field.left_open) else {
                refuse!("--columns opens a quote that is not closed");
            };
            match field.text.trim() {
                "" => {}
                name if field.quoted => columns.push(self.by_name(name)?),
                item => columns.extend(self.by_name_or_position(item)?),
            }
        }
        self.distinct(columns)
    }

    /// Refuses an empty choice, and one that has a column twice.
    pub(crate) fn distinct(&self, columns: Vec<usize>) -> Result<Vec<usize>, Error> {
        let mut seen = vec![false; self.count];
        if let Some(&twice) = columns.iter().find(|&&at| std::mem::replace(&mut seen[at], true)) {
            refuse!("{} is chosen twice", self.cite(twice));
        }
        if columns.is_empty() {
            refuse!("no column is chosen; the table has {}", self.cite_all());
        }
        Ok(columns)
    }

    pub(crate) fn by_name_or_position(&self, item: &str) -> Result<RangeInclusive<usize>, Error> {
        let Some((first, last)) = span(item.strip_prefix('#').unwrap_or(item)) else {
            return self.by_name(item).map(|column| column..=column);
        };
        let in_table = 1 <= first && first <= last && last <= self.count;
        let positions = in_table.then(|| first - 1..=last - 1);
        let named = if item.starts_with('#') && in_table { Vec::new() } else { self.matches(item) };
        match (positions, named.first()) {
            (Some(positions), Some(&column)) if positions != (column..=column) => refuse!(
                "{item} is both a position and the name of column {}; in --columns write \
                 '#{item}' for the position or '\"{item}\"' for the name",
                column + 1
            ),
            (Some(positions), _) => Ok(positions),
            (None, Some(_)) => self.by_name(item).map(|column| column..=column),
            (None, None) if first > last => refuse!("the span {item} runs backward"),
            (None, None) => {
                refuse!("there is no column {item}: positions run from 1 to {}", self.count)
            }
        }
    }

    pub(crate) fn by_name(&self, name: &str) -> Result<usize, Error> {
        match self.matches(name)[..] {
            [column] => Ok(column),
            [] if self.rows.is_empty() => refuse!(
                "no column is named {}, as no header was found; \
                 use positions from 1 to {}, or give --header with the line of the names",
                quoted(name),
                self.count
            ),
            [] => refuse!("no column is named {}; nearest: {}", quoted(name), self.nearest(name)),
            ref several => refuse!(
                "columns {} are all named {}; choose by position, or rename them",
                listed(several.iter().map(|column| column + 1)),
                quoted(name)
            ),
        }
    }

    /// The columns of that name, in the first header row that has it. Exact spelling goes first.
    pub(crate) fn matches(&self, name: &str) -> Vec<usize> {
        let folded = fold(name);
        for row in self.rows.iter().filter(|_| !folded.is_empty()) {
            let alike = (0..row.len()).filter(|&column| row[column].folded == folded);
            let (exact, loose): (Vec<_>, _) = alike.partition(|&column| row[column].shown == name);
            if let Some(found) = [exact, loose].into_iter().find(|found| !found.is_empty()) {
                return found;
            }
        }
        Vec::new()
    }

    fn nearest(&self, name: &str) -> String {
        let start = |text: &str| fold(text).chars().take(200).collect::<String>();
        let wanted = start(name);
        let likeness = |column| {
            let name = start(&self.label(column));
            let bonus = if name.contains(&wanted) { 1.0 } else { 0.0 };
            (strsim::jaro_winkler(&wanted, &name) + bonus, column)
        };
        let mut ranked: Vec<_> = (0..self.count).map(likeness).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        listed(ranked.iter().take(3).map(|&(_, at)| format!("{} ({})", self.cite(at), at + 1)))
    }
}

/// `3` or `2-18`, as first and last position.
fn span(item: &str) -> Option<(usize, usize)> {
    let ends = item.split_once(['-', '–']).or_else(|| item.split_once(".."));
    let (first, last) = ends.unwrap_or((item, item));
    Some((first.trim().parse().ok()?, last.trim().parse().ok()?))
}
