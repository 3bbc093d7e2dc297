//! Statistics, for people.

use tpdm_core::market::offer::Attribute;
use tpdm_core::market::survey::{Declared, Kind, Statistic, Survey};
use tpdm_core::statistics::moments::Figures;
use tpdm_core::statistics::results::{Averaged, Counted, Related, Tabulated};

use super::{figure, table};

fn with_unit(name: &str, unit: &str) -> String {
    if unit.is_empty() { name.to_owned() } else { format!("{name} ({unit})") }
}

fn moments_table(
    names: impl Iterator<Item = String>,
    mean: &[f64],
    covariance: Option<&Vec<Vec<f64>>>,
) -> String {
    let mut rows = vec![
        ["", "mean"]
            .into_iter()
            .chain(covariance.map(|_| "covariance"))
            .map(String::from)
            .collect(),
    ];
    for (at, name) in names.enumerate() {
        let figures = [&mean[at]].into_iter().chain(covariance.iter().flat_map(|rows| &rows[at]));
        rows.push([name].into_iter().chain(figures.copied().map(figure)).collect());
    }
    table(&rows)
}

pub fn describe_fit(attributes: &[Attribute], fit: &Figures<f64>, contributors: usize) -> String {
    let names = attributes.iter().map(|Attribute { name, unit, .. }| with_unit(name, unit));
    format!(
        "Fitted to {contributors} contributors:\n{}",
        moments_table(names, &fit.mean, fit.covariance.as_ref())
    )
}

/// Such as "Mean of Salary, by Role".
pub fn title(Declared { kind, questions, by }: &Declared) -> String {
    let what = match kind {
        Statistic::Counts => "Counts",
        Statistic::Mean => "Mean",
        Statistic::Moments => "Means and covariances",
    };
    let by = if by.is_empty() { String::new() } else { format!(", by {}", by.join(" and ")) };
    format!("{what} of {}{by}", questions.join(", "))
}

/// Why a group has no figures.
fn absence(survey: &Survey, size: i64) -> String {
    let least = survey.least_group;
    match size {
        0 => "nobody".into(),
        _ if size < least.into() => format!("withheld: fewer than {least} people"),
        _ => format!("withheld: it would single out fewer than {least} people"),
    }
}

/// A line for each group: its labels, its size, and its figures or why it has none.
fn groups_table<'a>(
    (survey, declared): (&Survey, &Declared),
    headings: Vec<String>,
    groups: impl Iterator<Item = (&'a [Option<String>], i64, Option<Vec<String>>)>,
) -> String {
    let (mut rows, mut remarks) = (
        vec![[declared.by.clone(), vec!["people".into()], headings].concat()],
        vec![String::new()],
    );
    for (by, size, figures) in groups {
        let labels = by.iter().map(|label| label.clone().unwrap_or("(blank)".into()));
        remarks.push(if figures.is_none() {
            format!("  {}", absence(survey, size))
        } else {
            String::new()
        });
        rows.push(labels.chain([size.to_string()]).chain(figures.into_iter().flatten()).collect());
    }
    // A remark is no cell, or it would widen a column of figures.
    table(&rows).lines().zip(remarks).map(|(line, remark)| format!("{line}{remark}\n")).collect()
}

fn describe_result(survey: &Survey, declared: &Declared, result: &Tabulated) -> String {
    match result {
        Tabulated::Counts { labels, groups, .. } => {
            let median = groups[0].quartiles.as_ref().map(|_| "median".to_owned());
            let cells = |Counted { counts, quartiles, .. }: &Counted| {
                let median =
                    quartiles.iter().flatten().map(|bins| labels[bins[1] as usize].clone());
                counts
                    .as_ref()
                    .map(|counts| counts.iter().map(i64::to_string).chain(median).collect())
            };
            let groups = groups.iter().map(|group| (&group.by[..], group.size, cells(group)));
            groups_table((survey, declared), labels.iter().cloned().chain(median).collect(), groups)
        }
        Tabulated::Mean { question, groups } => {
            let cells = |Averaged { mean, variance, .. }: &Averaged| {
                mean.map(|mean| {
                    [mean].into_iter().chain(variance.map(f64::sqrt)).map(figure).collect()
                })
            };
            let groups = groups.iter().map(|group| (&group.by[..], group.size, cells(group)));
            groups_table(
                (survey, declared),
                vec![with_unit("mean", unit(survey, question)), "deviation".into()],
                groups,
            )
        }
        Tabulated::Moments(Related { names, size, mean: Some(mean), covariance, .. }) => {
            let names = names.iter().map(|name| with_unit(name, unit(survey, name)));
            format!("{size} people\n{}", moments_table(names, mean, covariance.as_ref()))
        }
        Tabulated::Moments(Related { size, .. }) => {
            format!("{size} people  {}\n", absence(survey, *size))
        }
    }
}

fn unit<'a>(survey: &'a Survey, name: &str) -> &'a str {
    match survey
        .questions
        .iter()
        .find(|question| question.name == name)
        .map(|question| &question.kind)
    {
        Some(Kind::Number { scale, .. }) => &scale.unit,
        _ => "",
    }
}

pub fn describe_results(survey: &Survey, results: &[Tabulated], contributors: usize) -> String {
    let describe = |(declared, result)| {
        format!("\n{}\n{}", title(declared), describe_result(survey, declared, result))
    };
    format!("{contributors} contributors.\n")
        + &survey.results.iter().zip(results).map(describe).collect::<String>()
}
