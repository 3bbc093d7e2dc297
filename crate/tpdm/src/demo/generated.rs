//! The demo's rounds, and made-up people to fill them. No real person's data is here.

use rand::RngExt;
use rand::seq::IndexedRandom;
use tpdm_core::api::RoundStatus;
use tpdm_core::market::offer::{Attribute, Disclosure, Service};
use tpdm_core::market::survey::Answer;
use tpdm_core::primitives::decimal::Decimal;
use tpdm_native::plan::Plan;

use crate::answers::Answers;
use crate::home::FLOOR;
use crate::{Error, Result};

const PAY_SURVEY: &str = include_str!("../../../../examples/pay.toml");
const COMMUTING_SURVEY: &str = include_str!("../../../../examples/commuting.toml");

/// Each genre, and how three kinds of listener tend to rate it.
const GENRES: [(&str, [f64; 3]); 10] = [
    ("Pop", [8.0, 4.0, 5.0]),
    ("Rock", [5.0, 9.0, 5.0]),
    ("Hip-hop", [8.0, 3.0, 3.0]),
    ("Jazz", [4.0, 4.0, 8.0]),
    ("Classical", [3.0, 4.0, 8.0]),
    ("Electronic", [7.0, 4.0, 4.0]),
    ("Folk", [3.0, 6.0, 7.0]),
    ("Metal", [2.0, 8.0, 2.0]),
    ("Reggae", [6.0, 4.0, 5.0]),
    ("Blues", [4.0, 7.0, 7.0]),
];

/// Roughly normal, with mean 0 and spread 1.
fn noise() -> f64 {
    (0..12).map(|_| rand::rng().random::<f64>()).sum::<f64>() - 6.0
}

/// One of some things, each with its weight.
fn pick<T: Copy>(choices: &[(T, f64)]) -> T {
    choices.choose_weighted(&mut rand::rng(), |(_, weight)| *weight).unwrap_or(&choices[0]).0
}

/// Few work in the field, so that some groups are withheld.
fn member() -> Answers {
    let (role, start) = pick(&[
        (("Engineer", 46_000.0), 5.0),
        (("Designer", 39_000.0), 3.0),
        (("Manager", 62_000.0), 2.5),
    ]);
    let site = pick(&[("Main office", 60.0), ("At home", 38.0), ("In the field", 2.0)]);
    let years = (10.0 + 6.0 * noise()).clamp(0.0, 50.0).round();
    let salary = (start + 1300.0 * years + 7000.0 * noise()).max(18_000.0);
    let content = pick(&[
        (Some("No"), 2.0),
        (Some("Partly"), 4.0),
        (Some("Yes"), (salary / 30_000.0).powi(2)),
        (None, 1.0),
    ]);
    let perks = pick(&[
        (&["Bonus"][..], 3.0),
        (&["Bonus", "Training"], 3.0),
        (&["Car"], 1.0),
        (&["Training"], 2.0),
        (&[], 1.0),
    ]);
    let one = |text: &str| Answer::One(text.into());
    let answers = [
        ("Role", one(role)),
        ("Site", one(site)),
        ("Years", one(&format!("{years:.0}"))),
        ("Salary", one(&format!("{salary:.0}"))),
        ("Content", content.map_or(Answer::Blank, one)),
        ("Perks", Answer::Several(perks.iter().map(ToString::to_string).collect())),
    ];
    answers.map(|(name, answer)| (name.into(), answer)).into()
}

fn commuter() -> Answers {
    let (transport, usual, pace) = pick(&[
        (("On foot or by bicycle", 4.0, 4.0), 3.0),
        (("Bus or train", 22.0, 2.0), 3.5),
        (("Car", 22.0, 1.2), 3.5),
    ]);
    let distance = (usual * (1.0 + 0.55 * noise())).clamp(1.0, 40.0);
    let time = (6.0 + pace * distance + 6.0 * noise()).clamp(5.0, 90.0);
    let answers = [
        ("Transport", transport.into()),
        ("Distance", format!("{distance:.0}")),
        ("Time", format!("{time:.0}")),
    ];
    answers.map(|(name, answer)| (name.into(), Answer::One(answer))).into()
}

/// A kind of round.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Theme {
    Music,
    Energy,
    Pay,
    Commuting,
}

impl Theme {
    pub fn of(service: Service) -> Self {
        match service {
            Service::Matching => Self::Music,
            Service::Fitting | Service::Means => Self::Energy,
            Service::Survey => Self::Pay,
        }
    }

    /// That of one of the demo's own rounds.
    pub fn of_round(round: &RoundStatus) -> Self {
        let is_commuting =
            Self::Commuting.plan("", 0).is_ok_and(|plan| round.title.starts_with(&plan.title));
        if is_commuting { Self::Commuting } else { Self::of(round.service) }
    }

    fn attributes(self) -> Vec<Attribute> {
        let attribute = |name: &str, unit: &str, min: i64, max: i64, step: i32| Attribute {
            name: name.into(),
            unit: unit.into(),
            min: min.into(),
            max: max.into(),
            step: Decimal::power_of_ten(step),
        };
        match self {
            Self::Music => GENRES.iter().map(|(name, _)| attribute(name, "", 0, 10, 0)).collect(),
            Self::Energy => vec![
                attribute("Floor area", "m²", 10, 500, 0),
                attribute("Electricity per year", "kWh", 0, 20_000, 1),
                attribute("Heating per year", "kWh", 0, 60_000, 2),
                attribute("Coldest month outside", "°C", -30, 20, -1),
            ],
            Self::Pay | Self::Commuting => Vec::new(),
        }
    }

    /// A round that says in its terms how many of its contributors are generated.
    pub fn plan(self, occasion: &str, generated: usize) -> Result<Plan> {
        let plan = match self {
            Self::Music => Plan {
                description: "Rate each kind of music from 0 to 10.".into(),
                disclosure: Disclosure::Blind,
                budget_per_consumer: Some(10),
                ..Plan::new("Music taste", Service::Matching, &self.attributes())
            },
            Self::Energy => Plan {
                description: "Give your home's size and what it uses in a year.".into(),
                ..Plan::new("Household energy", Service::Fitting, &self.attributes())
            },
            Self::Pay => Plan {
                description: "What our members earn.".into(),
                ..toml::from_str(PAY_SURVEY).map_err(Error::internal)?
            },
            Self::Commuting => toml::from_str(COMMUTING_SURVEY).map_err(Error::internal)?,
        };
        Ok(Plan {
            title: format!("{}: {occasion}", plan.title),
            description: format!(
                "{} This is a demonstration: {generated} of its contributors are generated, not real people.",
                plan.description
            ),
            least_contributors: Some(FLOOR),
            reward: Some(5),
            ..plan.free()
        })
    }

    /// One made-up person's answers.
    pub fn person(self) -> Answers {
        let values = match self {
            Self::Pay => return member(),
            Self::Commuting => return commuter(),
            Self::Music => {
                let kind = rand::rng().random_range(0..3);
                GENRES.iter().map(|(_, tastes)| tastes[kind] + 1.6 * noise()).collect()
            }
            Self::Energy => {
                let (area, cold) = (105.0 + 30.0 * noise(), -1.0 + 4.5 * noise());
                vec![
                    area,
                    1100.0 + 22.0 * area + 650.0 * noise(),
                    area * (115.0 - 5.0 * cold) + 2000.0 * noise(),
                    cold,
                ]
            }
        };
        let fit = |(Attribute { name, min, max, .. }, value): (Attribute, f64)| {
            let value: Decimal = format!("{value:.2}").parse().unwrap_or_else(|_| min.clone());
            (name, Answer::One(value.clamp(min, max).to_string()))
        };
        self.attributes().into_iter().zip(values).map(fit).collect()
    }
}
