//! Rows that sum up other rows, and are nobody's. They are known by a formula, a caption, or their arithmetic.

use std::collections::HashMap;

use tpdm_number::Mark;

use crate::captions::{Caption, Word};
use crate::cell::Kind;
use crate::error::listed;
use crate::grid::Record;
use crate::header::repeats;
use crate::notes::Notes;
use crate::notes::Weight::*;
use crate::table::Table;
use crate::tallies::{LEAST_ROWS, Tallies, figures};

/// As pandas calls them.
const QUARTILES: [&str; 3] = ["25%", "50%", "75%"];
/// How many rows at the end may be summaries without a caption.
const LAST_ROWS: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Person,
    Unsure,
    Summary,
}

impl Verdict {
    fn of(is_sure: bool, may_be: bool) -> Self {
        match (is_sure, may_be) {
            (true, _) => Self::Summary,
            (_, true) => Self::Unsure,
            _ => Self::Person,
        }
    }
}

/// A walk down a table's rows.
struct Walk<'a> {
    table: &'a Table,
    /// The line from which every row has a caption.
    footer: usize,
    /// Only the last row has.
    is_lone: bool,
    /// The line where the last rows begin.
    end: usize,
    all: Tallies,
    /// The rows since the latest summary.
    section: Tallies,
    /// A summary of the whole table has passed.
    has_ended: bool,
    /// The lines of rows that are not plainly a person's.
    verdicts: Vec<(usize, Verdict)>,
}

fn begins_with_text(row: Record) -> bool {
    row.cells().find(|cell| !cell.is_empty()).is_some_and(|cell| Kind::of(cell) == Kind::Text)
}

impl Walk<'_> {
    fn by_arithmetic(&self, row: Record, has_caption: bool) -> Verdict {
        let is_named = !has_caption && begins_with_text(row);
        let signs = if row.line() >= self.end { self.all.signs(row, is_named) } else { 0 };
        Verdict::of(signs > 1 || self.section.is_unnamed_subtotal(row), signs > 0)
    }

    /// `is_unique` if no other row has this caption.
    fn by_caption(&self, row: Record, caption: Caption, is_unique: bool) -> Verdict {
        let Self { all, section, is_lone, .. } = self;
        let (leads, in_footer) = (begins_with_text(row), row.line() >= self.footer);
        let is_one_of_several = || !is_lone && all.is_any_statistic(row);
        if !caption.is_plain() {
            // A last person called Max may well have given the highest rating.
            let fits = in_footer && all.rows >= LEAST_ROWS && all.is_any_statistic(row);
            let is_sure =
                fits && leads && (!is_lone || row.after_gap() || all.signs(row, false) > 0);
            return Verdict::of(is_sure || self.has_ended && row.line() >= self.end, fits);
        }
        let is_an_option = || {
            caption.text.eq_ignore_ascii_case("average")
                && repeats(&Vec::from_iter(self.table.data().take(100)), caption.column)
        };
        let is_nobodys = || {
            row.after_gap()
                || !all.could_be_a_person(row)
                || caption.is_bare && !is_an_option()
                || is_one_of_several()
        };
        let is_sure = all.adds_up_to(row)
            || section.adds_up_to(row)
            || is_unique && in_footer && is_nobodys();
        Verdict::of(
            leads && is_sure,
            is_unique && (leads || in_footer) || leads && section.rows < all.rows,
        )
    }

    fn judge(&mut self, row: Record, caption: Option<(Caption, bool)>) {
        let (line, in_footer) = (row.line(), row.line() >= self.footer);
        let is_formula = self.table.grid.totals.binary_search(&line).is_ok();
        let verdict = Verdict::of(is_formula || self.has_ended && in_footer, self.has_ended)
            .max(self.by_arithmetic(row, caption.is_some()))
            .max(caption.map_or(Verdict::Person, |(caption, is_unique)| {
                self.by_caption(row, caption, is_unique)
            }));
        if verdict == Verdict::Summary {
            // Rows that it adds up are people, even if they follow another summary.
            if self.section.rows < self.all.rows && self.section.adds_up_to(row) {
                while self.verdicts.pop_if(|(_, last)| *last == Verdict::Unsure).is_some() {}
            }
            self.has_ended |= in_footer || line >= self.end && self.section.rows == self.all.rows;
            self.section = Tallies::new(self.table.layout.names.count());
        } else {
            let figures = figures(row);
            self.all.add(row, &figures);
            self.section.add(row, &figures);
        }
        self.verdicts.extend((verdict != Verdict::Person).then_some((line, verdict)));
    }
}

impl Table {
    /// Their lines, ascending. A row whose caption `is_answer` is a person's.
    pub(crate) fn summaries(
        &self,
        is_answer: impl Fn(Record) -> bool,
        notes: &mut Notes,
    ) -> Vec<usize> {
        let has_figure =
            |row: &Record| (0..row.len()).any(|column| row.rough(column, Mark::Point).is_some());
        let rows = || self.data().filter(has_figure);
        let caption = |row| Caption::of(row).filter(|_| !is_answer(row));
        let mut uses = HashMap::new();
        rows().filter_map(caption).for_each(|one| *uses.entry(one.text).or_insert(0) += 1);
        // A word that recurs, such as "Average", is an answer.
        let caption = |row| {
            let one = caption(row).map(|one| (one, uses[one.text] == 1));
            one.filter(|(one, is_unique)| *is_unique || one.word == Word::Total)
        };
        let captioned = rows()
            .rev()
            .take_while(|row| caption(*row).is_some() || QUARTILES.contains(&row.cell(0)));
        let footer = captioned.clone().last().map_or(usize::MAX, Record::line);
        let none = Tallies::new(self.layout.names.count());
        let mut walk = Walk {
            table: self,
            footer,
            is_lone: captioned.count() == 1,
            end: rows().rev().take(LAST_ROWS).last().map_or(footer, Record::line).min(footer),
            all: none.clone(),
            section: none,
            has_ended: false,
            verdicts: Vec::new(),
        };
        let first =
            rows().next().filter(|row| caption(*row).is_some_and(|(one, _)| one.is_plain()));
        rows().skip(usize::from(first.is_some())).for_each(|row| walk.judge(row, caption(row)));
        let mut verdicts = walk.verdicts;
        if let Some(row) = first {
            let is_sure = walk.all.is_any_statistic(row) || self.grid.totals.contains(&row.line());
            verdicts.insert(0, (row.line(), Verdict::of(is_sure, true)));
        }
        let [found, unsure] = [Verdict::Summary, Verdict::Unsure].map(|wanted| {
            Vec::from_iter(
                verdicts.iter().filter(|(_, verdict)| *verdict == wanted).map(|(line, _)| *line),
            )
        });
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
