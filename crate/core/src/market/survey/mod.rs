//! Questionnaires: what is asked, which results are sold, and the slots that hold them.
//!
//! A fitting or a means round is one too: numbers that all must give, and one result over everyone.

mod answers;
mod codec;
mod layout;
mod overlap;
mod question;
mod variables;

use serde::Serialize;

pub use self::answers::{Answer, encode_answers};
pub(crate) use self::layout::{Group, Layout, Size, Table};
use self::layout::{Style, lay_out};
pub(crate) use self::question::listed;
pub use self::question::{Kind, Question};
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

/// The part of a round's terms that only a survey has.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Survey {
    /// What is asked.
    pub questions: Vec<Question>,
    /// What is sold.
    pub results: Vec<Declared>,
    /// A group of fewer people is withheld.
    pub least_group: u32,
    /// Whether results may be sold that can be subtracted from each other.
    pub allow_overlap: bool,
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
    /// Refuses a survey that cannot work with `most` contributors.
    pub(super) fn compile(&self, most: u32) -> Result<(Shape, Layout)> {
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
        require(self.least_group >= LEAST_GROUP, || {
            format!(
                "`least_group` must be at least {LEAST_GROUP}: a mean and a variance give both values of a pair"
            )
        })?;
        let (shape, layout) = lay_out(&self.questions, &self.results, Style::Exact)?;
        self.require_searchable(&layout, most)?;
        if !self.allow_overlap {
            overlap::require_none(&self.questions, &layout)?;
        }
        Ok((shape, layout))
    }

    /// Names the question with the widest range in the first result whose sums could not be found.
    fn require_searchable(&self, layout: &Layout, most: u32) -> Result<()> {
        for table in &layout.tables {
            let slots = layout.bounds[table.slots.clone()].iter();
            let widest = slots.map(|[low, high]| (high - low) as u128).max().unwrap_or(0);
            require(widest * u128::from(most) <= WIDEST_SUM, || {
                let widest_variable =
                    table.variables.iter().max_by_key(|variable| variable.bounds[1]);
                let name =
                    &self.questions[widest_variable.map_or(0, |variable| variable.question)].name;
                let fitting = match (WIDEST_SUM / widest) as u64 {
                    0 | 1 => String::new(),
                    fitting => format!(", or lower `most_contributors` from {most} to {fitting}"),
                };
                format!(
                    "the sums for “{name}” could exceed 2^46 steps: give it a larger `step` or rounder \
                     `scores`, or a narrower range{fitting}"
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
