//! One person's answers, as the values that `variables` lays out.

use zeroize::Zeroizing;

use super::question::{Kind, Question, find, listed};
use crate::primitives::decimal::Decimal;
use crate::{Error, Result};

/// What someone says to one question.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// She prefers not to say.
    Blank,
    /// A label, or a number as a person types it.
    One(String),
    /// The labels that she ticks.
    Several(Vec<String>),
}

/// Checks and rounds answers to valid questions, each given with its question's name.
pub fn encode_answers(
    questions: &[Question],
    answers: &[(String, Answer)],
) -> Result<Zeroizing<Vec<u64>>> {
    let mut given = vec![None; questions.len()];
    for (name, answer) in answers {
        if given[find(questions, name).map_err(Error::Input)?].replace(answer).is_some() {
            return Err(Error::Input(format!("“{name}” is answered twice")));
        }
    }
    // With room for all, so that no copy is left behind as it grows.
    let room = questions.iter().map(|question| question.labels().len() + 4).sum();
    let mut values = Zeroizing::new(Vec::with_capacity(room));
    for (question, answer) in questions.iter().zip(given) {
        question.encode(answer.unwrap_or(&Answer::Blank), &mut values)?;
    }
    Ok(values)
}

impl Question {
    fn encode(&self, answer: &Answer, values: &mut Vec<u64>) -> Result<()> {
        let (name, labels) = (&self.name, self.labels());
        let refuse = |why: &str| Err(Error::Input(format!("“{name}” {why}")));
        let said = match (answer, &self.kind) {
            (Answer::Blank, _) if !self.optional => return refuse("needs an answer"),
            (Answer::Blank, _) => &[],
            (Answer::One(text), _) => std::slice::from_ref(text),
            (Answer::Several(ticks), Kind::Multiple { .. }) => ticks,
            (Answer::Several(_), _) => return refuse("takes one answer, and no list"),
        };
        if self.optional {
            values.push((*answer != Answer::Blank).into());
        }
        if let Kind::Number { scale, .. } = &self.kind {
            let read = |typed| {
                Decimal::from_typed(typed).map_err(|error| Error::Input(format!("{name}: {error}")))
            };
            let steps = said.first().map(|typed| scale.encode(&read(typed)?)).transpose()?;
            values.push(steps.unwrap_or(0));
            let mut margins = [0, 0];
            for ends in self.bin_starts().windows(2) {
                let within = steps.filter(|steps| (ends[0]..ends[1]).contains(steps));
                values.push(within.is_some().into());
                margins = within.map_or(margins, |steps| [steps - ends[0], ends[1] - 1 - steps]);
            }
            values.extend(margins.iter().filter(|_| !labels.is_empty()));
            return Ok(());
        }
        if let Some(unknown) = said.iter().find(|label| !labels.contains(label)) {
            return refuse(&format!("has no option “{unknown}”: there are {}", listed(&labels)));
        }
        let first = values.len();
        values.extend(labels.iter().map(|label| u64::from(said.contains(label))));
        if let Kind::Multiple { most, .. } = self.kind
            && (most as usize) < labels.len()
        {
            let spare = u64::from(most).checked_sub(values[first..].iter().sum());
            let excess =
                || Error::OutOfRange(format!("“{name}” takes at most {most} of its options"));
            values.push(spare.ok_or_else(excess)?);
        }
        Ok(())
    }
}
