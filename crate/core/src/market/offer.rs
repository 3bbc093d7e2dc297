//! What an operator chooses for a round, and the limits on that choice.

use serde::{Deserialize, Serialize};

pub use super::attribute::Attribute;
pub use super::limits::{MOST_ATTRIBUTES, MOST_TEXT_BYTES};
use super::limits::{check_text, require};
pub use super::services::Service;
use super::survey::{Layout, Protection, Question, Survey};
use crate::primitives::decimal::Decimal;
use crate::primitives::value_proof::Shape;
use crate::{Error, Result};

/// The most contributors in a round.
pub const MOST_CONTRIBUTORS: u32 = 10_000_000;

/// The last second of the year 9999.
const LATEST_TIME: u64 = 253_402_300_799;

/// What a query reveals, and to whom.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Disclosure {
    /// Match or no match, for each contributor.
    #[default]
    Matches = 1,
    /// Each contributor's squared distance.
    Distances = 2,
    /// Match or no match. The center reads the distances only once they are shuffled.
    Blind = 3,
}

impl Service {
    /// Whether everything that is decrypted stays small enough to be found, at this step.
    fn fits(self, most: u32, attributes: &[Attribute], step: &Decimal) -> bool {
        let ranges: Vec<_> = attributes.iter().map(|one| u128::from(one.range_at(step))).collect();
        self.rules().fits(most, &ranges)
    }

    /// The finest power of ten, no finer than `finest`, that these attributes could share as their
    /// step in a round of `most` contributors.
    pub fn step_that_fits(self, most: u32, attributes: &[Attribute], finest: &Decimal) -> Decimal {
        let mut exponent = -(finest.places() as i32);
        loop {
            let step = Decimal::power_of_ten(exponent);
            if step >= *finest && self.fits(most, attributes, &step) {
                return step;
            }
            exponent += 1;
        }
    }
}

/// How many queries a matching round answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Budget {
    /// For all consumers together.
    pub total: u32,
    /// For any one consumer.
    pub per_consumer: u32,
}

impl Budget {
    /// The budget of a round that takes no queries.
    pub const NONE: Self = Self { total: 0, per_consumer: 0 };

    /// The default: low, since every answer tells something of every profile.
    pub fn usual(service: Service, disclosure: Disclosure, attributes: usize) -> Self {
        let total = match disclosure {
            _ if !service.takes_queries() => return Self::NONE,
            Disclosure::Matches | Disclosure::Blind => 100,
            Disclosure::Distances => (attributes as u32 / 2).max(1),
        };
        Self { total, per_consumer: total.min(5) }
    }
}

/// What a round has whose provider serves only a buyer who shows one of its vouchers.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "buyers", rename = "vouchers")]
pub struct Vouchers {
    /// What one costs and where to get it, in words; may be empty.
    pub price: String,
}

/// The part of a round's terms that the operator writes. Times are seconds since 1970.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Offer {
    /// The round's name.
    pub title: String,
    /// What contributors should know; may be empty.
    pub description: String,
    /// What is sold.
    pub service: Service,
    /// What a query reveals. Only matching rounds depart from the default.
    pub disclosure: Disclosure,
    /// What is asked, unless it is a survey.
    pub attributes: Vec<Attribute>,
    /// What a survey asks and sells.
    #[serde(flatten)]
    pub survey: Option<Survey>,
    /// When collection ends at the latest.
    pub closes_at: u64,
    /// When the holders erase the round's keys.
    pub erases_at: u64,
    /// With fewer contributors, the round is aborted.
    pub least_contributors: u32,
    /// With this many contributors, the round is full.
    pub most_contributors: u32,
    /// How many levels deep a failed batch is traced at first.
    pub tracing_depth: u8,
    /// The credits for one sealed contribution.
    pub reward: u32,
    /// How many queries are answered.
    pub budget: Budget,
    /// Without them, any account buys for nothing.
    #[serde(flatten)]
    pub vouchers: Option<Vouchers>,
}

impl Offer {
    /// The earliest format that can say all this. Every client of that format can use the round.
    pub fn version(&self) -> u8 {
        if self.is_blind() || self.vouchers.is_some() { 2 } else { self.service.version() }
    }

    /// Whether a contribution can be withdrawn or replaced until the close.
    pub fn allows_withdrawal(&self) -> bool {
        self.is_blind() || self.survey.is_some()
    }

    /// Whether queries are answered by blind matching.
    pub fn is_blind(&self) -> bool {
        self.disclosure == Disclosure::Blind
    }

    /// Whether it is a survey that withholds small groups.
    pub fn withholds(&self) -> bool {
        self.survey.is_some() && !self.has_noise()
    }

    /// Whether both holders add noise to its sums.
    pub fn has_noise(&self) -> bool {
        matches!(self.survey, Some(Survey { protection: Protection::Noise { .. }, .. }))
    }

    /// What is asked, with each attribute as a question.
    pub fn questions(&self) -> Vec<Question> {
        match &self.survey {
            Some(survey) => survey.questions.clone(),
            None => self.attributes.iter().map(Question::from).collect(),
        }
    }

    /// Refuses what no round may be.
    pub fn validate(&self) -> Result<()> {
        self.compile().map(drop)
    }

    /// What a submission to a valid round proves, and where any statistics stand in its slots.
    pub(crate) fn compile(&self) -> Result<(Shape, Layout)> {
        check_text("the title", &self.title, true)?;
        check_text("the description", &self.description.replace('\n', " "), false)?;
        self.vouchers
            .iter()
            .try_for_each(|vouchers| check_text("the price", &vouchers.price, false))?;
        let (least, most) = (self.least_contributors, self.most_contributors);
        require(2 <= least && least <= most && most <= MOST_CONTRIBUTORS, || {
            format!(
                "a round takes from 2 to {MOST_CONTRIBUTORS} contributors, and its least \
                 ({least}) cannot be above its most ({most})"
            )
        })?;
        require(self.closes_at < self.erases_at && self.erases_at <= LATEST_TIME, || {
            "retention must end after the round closes, and before the year 10000".into()
        })?;
        require(self.tracing_depth > 0, || "the tracing depth must be at least 1".into())?;
        let Budget { total, per_consumer } = self.budget;
        if self.service.takes_queries() {
            require(1 <= per_consumer && per_consumer <= total, || {
                "the budget per consumer must be at least 1, and within the total budget".into()
            })?;
        } else {
            require(self.budget == Budget::NONE && self.disclosure == Disclosure::Matches, || {
                "only a matching round has a query budget or a disclosure mode".into()
            })?;
        }
        match (&self.survey, self.service == Service::Survey && self.attributes.is_empty()) {
            (Some(survey), true) => survey.compile(most),
            (None, _) if self.service != Service::Survey => {
                self.validate_attributes()?;
                self.service.rules().compile(&self.attributes)
            }
            _ => Err(Error::Terms(
                "a survey has `questions`, and any other round `attributes`".into(),
            )),
        }
    }

    fn validate_attributes(&self) -> Result<()> {
        let (rules, count) = (self.service.rules(), self.attributes.len());
        let limit = rules.most_attributes();
        require((1..=limit).contains(&count), || {
            format!("a round of this kind has from 1 to {limit} attributes, not {count}")
        })?;
        for (at, attribute) in self.attributes.iter().enumerate() {
            attribute.validate()?;
            let name = &attribute.name;
            let is_new = self.attributes[..at].iter().all(|earlier| earlier.name != *name);
            require(is_new, || format!("two attributes are named “{name}”"))?;
        }
        self.attributes.chunks(self.service.sharing_a_step(count)).try_for_each(|group| {
            let Attribute { name, step, .. } = &group[0];
            require(group.iter().all(|attribute| attribute.step == *step), || {
                "the attributes of a matching round must all have the same step".into()
            })?;
            require(self.service.fits(self.most_contributors, group, step), || {
                let fitting = self.service.step_that_fits(self.most_contributors, group, step);
                let cause = rules.overflow(name);
                let mut fewer =
                    (1..=MOST_CONTRIBUTORS.ilog10()).rev().map(|zeros| 10u32.pow(zeros));
                let fewer = fewer
                    .find(|most| self.service.fits(*most, group, step))
                    .map(|most| format!(", and so would `most_contributors = {most}`"));
                format!(
                    "with a step of {step}, {cause}: a step of {fitting} would fit{}",
                    fewer.unwrap_or_default()
                )
            })
        })
    }
}
