//! Statistics, for people.

use tpdm_core::market::offer::Attribute;
use tpdm_core::market::survey::{Declared, Protection, Survey};
use tpdm_core::statistics::moments::Figures;
use tpdm_core::statistics::results::{Averaged, Counted, Interval, People, Related, Tabulated};
use tpdm_native::words::{rounded, title, with_unit};

use super::{figure, table};

/// A figure with the margin and the mark that any noise gives it.
pub fn with_margin(value: f64, interval: Option<Interval>, mostly_noise: bool) -> String {
    let Some([low, high]) = interval else { return figure(value) };
    let margin = (high - value).max(value - low);
    let digits = (value.abs() / margin).log10().clamp(0.0, 4.0) as usize + 2;
    let shown = if value.fract() == 0.0 { figure(value) } else { rounded(value, digits) };
    format!("{shown} ±{}{}", rounded(margin, 2), if mostly_noise { "*" } else { "" })
}

fn moments_table(names: impl Iterator<Item = String>, related: &Related) -> String {
    let headings =
        ["", "mean"].into_iter().chain(related.covariance.as_ref().map(|_| "covariance"));
    let (mut rows, noise) =
        (vec![headings.map(String::from).collect()], related.noise.clone().unwrap_or_default());
    for (j, (name, mean)) in names.zip(related.mean.iter().flatten()).enumerate() {
        let mean = with_margin(
            *mean,
            noise.mean_interval.as_ref().map(|all| all[j]),
            noise.mean_mostly_noise.as_ref().is_some_and(|all| all[j]),
        );
        let covariance = |(k, value): (usize, &Option<f64>)| {
            let interval = noise.covariance_interval.as_ref().and_then(|all| all[j][k]);
            let mostly_noise = noise.covariance_mostly_noise.as_ref().is_some_and(|all| all[j][k]);
            value.map_or("*".into(), |value| with_margin(value, interval, mostly_noise))
        };
        let own = related.covariance.iter().flat_map(|rows| &rows[j]);
        rows.push([name, mean].into_iter().chain(own.enumerate().map(covariance)).collect());
    }
    table(&rows)
}

pub fn describe_fit(attributes: &[Attribute], fit: &Figures<f64>, contributors: usize) -> String {
    let name = |Attribute { name, unit, .. }: &Attribute| {
        if unit.is_empty() { name.clone() } else { format!("{name} ({unit})") }
    };
    let related = Related::new(Vec::new(), People::default(), Some(fit.clone()));
    format!(
        "Fitted to {contributors} contributors:\n{}",
        moments_table(attributes.iter().map(name), &related)
    )
}

fn size(people: &People) -> String {
    with_margin(people.size as f64, people.size_interval.filter(|[low, high]| low < high), false)
}

/// Why a group has no figures.
fn absence(survey: &Survey, people: &People) -> String {
    match survey.protection {
        Protection::Noise { .. } => "too few people to tell from the noise".into(),
        _ if people.size == 0 => "nobody".into(),
        Protection::Withholding { least_group, .. } if people.size < least_group.into() => {
            format!("withheld: fewer than {least_group} people")
        }
        Protection::Withholding { least_group, .. } => {
            format!("withheld: it would single out fewer than {least_group} people")
        }
    }
}

/// A line for each group: its labels, its size, and its figures or why it has none.
fn groups_table<'a>(
    (survey, declared): (&Survey, &Declared),
    headings: Vec<String>,
    groups: impl Iterator<Item = (&'a [Option<String>], &'a People, Option<Vec<String>>)>,
) -> String {
    let mut rows = vec![[declared.by.clone(), vec!["people".into()], headings].concat()];
    let mut remarks = vec![String::new()];
    for (by, people, figures) in groups {
        let labels = by.iter().map(|label| label.clone().unwrap_or("(blank)".into()));
        remarks.push(if figures.is_none() {
            format!("  {}", absence(survey, people))
        } else {
            String::new()
        });
        rows.push(labels.chain([size(people)]).chain(figures.into_iter().flatten()).collect());
    }
    // A remark is no cell, or it would widen a column of figures.
    table(&rows).lines().zip(remarks).map(|(line, remark)| format!("{line}{remark}\n")).collect()
}

fn count_cells(group: &Counted, labels: &[String]) -> Option<Vec<String>> {
    let count = |(at, count): (usize, &i64)| {
        let mostly_noise = group.counts_mostly_noise.as_ref().is_some_and(|all| all[at]);
        with_margin(*count as f64, group.counts_interval.as_ref().map(|all| all[at]), mostly_noise)
    };
    let median = group.quartiles.iter().flatten().map(|bins| labels[bins[1] as usize].clone());
    Some(group.counts.as_ref()?.iter().enumerate().map(count).chain(median).collect())
}

fn mean_cells(Averaged { mean, variance, noise, .. }: &Averaged) -> Option<Vec<String>> {
    let noise = noise.clone().unwrap_or_default();
    let interval = noise.variance_interval.map(|ends| ends.map(|end| end.max(0.0).sqrt()));
    let deviation = |variance: f64| {
        with_margin(variance.sqrt(), interval, noise.variance_mostly_noise == Some(true))
    };
    Some(vec![
        with_margin((*mean)?, noise.mean_interval, noise.mean_mostly_noise == Some(true)),
        variance.map_or("*".into(), deviation),
    ])
}

fn describe_result(survey: &Survey, declared: &Declared, result: &Tabulated) -> String {
    match result {
        Tabulated::Counts { labels, groups, .. } => {
            let median = groups[0].quartiles.as_ref().map(|_| "median".to_owned());
            let groups = groups
                .iter()
                .map(|group| (&group.by[..], &group.people, count_cells(group, labels)));
            groups_table((survey, declared), labels.iter().cloned().chain(median).collect(), groups)
        }
        Tabulated::Mean { question, groups } => {
            let groups =
                groups.iter().map(|group| (&group.by[..], &group.people, mean_cells(group)));
            let mean = with_unit(survey, question).replacen(question, "mean", 1);
            groups_table((survey, declared), vec![mean, "deviation".into()], groups)
        }
        Tabulated::Moments(related @ Related { names, people, mean: Some(_), .. }) => {
            let names = names.iter().map(|name| with_unit(survey, name));
            format!("{} people\n{}", size(people), moments_table(names, related))
        }
        Tabulated::Moments(Related { people, .. }) => {
            format!("{} people  {}\n", size(people), absence(survey, people))
        }
    }
}

pub fn describe_results(survey: &Survey, results: &[Tabulated], contributors: usize) -> String {
    let describe = |(declared, result)| {
        format!("\n{}\n{}", title(declared), describe_result(survey, declared, result))
    };
    let noise = survey.epsilon().map(|epsilon| {
        format!(" Noise was added (ε = {epsilon}): ± gives its 95% margin, and * marks a figure that is mostly noise.")
    });
    format!("{contributors} contributors.{}\n", noise.unwrap_or_default())
        + &survey.results.iter().zip(results).map(describe).collect::<String>()
}
