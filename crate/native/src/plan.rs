//! A round as an operator writes it, in TOML or JSON, with defaults for all but what it asks.

use jiff::{Span, SpanRelativeTo, Timestamp, Unit};
use serde::{Deserialize, Serialize};
use tpdm_core::market::offer::{Attribute, Budget, Disclosure, Offer, Service, Vouchers};
use tpdm_core::market::survey::{Protection, Survey};

pub use crate::number::Number;
use crate::survey_plan::{Asked, Sold, usual_results};
use crate::{Code, Result};

/// One thing that the round asks.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[allow(missing_docs, reason = "docs/operating.md has the table")]
pub struct Question {
    pub name: String,
    #[serde(default)]
    pub unit: String,
    pub min: Number,
    pub max: Number,
    pub step: Option<Number>,
}

impl From<&Attribute> for Question {
    fn from(Attribute { name, unit, min, max, step }: &Attribute) -> Self {
        let [min, max, step] = [min, max, step].map(|number| Number::Text(number.to_string()));
        Self { name: name.clone(), unit: unit.clone(), min, max, step: Some(step) }
    }
}

/// Who may buy.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Buyers {
    /// Any account, for nothing.
    Anyone,
    /// Whoever shows one of the provider's vouchers.
    Vouchers,
}

/// A round file.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[allow(missing_docs, reason = "docs/operating.md has the table")]
pub struct Plan {
    pub title: String,
    #[serde(default)]
    pub description: String,
    pub service: Service,
    #[serde(default)]
    pub disclosure: Disclosure,
    pub closes: Option<String>,
    pub retention: Option<String>,
    pub repeat_every: Option<String>,
    pub least_contributors: Option<u32>,
    pub most_contributors: Option<u32>,
    pub tracing_depth: Option<u8>,
    pub reward: Option<u32>,
    pub budget_total: Option<u32>,
    pub budget_per_consumer: Option<u32>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub attributes: Vec<Question>,
    // A released center refuses keys that it does not know, so these are sent only where they are used.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub buyers: Option<Buyers>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub price: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub questions: Vec<Asked>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub results: Option<Vec<Sold>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub least_group: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub allow_overlap: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub epsilon: Option<Number>,
}

fn seconds(key: &str, text: &str) -> Result<u64> {
    let total = |span: Span| span.total((Unit::Second, SpanRelativeTo::days_are_24_hours()));
    let seconds = text.parse().and_then(total).ok().filter(|seconds| *seconds >= 1.0);
    seconds.map(|seconds| seconds as u64).ok_or_else(|| {
        Code::InvalidTerms.because(format!(
            "`{key}` must be a length of time such as \"7d\" or \"90m\", not “{text}”"
        ))
    })
}

/// A moment, or a length of time from `start`, as seconds since 1970.
pub fn moment_after(start: u64, key: &str, text: &str) -> Result<u64> {
    let hint = |error: crate::Error| {
        error.code.because(format!("{error}; or a moment such as \"2030-01-31T18:00Z\""))
    };
    match text.parse::<Timestamp>() {
        Ok(moment) => Ok(moment.as_second().try_into().unwrap_or(0)),
        Err(_) => Ok(start + seconds(key, text).map_err(hint)?),
    }
}

/// Refuses a round with a least number of contributors below the holders' `floor`.
pub fn require_least(least: u32, floor: u32) -> Result<()> {
    let message = format!(
        "a round needs at least {floor} contributors, or its results could expose them: raise `least_contributors`"
    );
    Code::InvalidTerms.unless(least >= floor, &message)
}

impl Plan {
    /// A plan with every default.
    pub fn new(title: &str, service: Service, attributes: &[Attribute]) -> Self {
        Self {
            title: title.to_owned(),
            description: String::new(),
            service,
            disclosure: Disclosure::default(),
            closes: None,
            retention: None,
            repeat_every: None,
            least_contributors: None,
            most_contributors: None,
            tracing_depth: None,
            reward: None,
            budget_total: None,
            budget_per_consumer: None,
            attributes: attributes.iter().map(Question::from).collect(),
            buyers: None,
            price: None,
            questions: Vec::new(),
            results: None,
            least_group: None,
            allow_overlap: None,
            epsilon: None,
        }
    }

    /// The seconds from one round's opening to the next one's, if it repeats.
    pub fn period(&self) -> Result<Option<u64>> {
        self.repeat_every.as_deref().map(|period| seconds("repeat_every", period)).transpose()
    }

    fn closes_at(&self, start: u64) -> Result<u64> {
        let closes = self.closes.as_deref().or(self.repeat_every.as_deref()).unwrap_or("7d");
        let message = "a round that repeats needs a length of time for `closes`, not a moment";
        Code::InvalidTerms
            .unless(self.repeat_every.is_none() || closes.parse::<Timestamp>().is_err(), message)?;
        moment_after(start, "closes", closes)
    }

    /// The same round, for any account to buy.
    #[must_use]
    pub fn free(self) -> Self {
        Self { buyers: None, price: None, ..self }
    }

    fn vouchers(&self) -> Result<Option<Vouchers>> {
        let takes_them = self.buyers == Some(Buyers::Vouchers);
        Code::InvalidTerms.unless(
            takes_them || self.price.is_none(),
            "nobody pays a `price` without `buyers = \"vouchers\"`",
        )?;
        Ok(takes_them.then(|| Vouchers {
            price: self.price.as_deref().unwrap_or_default().trim().to_owned(),
        }))
    }

    /// What it asks and sells, if it is a survey. Nothing is yet held to a round's limits.
    pub fn survey(&self) -> Result<Option<Survey>> {
        if self.service != Service::Survey {
            let unused = self.questions.is_empty()
                && self.results.is_none()
                && self.least_group.is_none()
                && self.allow_overlap.is_none()
                && self.epsilon.is_none();
            let message = "`questions`, `results` and their settings need `service = \"survey\"`";
            return Code::InvalidTerms.unless(unused, message).map(|()| None);
        }
        let questions = self.questions.iter().map(Asked::question).collect::<Result<Vec<_>>>()?;
        let results = match &self.results {
            Some(results) => results.iter().map(Sold::declared).collect::<Result<_>>()?,
            None => usual_results(&questions),
        };
        let weights = self.results.iter().flatten().map(|result| &result.weight);
        let Some(epsilon) = &self.epsilon else {
            Code::InvalidTerms.unless(
                weights.flatten().count() == 0,
                "a `weight` is a share of `epsilon`, which the file lacks",
            )?;
            let (least_group, allow_overlap) =
                (self.least_group.unwrap_or(5), self.allow_overlap.unwrap_or(false));
            return Ok(Some(Survey {
                questions,
                results,
                protection: Protection::Withholding { least_group, allow_overlap },
            }));
        };
        let message = "with `epsilon` nothing is withheld and results may overlap: leave out `least_group` and `allow_overlap`";
        Code::InvalidTerms
            .unless(self.least_group.is_none() && self.allow_overlap.is_none(), message)?;
        let mut shares = weights
            .map(|weight| weight.as_ref().map_or(Ok(1.0), Number::float))
            .collect::<Result<Vec<_>>>()?;
        shares.resize(results.len(), 1.0);
        Ok(Some(Survey::with_noise(questions, results, &shares, epsilon.float()?)?))
    }

    /// The valid offer for a round that begins at `start`.
    pub fn offer(&self, start: u64) -> Result<Offer> {
        let attribute = |Question { name, unit, min, max, step }: &Question| {
            let step = step.as_ref().map_or(Ok(1.into()), Number::decimal)?;
            Ok(Attribute {
                name: name.clone(),
                unit: unit.clone(),
                min: min.decimal()?,
                max: max.decimal()?,
                step,
            })
        };
        let usual = Budget::usual(self.service, self.disclosure, self.attributes.len());
        let total = self.budget_total.unwrap_or(usual.total);
        self.period()?;
        let closes_at = self.closes_at(start)?;
        let offer = Offer {
            title: self.title.clone(),
            description: self.description.trim().to_owned(),
            service: self.service,
            disclosure: self.disclosure,
            attributes: self.attributes.iter().map(attribute).collect::<Result<_>>()?,
            survey: self.survey()?,
            closes_at,
            erases_at: closes_at
                + seconds("retention", self.retention.as_deref().unwrap_or("90d"))?,
            least_contributors: self.least_contributors.unwrap_or(100),
            most_contributors: self.most_contributors.unwrap_or(100_000),
            tracing_depth: self.tracing_depth.unwrap_or(6),
            reward: self.reward.unwrap_or(1),
            budget: Budget {
                total,
                per_consumer: self.budget_per_consumer.unwrap_or(usual.per_consumer.min(total)),
            },
            vouchers: self.vouchers()?,
        };
        offer.validate()?;
        Ok(offer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn offer(extra: &str) -> Result<Offer> {
        let attributes =
            (0..10).map(|at| format!("{{ name = 'a{at}', min = -1, max = 1, step = 0.1 }},"));
        let text = format!(
            "title = 'T'\nservice = 'matching'\n{extra}\nattributes = [{}]",
            attributes.collect::<String>()
        );
        toml::from_str::<Plan>(&text).unwrap().offer(1000)
    }

    #[test]
    fn defaults() {
        let usual = offer("").unwrap();
        assert_eq!(
            (usual.budget.per_consumer, usual.budget.total, usual.least_contributors),
            (5, 100, 100)
        );
        assert_eq!((usual.closes_at, usual.erases_at), (1000 + 7 * 86_400, 1000 + 97 * 86_400));
        assert_eq!(usual.attributes[0].step.to_string(), "0.1");
        assert_eq!(offer("disclosure = 'distances'").unwrap().budget.total, 5);
        assert_eq!(offer("budget_total = 2").unwrap().budget.per_consumer, 2);
    }

    #[test]
    fn times() {
        assert_eq!(offer("closes = '1h 30m'").unwrap().closes_at, 6400);
        assert_eq!(offer("repeat_every = '2w'").unwrap().closes_at, 1000 + 14 * 86_400);
        assert_eq!(offer("closes = '1970-01-02T01:00+01:00'").unwrap().closes_at, 86_400);
        assert!(offer("closes = 'soon'").unwrap_err().message.contains("`closes` must be"));
        assert!(offer("closes = '2030-01-01T00:00Z'\nrepeat_every = '1d'").is_err());
    }
}
