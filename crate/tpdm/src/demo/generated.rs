//! The demo's rounds, and made-up people to fill them. No real person's data is here.

use rand::RngExt;
use tpdm_core::market::offer::{Attribute, Disclosure, Service};
use tpdm_core::primitives::decimal::Decimal;
use tpdm_native::plan::Plan;

use crate::home::FLOOR;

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

/// The ratings that the first kind of listener tends to give.
pub fn typical_listener() -> Vec<Decimal> {
    GENRES.iter().map(|(_, tastes)| (tastes[0] as i64).into()).collect()
}

/// A kind of round.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Theme {
    Music,
    Energy,
}

impl Theme {
    pub fn of(service: Service) -> Self {
        if service == Service::Matching { Self::Music } else { Self::Energy }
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
        }
    }

    /// A round that says in its terms how many of its contributors are generated.
    pub fn plan(self, occasion: &str, generated: usize) -> Plan {
        let (title, service, asks) = match self {
            Self::Music => {
                ("Music taste", Service::Matching, "Rate each kind of music from 0 to 10.")
            }
            Self::Energy => (
                "Household energy",
                Service::Fitting,
                "Give your home's size and what it uses in a year.",
            ),
        };
        Plan {
            description: format!(
                "{asks} This is a demonstration: {generated} of its contributors are generated, not real people."
            ),
            least_contributors: Some(FLOOR),
            disclosure: if self == Self::Music { Disclosure::Blind } else { Disclosure::default() },
            reward: Some(5),
            budget_per_consumer: (self == Self::Music).then_some(10),
            ..Plan::new(&format!("{title}: {occasion}"), service, &self.attributes())
        }
    }

    /// One made-up person's values.
    pub fn person(self) -> Vec<Decimal> {
        let values = match self {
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
        let fit = |(Attribute { min, max, step, .. }, value): (Attribute, f64)| {
            format!("{value:.2}")
                .parse()
                .unwrap_or_else(|_| min.clone())
                .clamp(min, max)
                .rounded_to(&step)
        };
        self.attributes().into_iter().zip(values).map(fit).collect()
    }
}
