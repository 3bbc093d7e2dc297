//! Answers to a round's questions, from a table or as they are typed.

use std::path::Path;

use tpdm_core::market::survey::{Answer, Kind, Question, encode_answers};
use tpdm_core::primitives::decimal::Decimal;
use tpdm_table::{Expected, Field, Holds, Options, Table};

use crate::simulate::dataset::{Skipped, print_notes};
use crate::{Code, Result, bad_table};

/// One person's answers, each with its question's name.
pub type Answers = Vec<(String, Answer)>;

fn holds(question: &Question) -> Holds<'_> {
    match &question.kind {
        Kind::Number { .. } => Holds::Number,
        Kind::Choice { options, .. } => Holds::One(options),
        Kind::Multiple { options, .. } => Holds::Several(options),
    }
}

fn answer(question: &Question, field: Field) -> (String, Answer) {
    let answer = match field {
        Field::Missing => Answer::Blank,
        Field::One(text) => Answer::One(text),
        Field::Several(ticks) => Answer::Several(ticks),
    };
    (question.name.clone(), answer)
}

/// A table's rows as answers.
pub struct Sheet {
    pub table: Table,
    /// Each valid row's number in the file, and its answers.
    pub rows: Vec<(usize, Answers)>,
    pub skipped: Vec<Skipped>,
}

impl Sheet {
    /// Reads a file with a column for each question, and any `others`.
    pub fn read(
        file: &Path,
        reading: &Options,
        questions: &[Question],
        others: &[&str],
    ) -> Result<Self> {
        let wanted: Vec<_> =
            questions.iter().map(|question| (&*question.name, holds(question))).collect();
        let table = Table::open_expecting(file, reading, Expected { questions: &wanted, others })
            .map_err(bad_table)?;
        let fields = table.fields(&wanted).map_err(bad_table)?;
        print_notes(table.notes().iter().chain(&fields.notes));
        let (mut rows, mut skipped) =
            (Vec::new(), Vec::from_iter(fields.skipped.into_iter().map(Skipped::from)));
        for (row, cells) in fields.rows {
            let answers: Answers = questions
                .iter()
                .zip(cells)
                .map(|(question, cell)| answer(question, cell))
                .collect();
            match encode_answers(questions, &answers) {
                Ok(_) => rows.push((row, answers)),
                Err(error) => skipped.push(Skipped { row, reason: error.to_string() }),
            }
        }
        skipped.sort_by_key(|skipped| skipped.row);
        Ok(Self { table, rows, skipped })
    }
}

/// Reads `NAME=ANSWER`. The longest name counts, since one may itself hold an equals sign.
pub fn typed(questions: &[Question], text: &str) -> Result<(String, Answer)> {
    let names: Vec<_> = questions.iter().map(|question| question.name.clone()).collect();
    let named = |(at, _): (usize, &str)| match Holds::One(&names).read(&text[..at]) {
        Ok(Field::One(name)) => {
            Some((questions.iter().find(|question| question.name == name)?, &text[at + 1..]))
        }
        _ => None,
    };
    let (question, said) = text.rmatch_indices('=').find_map(named).ok_or_else(|| {
        Code::InvalidArgument.because(format!(
            "“{text}” must be NAME=ANSWER, with one of these names: {}",
            names.join(", ")
        ))
    })?;
    let refusal = |why| Code::InvalidArgument.because(format!("“{}” is {why}", question.name));
    Ok(answer(question, holds(question).read(said).map_err(refusal)?))
}

/// Valid answers as they are submitted: every question's, with numbers rounded.
pub fn as_submitted(questions: &[Question], answers: &Answers) -> Vec<(String, serde_json::Value)> {
    let shown = |question: &Question| {
        let given =
            answers.iter().find(|(name, _)| *name == question.name).map(|(_, answer)| answer);
        let value = match (given.unwrap_or(&Answer::Blank), &question.kind) {
            (Answer::Blank, _) => serde_json::Value::Null,
            (Answer::One(typed), Kind::Number { scale, .. }) => Decimal::from_typed(typed)
                .map(|number| number.rounded_to(&scale.step).to_string())
                .ok()
                .into(),
            (Answer::One(label), _) => label.clone().into(),
            (Answer::Several(labels), _) => labels.clone().into(),
        };
        (question.name.clone(), value)
    };
    questions.iter().map(shown).collect()
}
