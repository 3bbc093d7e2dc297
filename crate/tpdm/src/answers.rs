//! Answers to a round's questions, from a table or as they are typed.

use std::path::Path;

use serde_json::Value;
use tpdm_core::market::survey::{Answer, Kind, Question, encode_answers};
use tpdm_core::market::terms::{Terms, Values};
use tpdm_core::primitives::decimal::Decimal;
use tpdm_table::{Expected, Field, Holds, Options, Row, Selection, Table, Weight};

use crate::client::Given;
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

pub fn answers_in(questions: &[Question], row: &Row) -> Answers {
    questions.iter().zip(row.fields()).map(|(question, field)| answer(question, field)).collect()
}

/// A field for each of the round's questions, in order.
impl Given for Row {
    fn encode(&self, terms: &Terms) -> tpdm_core::Result<Values> {
        terms.encode_answers(&answers_in(&terms.offer().questions(), self))
    }
}

/// Reads a file with a column for each question, and any `others`. The rows that are left are valid answers.
pub fn read_answers(
    file: &Path,
    reading: &Options,
    questions: &[Question],
    others: &[&str],
) -> Result<(Table, Selection)> {
    let wanted: Vec<_> =
        questions.iter().map(|question| (&*question.name, holds(question))).collect();
    let table = Table::open_expecting(file, reading, Expected { questions: &wanted, others })
        .map_err(bad_table)?;
    let mut read = table.fields(&wanted).map_err(bad_table)?;
    let (all, mut outside) = (read.rows.len(), 0);
    read.skip(|row| {
        let error = encode_answers(questions, &answers_in(questions, row)).err()?;
        outside += usize::from(matches!(error, tpdm_core::Error::OutOfRange(_)));
        Some(error.to_string())
    });
    if 2 * outside > all && !read.rows.is_empty() {
        read.notes.add(Weight::Doubt, format!("{outside} of {all} rows are out of range, so the file may be on another scale than the round"));
    }
    read.doubt_codes();
    Ok((table, read))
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

/// Valid answers as they are submitted: every question's, with numbers rounded. For programs, and for people.
pub fn as_submitted(questions: &[Question], answers: &Answers) -> (Value, String) {
    let shown = |question: &Question| {
        let given =
            answers.iter().find(|(name, _)| *name == question.name).map(|(_, answer)| answer);
        let value = match (given.unwrap_or(&Answer::Blank), &question.kind) {
            (Answer::Blank, _) => Value::Null,
            (Answer::One(typed), Kind::Number { scale, .. }) => Decimal::from_typed(typed)
                .map(|number| number.rounded_to(&scale.step).to_string())
                .ok()
                .into(),
            (Answer::One(label), _) => label.clone().into(),
            (Answer::Several(labels), _) => labels.clone().into(),
        };
        (question.name.clone(), value)
    };
    let describe = |(name, answer): &(String, Value)| match answer {
        Value::String(text) => format!("{name}: {text}"),
        Value::Array(ticks) if ticks.is_empty() => format!("{name}: none of them"),
        Value::Array(ticks) => format!(
            "{name}: {}",
            ticks.iter().filter_map(Value::as_str).collect::<Vec<_>>().join(", ")
        ),
        _ => format!("{name}: blank"),
    };
    let all: Vec<_> = questions.iter().map(shown).collect();
    let line = all.iter().map(describe).collect::<Vec<_>>().join("; ");
    (Value::from_iter(all), line)
}
