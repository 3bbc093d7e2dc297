//! One question of a survey, and what makes it valid.

use num_integer::Integer;
use num_traits::ToPrimitive;
use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::market::attribute::{Attribute, check_number};
use crate::market::limits::{MOST_ATTRIBUTES, WIDEST_SUM, check_text, require};
use crate::primitives::decimal::Decimal;
use crate::{Error, Result};

/// What a question takes for an answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A number.
    Number {
        /// Its bounds and step, under the question's name.
        scale: Attribute,
        /// The inner edges of its bins, if it has any. A value on an edge goes above it.
        bins: Vec<Decimal>,
    },
    /// One of some options.
    Choice {
        /// Their labels.
        options: Vec<String>,
        /// What each counts for in a mean; empty if it has none.
        scores: Vec<Decimal>,
    },
    /// Any of some options.
    Multiple {
        /// Their labels.
        options: Vec<String>,
        /// How many may be ticked.
        most: u32,
    },
}

/// One thing that a survey asks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Question {
    /// What results, tables and programs call it.
    pub name: String,
    /// What people are asked; may be empty.
    pub text: String,
    /// Whether it may be left blank.
    pub optional: bool,
    /// What it takes.
    pub kind: Kind,
}

impl From<&Attribute> for Question {
    fn from(attribute: &Attribute) -> Self {
        let kind = Kind::Number { scale: attribute.clone(), bins: Vec::new() };
        Self { name: attribute.name.clone(), text: String::new(), optional: false, kind }
    }
}

/// With the keys of a round file.
impl Serialize for Question {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("name", &self.name)?;
        map.serialize_entry("text", &self.text)?;
        map.serialize_entry("optional", &self.optional)?;
        match &self.kind {
            Kind::Number { scale, bins } => {
                map.serialize_entry("kind", "number")?;
                map.serialize_entry("unit", &scale.unit)?;
                for (key, number) in
                    [("min", &scale.min), ("max", &scale.max), ("step", &scale.step)]
                {
                    map.serialize_entry(key, number)?;
                }
                map.serialize_entry("bins", bins)?;
            }
            Kind::Choice { options, scores } => {
                map.serialize_entry("kind", "choice")?;
                map.serialize_entry("options", options)?;
                map.serialize_entry("scores", scores)?;
            }
            Kind::Multiple { options, most } => {
                map.serialize_entry("kind", "multiple")?;
                map.serialize_entry("options", options)?;
                map.serialize_entry("most", most)?;
            }
        }
        map.end()
    }
}

pub(super) fn require_distinct(subject: &str, names: &[String]) -> Result<()> {
    let twice = names.iter().enumerate().find(|(at, name)| names[..*at].contains(name));
    twice.map_or(Ok(()), |(_, name)| Err(Error::Terms(format!("{subject} “{name}” twice"))))
}

/// The position of the question with this name.
pub(super) fn find(questions: &[Question], name: &str) -> Result<usize, String> {
    questions.iter().position(|question| question.name == name).ok_or_else(|| {
        let names: Vec<_> = questions.iter().map(|question| question.name.clone()).collect();
        format!("no question is named “{name}”: there are {}", listed(&names))
    })
}

pub(crate) fn listed(names: &[String]) -> String {
    format!("“{}”", names.join("”, “"))
}

impl Question {
    /// Its options, or its bins; none for a number that has no bins.
    pub fn labels(&self) -> Vec<String> {
        match &self.kind {
            Kind::Choice { options, .. } | Kind::Multiple { options, .. } => options.clone(),
            Kind::Number { bins, .. } => {
                let (Some(first), Some(last)) = (bins.first(), bins.last()) else {
                    return Vec::new();
                };
                let mut labels = vec![format!("<{first}")];
                labels.extend(bins.windows(2).map(|edges| format!("{}..{}", edges[0], edges[1])));
                labels.push(format!(">={last}"));
                labels
            }
        }
    }

    /// The step at which each bin starts, and then the one after the last; none without bins.
    pub(super) fn bin_starts(&self) -> Vec<u64> {
        let Kind::Number { scale, bins } = &self.kind else { return Vec::new() };
        if bins.is_empty() {
            return Vec::new();
        }
        let start = |edge: &Decimal| {
            let (numerator, denominator) = edge.over(&scale.step);
            (-(-numerator).div_floor(&denominator) - scale.min.in_steps(&scale.step))
                .to_u64()
                .unwrap_or(0)
        };
        let mut starts = vec![0];
        starts.extend(bins.iter().map(start));
        starts.push(scale.range() + 1);
        starts
    }

    /// Whether being in one of its groups says exactly what someone answered.
    pub(crate) fn has_group_of_one_value(&self) -> bool {
        matches!(self.kind, Kind::Choice { .. })
            || self.bin_starts().windows(2).any(|ends| ends[1] - ends[0] == 1)
    }

    pub(super) fn validate(&self) -> Result<()> {
        let name = &self.name;
        let unless = |holds, needs: &str| require(holds, || format!("“{name}” needs {needs}"));
        check_text("a name", name, true)?;
        check_text("a question's text", &self.text.replace('\n', " "), false)?;
        let (numbers, least_options) = match &self.kind {
            Kind::Number { scale, bins } => {
                scale.validate()?;
                unless(
                    u128::from(scale.range()) <= WIDEST_SUM,
                    "a larger `step`, or a narrower range",
                )?;
                unless(
                    self.bin_starts().is_sorted_by(|start, next| start < next),
                    "`bins` that rise from above its minimum to at most its maximum, with a value in each",
                )?;
                (&bins[..], 0)
            }
            Kind::Choice { options, scores } => {
                unless(
                    scores.is_empty() || scores.len() == options.len(),
                    "one score for each option",
                )?;
                (&scores[..], 2)
            }
            Kind::Multiple { options, most } => {
                unless(
                    (1..=options.len().max(1)).contains(&(*most as usize)),
                    "a `most` from 1 to its number of options",
                )?;
                (&[][..], 1)
            }
        };
        numbers.iter().try_for_each(|number| check_number(name, number))?;
        let labels = self.labels();
        unless(labels.len() >= least_options, "more `options`")?;
        unless(labels.len() <= MOST_ATTRIBUTES, "at most 256 options or bins")?;
        labels.iter().try_for_each(|label| check_text("an option", label, true))?;
        require_distinct(&format!("“{name}” offers"), &labels)
    }
}
