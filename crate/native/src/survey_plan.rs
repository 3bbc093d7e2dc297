//! A survey's questions and results, as a round file has them.

use serde::{Deserialize, Serialize};
use tpdm_core::market::offer::Attribute;
use tpdm_core::market::survey::{Declared, Kind, Question, Statistic};

use crate::number::Number;
use crate::{Code, Result};

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Takes {
    Number,
    Choice,
    Multiple,
}

/// One of `questions`.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Asked {
    name: String,
    kind: Takes,
    #[serde(default)]
    text: String,
    #[serde(default)]
    optional: bool,
    unit: Option<String>,
    min: Option<Number>,
    max: Option<Number>,
    step: Option<Number>,
    bins: Option<Vec<Number>>,
    /// A label may be written as a number.
    options: Option<Vec<Number>>,
    scores: Option<Vec<Number>>,
    most: Option<u32>,
}

impl Asked {
    fn require_own_keys(&self) -> Result<()> {
        use Takes::*;
        let keys: [(_, _, &[_]); 8] = [
            ("unit", self.unit.is_some(), &[Number]),
            ("min", self.min.is_some(), &[Number]),
            ("max", self.max.is_some(), &[Number]),
            ("step", self.step.is_some(), &[Number]),
            ("bins", self.bins.is_some(), &[Number]),
            ("options", self.options.is_some(), &[Choice, Multiple]),
            ("scores", self.scores.is_some(), &[Choice]),
            ("most", self.most.is_some(), &[Multiple]),
        ];
        let foreign = keys.iter().find(|(_, given, kinds)| *given && !kinds.contains(&self.kind));
        foreign.map_or(Ok(()), |(key, ..)| {
            let (name, kind) = (&self.name, serde_json::json!(self.kind));
            Err(Code::InvalidTerms
                .because(format!("“{name}” is of the kind {kind}, which has no `{key}`")))
        })
    }

    pub(crate) fn question(&self) -> Result<Question> {
        self.require_own_keys()?;
        let name = self.name.trim().to_owned();
        let decimals = |numbers: &Option<Vec<Number>>| {
            numbers.iter().flatten().map(Number::decimal).collect::<Result<_>>()
        };
        let options: Vec<_> = self.options.iter().flatten().map(Number::label).collect();
        let kind = match (self.kind, &self.min, &self.max) {
            (Takes::Number, Some(min), Some(max)) => {
                let step = self.step.as_ref().map_or(Ok(1.into()), Number::decimal)?;
                let unit = self.unit.clone().unwrap_or_default();
                let scale = Attribute {
                    name: name.clone(),
                    unit,
                    min: min.decimal()?,
                    max: max.decimal()?,
                    step,
                };
                Kind::Number { scale, bins: decimals(&self.bins)? }
            }
            (Takes::Number, ..) => {
                return Err(Code::InvalidTerms.because(format!("“{name}” needs `min` and `max`")));
            }
            (Takes::Choice, ..) => Kind::Choice { options, scores: decimals(&self.scores)? },
            (Takes::Multiple, ..) => {
                Kind::Multiple { most: self.most.unwrap_or(options.len() as u32), options }
            }
        };
        Ok(Question { name, text: self.text.trim().to_owned(), optional: self.optional, kind })
    }
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a question's name, or a list of them")]
enum Names {
    One(String),
    Several(Vec<String>),
}

impl Names {
    fn all(&self) -> Vec<String> {
        let names = match self {
            Self::One(name) => std::slice::from_ref(name),
            Self::Several(names) => names,
        };
        names.iter().map(|name| name.trim().to_owned()).collect()
    }
}

/// One of `results`.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sold {
    counts: Option<Names>,
    mean: Option<Names>,
    moments: Option<Names>,
    by: Option<Names>,
    pub(crate) weight: Option<Number>,
}

impl Sold {
    pub(crate) fn declared(&self) -> Result<Declared> {
        let kinds = [
            (Statistic::Counts, &self.counts),
            (Statistic::Mean, &self.mean),
            (Statistic::Moments, &self.moments),
        ];
        let given: Vec<_> = kinds
            .into_iter()
            .filter_map(|(kind, names)| Some((kind, names.as_ref()?.all())))
            .collect();
        let Ok([(kind, questions)]) = <[_; 1]>::try_from(given) else {
            return Err(Code::InvalidTerms
                .because("each result needs exactly one of `counts`, `mean` and `moments`"));
        };
        Ok(Declared { kind, questions, by: self.by.as_ref().map(Names::all).unwrap_or_default() })
    }
}

/// Counts of all that can be counted, and then the mean of all that has one.
pub(crate) fn usual_results(questions: &[Question]) -> Vec<Declared> {
    let of = |kind, question: &Question| Declared {
        kind,
        questions: vec![question.name.clone()],
        by: Vec::new(),
    };
    let has_mean = |question: &&Question| match &question.kind {
        Kind::Number { .. } => true,
        Kind::Choice { scores, .. } => !scores.is_empty(),
        Kind::Multiple { .. } => false,
    };
    let counted = questions.iter().filter(|question| !question.labels().is_empty());
    let means = questions.iter().filter(has_mean).map(|question| of(Statistic::Mean, question));
    counted.map(|question| of(Statistic::Counts, question)).chain(means).collect()
}
