//! Least squares from the moments.

use super::*;
use crate::statistics::regression::{Regression, regress};

fn fit(offer: Offer, lines: &[&str], formula: &str) -> Result<Regression, String> {
    let terms = terms(offer);
    let totals = Totals { terms: &terms, count: lines.len() as u32, sums: &add_up(&terms, lines) }
        .to_bytes();
    regress(&totals, formula).map_err(|error| error.to_string())
}

#[test]
fn a_line_whose_figures_are_known() {
    // y = 2.2 + 0.6·x leaves 2.4 of a total of 6. Here x is in tenths, and both start below zero.
    let mut offer = offer(Service::Fitting, &[10, 10]);
    for (attribute, (name, step)) in
        offer.attributes.iter_mut().zip([("x + y", "0.1"), ("y", "0.5")])
    {
        (attribute.name, attribute.min, attribute.step) =
            (name.into(), (-3).into(), step.parse().unwrap());
    }
    let line = fit(offer, &["0.1 2", "0.2 4", "0.3 5", "0.4 4", "0.5 5"], " y~x + y ").unwrap();
    assert_eq!(
        (line.names, line.coefficients, line.r_squared),
        (vec!["intercept".into(), "x + y".into()], vec![2.2, 6.0], 0.6)
    );
    assert_eq!(line.standard_errors, [0.88f64.sqrt(), 8f64.sqrt()]);
}

const PEOPLE: [&str; 9] = [
    "10 1 2 a 7",
    "12 2 4 a 7",
    "14 3 6 a 7",
    "21 1 2 b 7",
    "25 3 6 b 7",
    "29 5 10 b 7",
    "5 1 2 c 7",
    "7 2 4 c 7",
    "13 5 10 c 7",
];

fn people(formula: &str, lines: &[&str]) -> Result<Regression, String> {
    let whole = |name| number(name, [0, 99, 1], &[]);
    let questions =
        [whole("Pay"), whole("Years"), whole("Twice"), choice("Role", "a b c", &[]), whole("Same")];
    fit(
        survey(&questions, &["moments Years Twice", "moments Pay Years Twice Role Same"]),
        lines,
        formula,
    )
}

#[test]
fn a_choice_stands_for_its_options() {
    let line = people("Pay ~ Role + Years", &PEOPLE).unwrap();
    assert_eq!(line.names, ["intercept", "Role=b", "Role=c", "Years"]);
    assert_eq!((line.coefficients, line.r_squared), (vec![8.0, 11.0, -5.0, 2.0], 1.0));
    assert_eq!(people("Role=b ~ Role=c", &PEOPLE).unwrap().coefficients, [0.5, -0.5]);
}

#[test]
fn what_cannot_be_fitted_is_named() {
    for (formula, cause) in [
        ("Pay ~ Years + Role + Twice", "“Years”, “Twice” are collinear"),
        ("Pay ~ Same", "“Same” is the same for everyone"),
        ("Same ~ Pay", "“Same” is the same for everyone"),
        ("Pay ~ Pay", "“Pay” is in the formula twice"),
        ("Role ~ Pay", "name one option"),
        ("Pay ~ Yeras", "“Pay”, “Years”"),
        ("Pay ~", "must be written as"),
        ("Pay + Years", "must be written as"),
        ("Pay ~ Years ~ Twice", "must be written as"),
    ] {
        let refusal = people(formula, &PEOPLE).unwrap_err();
        assert!(refusal.contains(cause), "{formula}: {refusal}");
    }
    assert!(people("Pay ~ Years", &PEOPLE[..7]).unwrap_err().contains("withheld"));
    assert!(people("Pay ~ Years + Same", &PEOPLE[..3]).unwrap_err().contains("more than 3 people"));
    assert!(
        fit(offer(Service::Means, &[1, 1]), &["0 1"], "a ~ b")
            .unwrap_err()
            .contains("no regression")
    );
}
