//! Rows that sum up other rows, and are nobody's. They are known by a formula, a label, or their arithmetic.

use std::collections::HashMap;

use tpdm_number::Mark;

use crate::cell::Kind;
use crate::columns::fold;
use crate::error::listed;
use crate::grid::Record;
use crate::notes::Notes;
use crate::notes::Weight::*;
use crate::table::Table;
use crate::tallies::{LEAST_ROWS, Tallies};

const TOTALS: &str = "total totals subtotal sum summe zwischensumme gesamt gesamtergebnis insgesamt totaal totale totalt \
    totaux suma summa somme razem итого всего 合计 合計 总计 总和 계 합계";
const STATISTICS: &str = "mean means average averages avg median std stdev stddev deviation variance minimum maximum overall quartile percentile \
    mittelwert durchschnitt moyenne promedio média gemiddelde среднее 平均";
/// Each is also a name, a place or an answer.
const SHORT_FORMS: &str =
    "min max n sd se var count mode range all media q1 q2 q3 iqr responses respondents";
/// As pandas calls them.
const QUARTILES: [&str; 3] = ["25%", "50%", "75%"];
/// How many rows at the end may be summaries without a label.
const LAST_ROWS: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Label {
    Total,
    Statistic,
    Short,
}

/// What a row's first text calls it, and that text. It may have one or two words more, as `North total` has.
fn label(row: Record<'_>) -> Option<(Label, &str)> {
    let text = (0..row.len())
        .find(|&column| row.kind(column) == Kind::Text)
        .map(|column| row.cell(column))?;
    let folded = if text.len() <= 40 { fold(text) } else { return None };
    let words: Vec<_> =
        folded.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let has = |list: &str, most| {
        words.len() <= most && list.split_whitespace().any(|known| words.contains(&known))
    };
    let kinds = [
        (Label::Total, TOTALS, 3),
        (Label::Statistic, STATISTICS, 2),
        (Label::Short, SHORT_FORMS, 1),
    ];
    kinds.into_iter().find(|(_, list, most)| has(list, *most)).map(|(label, ..)| (label, text))
}

pub(crate) fn is_called_summary(row: Record) -> bool {
    label(row).is_some_and(|(label, _)| label != Label::Short)
}

impl Table {
    /// Their lines, ascending. A row whose label `is_answer` is a person's.
    pub(crate) fn summaries(
        &self,
        is_answer: impl Fn(Record) -> bool,
        notes: &mut Notes,
    ) -> Vec<usize> {
        let has_figure =
            |row: &Record| (0..row.len()).any(|column| row.rough(column, Mark::Point).is_some());
        let rows = || self.data().filter(has_figure);
        let label = |row| label(row).filter(|_| !is_answer(row));
        let mut uses = HashMap::new();
        rows().filter_map(label).for_each(|(_, text)| *uses.entry(text).or_insert(0) += 1);
        // A word that recurs, such as "Average", is an answer.
        let label = |row| {
            label(row)
                .filter(|(label, text)| *label == Label::Total || uses[text] == 1)
                .map(|(label, text)| (label, uses[text] == 1))
        };
        let from_end =
            |rows: &mut dyn Iterator<Item = Record>| rows.last().map_or(usize::MAX, Record::line);
        let is_quartile = |row: Record| QUARTILES.contains(&row.cell(0));
        let labelled_end =
            rows().rev().take_while(|row| label(*row).is_some() || is_quartile(*row));
        let (footer, is_lone) = (from_end(&mut labelled_end.clone()), labelled_end.count() == 1);
        let end = from_end(&mut rows().rev().take(LAST_ROWS)).min(footer);

        let none = Tallies::new(self.layout.names.count());
        let (mut all, mut section) = (none.clone(), none.clone());
        let (mut found, mut unsure, mut has_ended) = (Vec::new(), Vec::new(), false);
        let first =
            rows().next().filter(|row| label(*row).is_some_and(|(label, _)| label != Label::Short));
        for row in rows().skip(usize::from(first.is_some())) {
            let (line, is_last, in_footer) = (row.line(), row.line() >= end, row.line() >= footer);
            let leads = row
                .cells()
                .find(|cell| !cell.is_empty())
                .is_some_and(|cell| Kind::of(cell) == Kind::Text);
            let signs = if is_last { all.signs(row) } else { 0 };
            let (by_label, may_be) = match label(row) {
                // A last person called Max may well have given the highest rating.
                Some((Label::Short, _)) => {
                    let fits = in_footer && all.rows >= LEAST_ROWS && all.is_any_statistic(row);
                    (
                        is_last && has_ended
                            || fits && leads && (!is_lone || row.after_gap() || signs > 0),
                        fits,
                    )
                }
                Some((_, is_unique)) => (
                    leads
                        && (is_unique && in_footer
                            || all.is_any_statistic(row)
                            || section.is_any_statistic(row))
                        || in_footer && has_ended,
                    is_unique && (leads || in_footer) || leads && !found.is_empty(),
                ),
                None => (in_footer && has_ended, false),
            };
            if by_label || signs > 1 || self.grid.totals.binary_search(&line).is_ok() {
                found.push(line);
                has_ended |= is_last && section.rows == all.rows || in_footer;
                section = none.clone();
                continue;
            }
            unsure.extend((may_be || signs > 0 || has_ended).then_some(line));
            all.add(row);
            section.add(row);
        }
        match first {
            Some(row) if all.is_any_statistic(row) || self.grid.totals.contains(&row.line()) => {
                found.insert(0, row.line())
            }
            Some(row) => unsure.insert(0, row.line()),
            None => {}
        }
        if !found.is_empty() {
            notes.add(
                Assumed,
                format!("skipped line {} as a summary of other rows", listed(found.iter())),
            );
        }
        if !unsure.is_empty() {
            notes.add(Doubt, format!("line {} may be a summary of other rows, and was read as a person's; if it is one, remove it", listed(unsure.iter())));
        }
        found
    }
}
