//! A survey's parts and figures, for people.

use tpdm_core::market::survey::{Declared, Kind, Statistic, Survey};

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

/// A variable's name, with its unit if it has one.
pub fn with_unit(survey: &Survey, name: &str) -> String {
    match survey
        .questions
        .iter()
        .find(|question| question.name == name)
        .map(|question| &question.kind)
    {
        Some(Kind::Number { scale, .. }) if !scale.unit.is_empty() => {
            format!("{name} ({})", scale.unit)
        }
        _ => name.to_owned(),
    }
}

/// So many significant digits, without an exponent.
pub fn rounded(value: f64, digits: usize) -> String {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value).to_string()
}

/// What ε means to a contributor. Even odds rise to at most `e^ε` to 1.
pub fn meaning_of_epsilon(epsilon: f64) -> String {
    let sure = (100.0 / (1.0 + (-epsilon).exp())).ceil();
    let limit = if sure < 100.0 {
        format!("can be at most {sure}% sure")
    } else {
        "could be all but sure".into()
    };
    format!(
        "Noise is added to every figure (ε = {epsilon}): someone who was torn between two answers that you might have \
         given {limit} afterwards, even knowing everyone else's."
    )
}
