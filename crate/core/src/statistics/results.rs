//! The results as a buyer reads them. A figure is none where its group is withheld, empty or too noisy.
#![allow(missing_docs, reason = "docs/surveys.md has the keys")]

use serde::Serialize;

pub use super::intervals::Interval;
use super::intervals::{Noisy, around, has_zero};
use super::moments::{CrossProducts, Figures, nearest};
use super::totals::Totals;
use crate::market::survey::{Group, Kind, Question, Statistic, Table};

/// What one result says.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Tabulated {
    Counts { question: String, labels: Vec<String>, groups: Vec<Counted> },
    Mean { question: String, groups: Vec<Averaged> },
    Moments(Related),
}

/// The people behind some figures.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct People {
    pub size: i64,
    pub withheld: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size_interval: Option<Interval>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub too_noisy: Option<bool>,
}

/// One group's counts.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Counted {
    pub by: Vec<Option<String>>,
    #[serde(flatten)]
    pub people: People,
    pub counts: Option<Vec<i64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counts_interval: Option<Vec<Interval>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counts_mostly_noise: Option<Vec<bool>>,
    /// Only a binned number has this key.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quartiles: Option<Option<Vec<i64>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quartiles_interval: Option<Option<Vec<[i64; 2]>>>,
}

/// One group's mean.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Averaged {
    pub by: Vec<Option<String>>,
    #[serde(flatten)]
    pub people: People,
    pub mean: Option<f64>,
    pub variance: Option<f64>,
    #[serde(flatten)]
    pub noise: Option<MeanNoise>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct MeanNoise {
    pub mean_interval: Option<Interval>,
    pub mean_mostly_noise: Option<bool>,
    pub variance_interval: Option<Interval>,
    pub variance_mostly_noise: Option<bool>,
}

/// The means and covariances of those who answered all of some questions.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Related {
    pub names: Vec<String>,
    #[serde(flatten)]
    pub people: People,
    pub mean: Option<Vec<f64>>,
    /// A variance that noise has made negative is none.
    pub covariance: Option<Vec<Vec<Option<f64>>>>,
    #[serde(flatten)]
    pub noise: Option<MomentsNoise>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct MomentsNoise {
    pub mean_interval: Option<Vec<Interval>>,
    pub mean_mostly_noise: Option<Vec<bool>>,
    pub covariance_interval: Option<Vec<Vec<Option<Interval>>>>,
    pub covariance_mostly_noise: Option<Vec<Vec<bool>>>,
}

impl Related {
    /// Moments without intervals; none if there are no `figures`.
    pub fn new(names: Vec<String>, people: People, figures: Option<Figures<f64>>) -> Self {
        let mut related = Self { names, people, mean: None, covariance: None, noise: None };
        if let Some(Figures { mean, covariance }) = figures {
            let row = |(j, row): (usize, Vec<f64>)| {
                (0..).zip(row).map(|(k, value)| (j != k || value >= 0.0).then_some(value)).collect()
            };
            (related.mean, related.covariance) = (
                Some(mean),
                covariance.map(|rows| rows.into_iter().enumerate().map(row).collect()),
            );
        }
        related
    }

    fn measure(&self, noisy: Noisy) -> MomentsNoise {
        let (Some(mean), Some(covariance)) = (&self.mean, &self.covariance) else {
            return MomentsNoise::default();
        };
        let (mut means, mut marks, mut intervals, mut all_marks) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (j, row) in covariance.iter().enumerate() {
            let (interval, mostly_noise) = noisy.mean_interval(j, mean[j]);
            means.push(interval);
            marks.push(mostly_noise);
            let own: Vec<_> = (0..)
                .zip(row)
                .map(|(k, value)| value.map(|value| around(value, noisy.covariance_margin(j, k))))
                .collect();
            all_marks.push(own.iter().map(|interval| interval.is_none_or(has_zero)).collect());
            intervals.push(own);
        }
        MomentsNoise {
            mean_interval: Some(means),
            mean_mostly_noise: Some(marks),
            covariance_interval: Some(intervals),
            covariance_mostly_noise: Some(all_marks),
        }
    }
}

/// The first bins at which the running count reaches a quarter, a half and three quarters of the size.
fn quartiles(counts: &[i64], size: i64) -> Vec<i64> {
    let reach = |quarters| {
        let mut running = 0;
        let reaches = |count: &i64| {
            running += count;
            4 * running >= quarters * size
        };
        counts.iter().position(reaches).unwrap_or(counts.len() - 1) as i64
    };
    (1..=3).map(reach).collect()
}

impl People {
    /// Whether figures can be divided by their number.
    pub(super) fn have_figures(&self) -> bool {
        self.size > 0 && !self.withheld && self.too_noisy != Some(true)
    }
}

impl<'a> Totals<'a> {
    /// Every result, in the order of the terms.
    pub fn results(self) -> Vec<Tabulated> {
        let questions = self.terms.offer().questions();
        self.tables().iter().map(|table| self.tabulate(&questions, table)).collect()
    }

    fn tabulate(self, questions: &[Question], table: &'a Table) -> Tabulated {
        let question = &questions[table.questions[0]];
        let groupings: Vec<_> = table.by.iter().map(|at| questions[*at].labels()).collect();
        let by = |group: &Group| {
            let label = |(labels, answer): (&Vec<String>, &Option<usize>)| {
                answer.map(|at| labels[at].clone())
            };
            groupings.iter().zip(&group.by).map(label).collect()
        };
        let counted = |group| {
            self.count(table, group, by(group), matches!(question.kind, Kind::Number { .. }))
        };
        let averaged = |group| {
            let Related { people, mean, covariance, noise, .. } = self.relate(table, group);
            let noise = noise.map(|noise| MeanNoise {
                mean_interval: noise.mean_interval.map(|all| all[0]),
                mean_mostly_noise: noise.mean_mostly_noise.map(|all| all[0]),
                variance_interval: noise.covariance_interval.and_then(|all| all[0][0]),
                variance_mostly_noise: noise.covariance_mostly_noise.map(|all| all[0][0]),
            });
            Averaged {
                by: by(group),
                people,
                mean: mean.map(|all| all[0]),
                variance: covariance.and_then(|all| all[0][0]),
                noise,
            }
        };
        let (name, groups) = (question.name.clone(), table.groups.iter());
        match table.kind {
            Statistic::Counts => Tabulated::Counts {
                question: name,
                labels: question.labels(),
                groups: groups.map(counted).collect(),
            },
            Statistic::Mean => {
                Tabulated::Mean { question: name, groups: groups.map(averaged).collect() }
            }
            Statistic::Moments => Tabulated::Moments(self.relate(table, &table.groups[0])),
        }
    }

    fn noisy(self, table: &'a Table, group: &'a Group) -> Option<Noisy<'a>> {
        self.terms.offer().has_noise().then_some(Noisy { totals: self, table, group })
    }

    pub(super) fn people(self, table: &'a Table, group: &'a Group) -> People {
        let (size, noisy) = (self.size(group), self.noisy(table, group));
        let withheld = self.is_withheld(table, group);
        People {
            size,
            withheld,
            size_interval: noisy.map(Noisy::size_interval),
            too_noisy: noisy.map(Noisy::is_too_noisy),
        }
    }

    fn count(
        self,
        table: &'a Table,
        group: &'a Group,
        by: Vec<Option<String>>,
        is_binned: bool,
    ) -> Counted {
        let (people, noisy, counts) =
            (self.people(table, group), self.noisy(table, group), &self.sums[group.sums.clone()]);
        let counts_interval: Option<Vec<_>> =
            noisy.map(|noisy| (0..counts.len()).map(|at| noisy.count_interval(at)).collect());
        let of_quartiles = |noisy: Noisy| {
            people
                .have_figures()
                .then(|| [0.25, 0.5, 0.75].map(|share| noisy.quartile_interval(share)).to_vec())
        };
        Counted {
            by,
            counts: (people.have_figures() || noisy.is_some()).then(|| counts.to_vec()),
            counts_mostly_noise: counts_interval
                .as_ref()
                .map(|all| all.iter().map(|[low, _]| *low <= 0.0).collect()),
            counts_interval,
            quartiles: is_binned
                .then(|| people.have_figures().then(|| quartiles(counts, people.size))),
            quartiles_interval: noisy.filter(|_| is_binned).map(of_quartiles),
            people,
        }
    }

    fn relate(self, table: &'a Table, group: &'a Group) -> Related {
        let (people, names) = (
            self.people(table, group),
            table.variables.iter().map(|variable| variable.name.clone()),
        );
        let figures =
            people.have_figures().then(|| CrossProducts::new(self, table, group).figures(nearest));
        let related = Related::new(names.collect(), people, figures);
        Related { noise: self.noisy(table, group).map(|noisy| related.measure(noisy)), ..related }
    }
}
