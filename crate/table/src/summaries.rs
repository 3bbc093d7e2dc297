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

const TOTALS: &str = "total totals subtotal sum summe zwischensumme gesamt gesamtergebnis insgesamt totaal totale totalt \
    totaux suma summa somme razem итого всего 合计 合計 总计 总和 계 합계";
const STATISTICS: &str = "mean means average averages avg median std stdev stddev deviation variance minimum maximum overall \
    mittelwert durchschnitt moyenne promedio média gemiddelde среднее 平均";
/// Each is also a name, a place or an answer.
const SHORT_FORMS: &str = "min max n sd se var count mode range all media";
/// How many rows at the end may be summaries without a label.
const LAST_ROWS: usize = 6;
/// Fewer rows add up to a later one by chance.
const LEAST_ROWS: usize = 4;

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

/// Of one column's numbers so far, under each decimal mark where that matters.
#[derive(Clone, Default)]
struct Tally {
    count: f64,
    sums: [f64; 2],
    ends: Option<(f64, f64)>,
    has_fraction: bool,
}

const MARKS: [Mark; 2] = [Mark::Point, Mark::Comma];

#[derive(Clone)]
struct Tallies {
    rows: usize,
    columns: Vec<Tally>,
}

impl Tallies {
    fn add(&mut self, row: Record) {
        self.rows += 1;
        for (column, tally) in self.columns.iter_mut().enumerate().take(row.len()) {
            let Some(number) = row.rough(column, Mark::Point) else { continue };
            let other = if row.cell(column).contains(['.', ',']) {
                row.rough(column, Mark::Comma)
            } else {
                None
            };
            tally.count += 1.0;
            tally.sums = [tally.sums[0] + number, tally.sums[1] + other.unwrap_or(number)];
            tally.ends = Some(
                tally
                    .ends
                    .map_or((number, number), |(min, max)| (min.min(number), max.max(number))),
            );
            tally.has_fraction |= number.fract() != 0.0;
        }
    }

    /// The number of the row's figures, if each is one of its column's `figures` in all the digits that it shows.
    fn agreeing<const N: usize>(
        &self,
        row: Record,
        figures: impl Fn(&Tally, usize) -> [f64; N],
    ) -> usize {
        let agrees = |(column, tally): (usize, &Tally)| {
            let is_it = |at: usize| {
                let shown = row.rough(column, MARKS[at])?;
                let places =
                    shown.to_string().split_once('.').map_or(0, |(_, fraction)| fraction.len());
                let margin = if places == 0 { 0.0 } else { 0.5 * 0.1f64.powi(places as i32) };
                Some(
                    figures(tally, at)
                        .iter()
                        .any(|figure| (figure - shown).abs() <= margin + 1e-9 * shown.abs()),
                )
            };
            Some(is_it(0)? || is_it(1)?).filter(|_| tally.count > 0.0)
        };
        let all: Vec<_> = self.columns.iter().enumerate().filter_map(agrees).collect();
        if all.contains(&false) { 0 } else { all.len() }
    }

    fn is_any_statistic(&self, row: Record) -> bool {
        let figures = |tally: &Tally, at: usize| {
            let (min, max) = tally.ends.unwrap_or_default();
            [tally.sums[at], tally.sums[at] / tally.count, tally.count, min, max]
        };
        self.rows > 1 && self.agreeing(row, figures) > 0
    }

    /// How much speaks for a row with no known label being the sum or the mean of these.
    fn signs(&self, row: Record) -> usize {
        let any = |is_it: &dyn Fn(f64, &Tally) -> bool| {
            self.columns.iter().enumerate().any(|(column, tally)| {
                row.rough(column, Mark::Point).is_some_and(|shown| is_it(shown, tally))
            })
        };
        let (sums, means) = (
            self.agreeing(row, |tally, at| [tally.sums[at]]),
            self.agreeing(row, |tally, at| [tally.sums[at] / tally.count]),
        );
        let stands_apart = usize::from(row.after_gap() || row.cell(0).is_empty());
        if self.rows < LEAST_ROWS {
            0
        } else if sums > 0
            && any(&|shown, tally| {
                tally.ends.is_some_and(|(min, max)| shown.abs() > 1.5 * min.abs().max(max.abs()))
            })
        {
            sums + stands_apart + usize::from(self.rows >= 2 * LEAST_ROWS)
        } else if means > 0 && any(&|shown, tally| shown.fract() != 0.0 && !tally.has_fraction) {
            means + stands_apart + 1
        } else {
            usize::from(means > 0 && any(&|shown, _| shown.fract() != 0.0))
                * (usize::from(means > 1) + stands_apart)
        }
    }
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
        let footer = from_end(&mut rows().rev().take_while(|row| label(*row).is_some()));
        let end = from_end(&mut rows().rev().take(LAST_ROWS)).min(footer);

        let none = Tallies { rows: 0, columns: vec![Tally::default(); self.layout.names.count()] };
        let (mut all, mut section, mut found, mut unsure) =
            (none.clone(), none.clone(), Vec::new(), Vec::new());
        let (first, mut has_ended) = (
            rows().next().filter(|row| label(*row).is_some_and(|(label, _)| label != Label::Short)),
            false,
        );
        for row in rows().skip(usize::from(first.is_some())) {
            let (line, is_last) = (row.line(), row.line() >= end);
            let leads = row
                .cells()
                .find(|cell| !cell.is_empty())
                .is_some_and(|cell| Kind::of(cell) == Kind::Text);
            let signs = if is_last { all.signs(row) } else { 0 };
            let is_summary = self.grid.totals.binary_search(&line).is_ok()
                || signs > 1
                || match label(row) {
                    Some((Label::Short, _)) => {
                        is_last
                            && (has_ended
                                || all.rows >= LEAST_ROWS
                                    && leads
                                    && line >= footer
                                    && all.is_any_statistic(row))
                    }
                    Some((_, is_unique)) => {
                        is_unique && leads && line >= footer
                            || leads && (all.is_any_statistic(row) || section.is_any_statistic(row))
                    }
                    None => false,
                };
            if is_summary {
                found.push(line);
                has_ended |= is_last && section.rows == all.rows || line >= footer;
                section = none.clone();
                continue;
            }
            if signs > 0
                || has_ended
                || leads
                    && label(row).is_some_and(|(label, is_unique)| {
                        label != Label::Short && (is_unique || !found.is_empty())
                    })
            {
                unsure.push(line);
            }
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
