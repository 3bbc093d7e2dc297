//! What a sheet's formulas say of its cells: that they sum up other rows, or were never calculated.

use std::collections::BTreeMap;

use calamine::DataRef;

use crate::error::listed;
use crate::notes::Notes;
use crate::notes::Weight::*;

pub(crate) const UNCALCULATED: &str = "a formula that was never calculated";
const AGGREGATES: [&str; 10] =
    ["SUM", "AVERAGE", "SUBTOTAL", "AGGREGATE", "MEDIAN", "MIN", "MAX", "COUNT", "STDEV", "VAR"];

/// A column as a sheet names it, such as `AB`.
fn letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    (column / 26).checked_sub(1).map_or(last.to_string(), |rest| format!("{}{last}", letters(rest)))
}

/// Whether a formula aggregates a stretch of its own column, or a column of a named table.
fn sums_up(formula: &str, column: usize) -> bool {
    let (formula, own) = (formula.replace('$', "").to_uppercase(), letters(column));
    let is_own = |end: &str| end.trim_end_matches(|c: char| c.is_ascii_digit()) == own;
    let mut ranges = formula.split(['(', ')', ',']).filter_map(|part| part.trim().split_once(':'));
    let is_of_table =
        formula.contains('[') && !formula.contains(['@', '!']) && !formula.contains("#THIS ROW");
    AGGREGATES.iter().any(|name| formula.contains(name))
        && (is_of_table || ranges.any(|(from, to)| is_own(from) && is_own(to)))
}

#[derive(Default)]
struct Column {
    first_line: usize,
    count: usize,
    has_zero: bool,
    has_result: bool,
}

/// All that is gathered while a sheet is read.
#[derive(Default)]
pub(crate) struct Formulas {
    columns: BTreeMap<usize, Column>,
    /// The lines with a formula that sums up, and no typed number.
    pub totals: Vec<usize>,
    last_typed_line: usize,
}

impl Formulas {
    pub(crate) fn add(
        &mut self,
        (line, column): (usize, usize),
        formula: Option<&str>,
        value: &DataRef,
    ) {
        let Some(formula) = formula else {
            if matches!(value, DataRef::Float(_) | DataRef::Int(_)) {
                self.last_typed_line = line;
                self.totals.pop_if(|last| *last == line);
            }
            return;
        };
        if self.last_typed_line != line
            && self.totals.last() != Some(&line)
            && sums_up(formula, column)
        {
            self.totals.push(line);
        }
        let own =
            self.columns.entry(column).or_insert(Column { first_line: line, ..Column::default() });
        own.count += 1;
        match value {
            DataRef::Empty => {}
            DataRef::Float(0.0) | DataRef::Int(0) => own.has_zero = true,
            _ => own.has_result = true,
        }
    }

    /// The columns whose formulas have no results. Programs that write a 0 for each ask for the workbook to be calculated.
    pub(crate) fn uncalculated(&self, asks_for_it: bool, notes: &mut Notes) -> Vec<usize> {
        let idle = self.columns.iter().filter(|(_, own)| !own.has_result);
        let (sure, mut unsure): (Vec<_>, Vec<_>) =
            idle.partition(|(_, own)| asks_for_it || !own.has_zero);
        unsure.retain(|(_, own)| own.count > 1);
        let mut note = |weight, columns: &[(&usize, &Column)], what: &str| {
            let cells = listed(
                columns
                    .iter()
                    .map(|(column, own)| format!("{}{}", letters(**column), own.first_line)),
            );
            if !columns.is_empty() {
                notes.add(weight, format!("the formulas from {cells} down {what}; to calculate them, open the workbook in a spreadsheet and save it"));
            }
        };
        note(Assumed, &sure, "were never calculated, and are not read");
        note(Doubt, &unsure, "all give 0, and may never have been calculated");
        sure.into_iter().map(|(column, _)| *column).collect()
    }
}
