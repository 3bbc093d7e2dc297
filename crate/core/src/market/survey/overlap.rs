//! Exact results that could be subtracted from each other.

use super::Statistic;
use super::layout::{Layout, Table};
use super::question::{Question, listed};
use crate::{Error, Result};

impl Table {
    /// Whether its figures tell people apart by their answer to a question, or by their giving one.
    pub fn is_split_by(&self, questions: &[Question], question: usize) -> bool {
        if self.kind != Statistic::Moments {
            return self.by.contains(&question);
        }
        let mut own = self.variables.iter().filter(|variable| variable.question == question);
        own.any(|variable| variable.is_flag() || questions[question].optional)
    }

    /// A question that both report.
    pub fn shared_question(&self, other: &Self) -> Option<usize> {
        self.questions.iter().copied().find(|question| other.questions.contains(question))
    }
}

/// Refuses results that report one question under two different groupings.
pub(super) fn require_none(questions: &[Question], layout: &Layout) -> Result<()> {
    let grouping = |table: &Table| {
        (0..questions.len()).filter(|at| table.is_split_by(questions, *at)).collect()
    };
    let groupings: Vec<Vec<_>> = layout.tables.iter().map(grouping).collect();
    for (second, (table, own)) in layout.tables.iter().zip(&groupings).enumerate() {
        for (first, (earlier, other)) in
            layout.tables.iter().zip(&groupings).enumerate().take(second)
        {
            let differ = own != other && !own.is_empty() && !other.is_empty();
            if let Some(shared) = table.shared_question(earlier).filter(|_| differ) {
                let names = |grouping: &[usize]| {
                    let names: Vec<_> =
                        grouping.iter().map(|at| questions[*at].name.clone()).collect();
                    listed(&names)
                };
                return Err(Error::Terms(format!(
                    "results {} and {} overlap: they report “{}” by {} and by {}, and one subtracted from the \
                     other could expose a person. Declare one joint table, add noise with `epsilon`, or accept \
                     the risk with `allow_overlap = true`, which contributors are shown",
                    first + 1,
                    second + 1,
                    questions[shared].name,
                    names(other),
                    names(own),
                )));
            }
        }
    }
    Ok(())
}
