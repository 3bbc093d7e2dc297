//! The results as a buyer reads them. A figure is none where its group is withheld or empty.

use serde::Serialize;

use super::moments::{CrossProducts, nearest};
use super::totals::Totals;
use crate::market::survey::{Group, Kind, Question, Statistic, Table};

/// What one result says.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
#[allow(missing_docs, reason = "docs/surveys.md has the keys")]
pub enum Tabulated {
    Counts { question: String, labels: Vec<String>, groups: Vec<Counted> },
    Mean { question: String, groups: Vec<Averaged> },
    Moments(Related),
}

/// One group's counts.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[allow(missing_docs, reason = "docs/surveys.md has the keys")]
pub struct Counted {
    pub by: Vec<Option<String>>,
    pub size: i64,
    pub withheld: bool,
    pub counts: Option<Vec<i64>>,
    /// Only a binned number has this key.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quartiles: Option<Option<Vec<i64>>>,
}

/// One group's mean.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[allow(missing_docs, reason = "docs/surveys.md has the keys")]
pub struct Averaged {
    pub by: Vec<Option<String>>,
    pub size: i64,
    pub withheld: bool,
    pub mean: Option<f64>,
    pub variance: Option<f64>,
}

/// The means and covariances of those who answered all of some questions.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[allow(missing_docs, reason = "docs/surveys.md has the keys")]
pub struct Related {
    pub names: Vec<String>,
    pub size: i64,
    pub withheld: bool,
    pub mean: Option<Vec<f64>>,
    pub covariance: Option<Vec<Vec<f64>>>,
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

impl Totals<'_> {
    /// Every result, in the order of the terms.
    pub fn results(self) -> Vec<Tabulated> {
        let questions = self.terms.offer().questions();
        self.tables().iter().map(|table| self.tabulate(&questions, table)).collect()
    }

    fn tabulate(self, questions: &[Question], table: &Table) -> Tabulated {
        let question = &questions[table.questions[0]];
        let groupings: Vec<_> = table.by.iter().map(|at| questions[*at].labels()).collect();
        let by = |group: &Group| {
            let label = |(labels, answer): (&Vec<String>, &Option<usize>)| {
                answer.map(|at| labels[at].clone())
            };
            groupings.iter().zip(&group.by).map(label).collect()
        };
        let counted = |group: &Group| {
            let (size, withheld) = (self.size(group), self.is_withheld(table, group));
            let counts = (size > 0 && !withheld).then(|| self.sums[group.sums.clone()].to_vec());
            let is_binned = matches!(question.kind, Kind::Number { .. });
            let quartiles =
                is_binned.then(|| counts.as_ref().map(|counts| quartiles(counts, size)));
            Counted { by: by(group), size, withheld, counts, quartiles }
        };
        let averaged = |group: &Group| {
            let Related { size, withheld, mean, covariance, .. } = self.relate(table, group);
            let (mean, variance) = (mean.map(|all| all[0]), covariance.map(|all| all[0][0]));
            Averaged { by: by(group), size, withheld, mean, variance }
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

    fn relate(self, table: &Table, group: &Group) -> Related {
        let (size, withheld) = (self.size(group), self.is_withheld(table, group));
        let names = table.variables.iter().map(|variable| variable.name.clone()).collect();
        let mut related = Related { names, size, withheld, mean: None, covariance: None };
        if size > 0 && !withheld {
            let figures = CrossProducts::new(self, table, group).figures(nearest);
            (related.mean, related.covariance) = (Some(figures.mean), figures.covariance);
        }
        related
    }
}
