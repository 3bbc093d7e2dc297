//! Which of a survey's groups are withheld. It follows from the sizes alone, so anyone can work it out.

use super::totals::Totals;
use crate::market::survey::{Group, Protection, Question, Size, Statistic, Survey, Table};

/// The slots of a moments result's flags, each with its question. Their sums are numbers of people.
fn flags<'a>(table: &'a Table, group: &Group) -> impl Iterator<Item = (usize, usize)> + 'a {
    let variables = table.variables.iter().zip(group.sums.clone());
    let flags =
        variables.filter(|(variable, _)| table.kind == Statistic::Moments && variable.is_flag());
    flags.map(|(variable, slot)| (variable.question, slot))
}

impl Totals<'_> {
    /// What the first step opens.
    pub fn size_slots(self) -> Vec<bool> {
        let mut slots = vec![false; self.sums.len()];
        for table in self.tables() {
            for group in &table.groups {
                if let Size::Slot(slot) = group.size {
                    slots[slot] = true;
                }
                flags(table, group).for_each(|(_, slot)| slots[slot] = true);
            }
        }
        slots
    }

    /// What the second step opens.
    pub fn figure_slots(self) -> Vec<bool> {
        let (mut slots, sizes) = (vec![false; self.sums.len()], self.size_slots());
        for table in self.tables() {
            for group in table
                .groups
                .iter()
                .filter(|group| self.size(group) > 0 && !self.is_withheld(table, group))
            {
                group.sums.clone().for_each(|slot| slots[slot] = !sizes[slot]);
            }
        }
        slots
    }

    pub fn is_withheld(self, table: &Table, group: &Group) -> bool {
        let Some(Survey {
            questions,
            protection: Protection::Withholding { least_group, allow_overlap },
            ..
        }) = &self.terms.offer().survey
        else {
            return false;
        };
        let rule = Rule { totals: self, questions, least_group: (*least_group).into() };
        let mut others =
            self.tables().iter().filter(|other| table.shared_question(other).is_some());
        let may_be_subtracted = table.by.is_empty() && !allow_overlap && self.size(group) > 0;
        rule.is_small(table, group)
            || may_be_subtracted && others.any(|other| rule.gives_away(table, other))
    }
}

struct Rule<'a> {
    totals: Totals<'a>,
    questions: &'a [Question],
    least_group: i64,
}

impl Rule<'_> {
    fn is_few(&self, people: i64) -> bool {
        0 < people && people < self.least_group
    }

    /// Whether the group has few people, or few who have one value of a flag.
    fn is_small(&self, table: &Table, group: &Group) -> bool {
        let size = self.totals.size(group);
        let has_rare_option = |question: &usize| {
            let (mut rest, mut is_rare) = (size, false);
            for (_, slot) in flags(table, group).filter(|(own, _)| own == question) {
                rest -= self.totals.sums[slot];
                is_rare |= self.is_few(self.totals.sums[slot]);
            }
            is_rare || self.is_few(rest)
        };
        self.is_few(size) || table.questions.iter().any(has_rare_option)
    }

    /// Whether an ungrouped result, less the open groups of another, would show a few people.
    fn gives_away(&self, table: &Table, other: &Table) -> bool {
        let questions = self.questions;
        // Moments can be taken apart along a question whose group fixes its value, and leave out whoever left one
        // of their questions blank.
        let is_parted = other.by.iter().any(|at| {
            table.is_split_by(questions, *at)
                || table.kind == Statistic::Moments
                    && questions[*at].has_group_of_one_value()
                    && table.questions.contains(at)
        });
        let mut rest = self.totals.size(&table.groups[0]);
        for group in &other.groups {
            let mut answers = other.by.iter().zip(&group.by);
            let is_within =
                answers.all(|(at, answer)| answer.is_some() || !table.questions.contains(at));
            match self.is_small(other, group) {
                true if is_parted && is_within => return true,
                true => {}
                false => rest -= self.totals.size(group),
            }
        }
        self.is_few(rest)
    }
}
