//! What noise will do to a survey's results, in words.

use serde::Serialize;
use tpdm_core::market::offer::Offer;
use tpdm_core::market::survey::Statistic;
use tpdm_core::statistics::forecast::{Forecast, forecast};

use crate::Result;
use crate::words::{rounded, title, with_unit};

/// One result's forecast.
#[derive(Serialize)]
pub struct Foreseen {
    /// The result, in words.
    pub title: String,
    /// Its margins, in words.
    pub margins: String,
    /// The same in figures.
    #[serde(flatten)]
    pub figures: Forecast,
}

impl Foreseen {
    /// One for each result of a survey with noise, with this many contributors.
    pub fn all(offer: &Offer, contributors: u32) -> Result<Vec<Self>> {
        let Some(survey) = &offer.survey else { return Ok(Vec::new()) };
        let foreseen = |(declared, figures): (_, Forecast)| {
            let mean = |(name, error): (&String, &f64)| {
                format!("the mean of {} ±{}", with_unit(survey, name), rounded(*error, 2))
            };
            let mut margins: Vec<_> = match figures.kind {
                Statistic::Counts => vec![format!("each count ±{:.0}", figures.errors[0])],
                _ => figures.names.iter().zip(&figures.errors).map(mean).collect(),
            };
            margins.extend(
                figures
                    .correlation_error
                    .map(|error| format!("a correlation ±{}", rounded(error, 2))),
            );
            let groups = match figures.group_size < f64::from(contributors) {
                true => format!(", in groups of about {:.0}", figures.group_size),
                false => String::new(),
            };
            Self { title: title(declared), margins: margins.join(", ") + &groups, figures }
        };
        Ok(survey.results.iter().zip(forecast(offer, contributors)?).map(foreseen).collect())
    }

    /// What to do about it, if it will be useless.
    pub fn caution(&self, contributors: u32) -> Option<String> {
        self.figures.useless.then(|| {
            format!(
                "With {contributors} contributors, “{}” will be useless: it is mostly noise below about {}. Find more \
                 people, make fewer groups or results, narrow a range, or raise its `weight` or `epsilon`.",
                self.title,
                rounded(self.figures.useful_from as f64, 2)
            )
        })
    }
}
