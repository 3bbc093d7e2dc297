//! Questionnaires: what is asked, which results are sold, and the slots that hold them.
//!
//! A fitting or a means round is one too: numbers that all must give, and one result over everyone.

mod answers;
mod calibration;
mod codec;
mod layout;
mod overlap;
mod privacy;
mod question;
mod variables;

use serde::Serialize;
use serde::ser::{SerializeMap, Serializer};

pub use self::answers::{Answer, encode_answers};
pub use self::layout::NOISE_CUT;
pub(crate) use self::layout::{Group, Layout, Size, Table};
use self::layout::{Style, lay_out};
pub use self::privacy::MOST_EPSILON;
#[cfg(test)]
pub(crate) use self::privacy::rho;
pub(crate) use self::question::listed;
pub use self::question::{Kind, Question};
pub(crate) use self::variables::Variable;
use super::attribute::Attribute;
use super::limits::{MOST_ATTRIBUTES, WIDEST_SUM, require};
use crate::Result;
use crate::primitives::value_proof::Shape;

/// A mean and a variance give both values of a pair.
const LEAST_GROUP: u32 = 3;
const MOST_GROUPINGS: usize = 3;

/// What a result says of each group. The numbers are part of the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Statistic {
    /// How many chose each option or bin.
    Counts = 1,
    /// One question's mean and variance.
    Mean = 2,
    /// The means and covariances of several.
    Moments = 3,
}

/// A result that a survey sells. Nothing else is ever decrypted.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Declared {
    /// What it says.
    pub kind: Statistic,
    /// The names of the questions that it reports.
    pub questions: Vec<String>,
    /// The names of those that it groups by.
    pub by: Vec<String>,
}

/// How a survey keeps one person's answers out of its results.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Protection {
    /// Figures are exact, and small groups are withheld.
    Withholding {
        /// A group of fewer people is withheld.
        least_group: u32,
        /// Whether results may be sold that can be subtracted from each other.
        allow_overlap: bool,
    },
    /// Each holder adds noise to every slot.
    Noise {
        /// Each slot's scale.
        sigmas: Vec<u64>,
    },
}

/// The part of a round's terms that only a survey has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Survey {
    /// What is asked.
    pub questions: Vec<Question>,
    /// What is sold.
    pub results: Vec<Declared>,
    /// What guards the answers.
    pub protection: Protection,
}

/// With the ε that its reader has derived, which the terms do not hold.
impl Serialize for Survey {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("questions", &self.questions)?;
        map.serialize_entry("results", &self.results)?;
        match &self.protection {
            Protection::Withholding { least_group, allow_overlap } => {
                map.serialize_entry("leastGroup", least_group)?;
                map.serialize_entry("allowOverlap", allow_overlap)?;
            }
            Protection::Noise { .. } => map.serialize_entry("epsilon", &self.epsilon())?,
        }
        map.end()
    }
}

impl Declared {
    fn validate(&self, position: usize) -> Result<()> {
        let refusal = |why: &str| format!("result {} {why}", position + 1);
        let most = if self.kind == Statistic::Moments { MOST_ATTRIBUTES } else { 1 };
        require((1..=most).contains(&self.questions.len()), || {
            refusal("has too few or too many questions")
        })?;
        let most = if self.kind == Statistic::Moments { 0 } else { MOST_GROUPINGS };
        require(self.by.len() <= most, || {
            refusal(
                "has too many questions in `by`: counts and means take up to three, and moments none",
            )
        })?;
        question::require_distinct(&refusal("names"), &self.questions)?;
        question::require_distinct(&refusal("groups by"), &self.by)
    }
}

impl Survey {
    /// What taking part spends, if it is a valid survey with noise.
    pub fn epsilon(&self) -> Option<f64> {
        let Protection::Noise { sigmas } = &self.protection else { return None };
        let (_, layout) =
            self.lay_out().ok().filter(|(_, layout)| layout.bounds.len() == sigmas.len())?;
        Some(privacy::epsilon(privacy::rho(
            &self.questions,
            &layout.tables,
            &privacy::weights(sigmas),
        )))
    }

    fn lay_out(&self) -> Result<(Shape, Layout)> {
        for (what, count) in [("questions", self.questions.len()), ("results", self.results.len())]
        {
            require((1..=MOST_ATTRIBUTES).contains(&count), || {
                format!("a survey has from 1 to {MOST_ATTRIBUTES} {what}, not {count}")
            })?;
        }
        let names: Vec<_> = self.questions.iter().map(|question| question.name.clone()).collect();
        question::require_distinct("the survey asks", &names)?;
        self.questions.iter().try_for_each(Question::validate)?;
        self.results.iter().enumerate().try_for_each(|(at, result)| result.validate(at))?;
        let style = if matches!(self.protection, Protection::Noise { .. }) {
            Style::Noisy
        } else {
            Style::Exact
        };
        lay_out(&self.questions, &self.results, style)
    }

    /// Refuses a survey that cannot work with `most` contributors.
    pub(super) fn compile(&self, most: u32) -> Result<(Shape, Layout)> {
        let (shape, mut layout) = self.lay_out()?;
        match &self.protection {
            Protection::Withholding { least_group, allow_overlap } => {
                require(*least_group >= LEAST_GROUP, || {
                    format!(
                        "`least_group` must be at least {LEAST_GROUP}: a mean and a variance give both values of a pair"
                    )
                })?;
                if !allow_overlap {
                    overlap::require_none(&self.questions, &layout)?;
                }
            }
            Protection::Noise { sigmas } => {
                let is_private = !sigmas.contains(&0)
                    && self.epsilon().is_some_and(|spent| spent <= MOST_EPSILON);
                require(is_private, || {
                    "every slot needs noise, and enough for an ε of at most 8".into()
                })?;
                layout.sigmas.clone_from(sigmas);
            }
        }
        self.require_searchable(&layout, most).map(|()| (shape, layout))
    }

    /// Names the question with the widest range in the first result whose sums could not be found.
    fn require_searchable(&self, layout: &Layout, most: u32) -> Result<()> {
        for table in &layout.tables {
            let room = |slot: usize| {
                let ([low, high], noise) = (layout.bounds[slot], layout.noise_bound(slot) as u128);
                let room = WIDEST_SUM
                    .checked_sub(2 * noise)
                    .map(|room| room / ((high - low) as u128).max(1));
                room.unwrap_or(0) as u64
            };
            let fitting = table.slots.clone().map(room).min().unwrap_or(0);
            require(fitting >= most.into(), || {
                let widest_variable =
                    table.variables.iter().max_by_key(|variable| variable.bounds[1]);
                let name =
                    &self.questions[widest_variable.map_or(0, |variable| variable.question)].name;
                let fitting = match fitting {
                    0 | 1 => String::new(),
                    fitting => format!(", or lower `most_contributors` from {most} to {fitting}"),
                };
                let noise = if layout.sigmas.is_empty() { "" } else { ", or raise `epsilon`" };
                format!(
                    "the sums for “{name}” could exceed 2^46 steps: give it a larger `step` or rounder \
                     `scores`, or a narrower range{fitting}{noise}"
                )
            })?;
        }
        Ok(())
    }
}

/// A fitting round or, without products, a means round.
pub(super) fn compile_fit(
    attributes: &[Attribute],
    with_products: bool,
) -> Result<(Shape, Layout)> {
    let questions: Vec<_> = attributes.iter().map(Question::from).collect();
    let names = attributes.iter().map(|attribute| attribute.name.clone()).collect();
    let everything = Declared { kind: Statistic::Moments, questions: names, by: Vec::new() };
    lay_out(&questions, &[everything], Style::Fit { with_products })
}
