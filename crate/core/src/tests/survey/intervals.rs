//! Intervals and forecasts against many draws of the real sampler, without the cryptography.

use rand::RngExt;
use rayon::prelude::*;

use super::*;
use crate::primitives::transcript::Transcript;
use crate::statistics::forecast::forecast;
use crate::statistics::noise::drawing::sample;
use crate::statistics::regression::regress;

const PEOPLE: u32 = 6000;
const DRAWS: u32 = 1000;

/// A round's terms, and its totals without noise.
fn population(results: &[&str], epsilon: f64) -> (Terms, Vec<i64>) {
    let questions = [
        number("Pay", [0, 100, 1], &[40, 60]),
        number("Years?", [0, 40, 1], &[]),
        choice("Role", "a b c", &[]),
    ];
    let terms =
        terms(Offer { most_contributors: PEOPLE, ..noisy(survey(&questions, results), epsilon) });
    let rng = &mut rng(7);
    let person = |_| {
        let (years, role) = (rng.random_range(0..=40), rng.random_range(0..5) / 2);
        let pay = years + 12 * role + rng.random_range(0..=36);
        let years = if rng.random_bool(0.1) { "-".into() } else { years.to_string() };
        format!("{pay} {years} {}", ["a", "b", "c"][role])
    };
    let sums = add_up(&terms, &(0..PEOPLE).map(person).collect::<Vec<_>>());
    (terms, sums)
}

fn with_two_noises(terms: &Terms, sums: &[i64], seed: u32) -> Vec<i64> {
    let stream = &mut Transcript::new("test", &seed.to_be_bytes());
    sums.iter()
        .zip(&terms.layout.sigmas)
        .map(|(sum, sigma)| sum + sample(*sigma, stream) + sample(*sigma, stream))
        .collect()
}

/// What `read` makes of the true totals, and of each draw.
fn draws(
    (terms, sums): &(Terms, Vec<i64>),
    read: impl Fn(Totals) -> Value + Sync,
) -> (Value, Vec<Value>) {
    let read = |sums: &[i64]| read(Totals { terms, count: PEOPLE, sums });
    (
        read(sums),
        (0..DRAWS).into_par_iter().map(|seed| read(&with_two_noises(terms, sums, seed))).collect(),
    )
}

/// `figure` points at a value, with `*` after the name of its key.
#[track_caller]
fn assert_covered((truth, draws): &(Value, Vec<Value>), figure: &str) {
    let value = truth.pointer(&figure.replace('*', "")).and_then(Value::as_f64).unwrap();
    let covers = |draw: &&Value| {
        let interval = draw.pointer(&figure.replace('*', "_interval")).unwrap();
        interval[0].as_f64().unwrap() <= value && value <= interval[1].as_f64().unwrap()
    };
    let covered = draws.iter().filter(covers).count();
    assert!((920..=980).contains(&covered), "{figure}: {covered} of {DRAWS}");
}

#[test]
fn intervals_cover_counts_means_and_covariances() {
    let results = ["counts Pay by Role", "mean Pay by Role", "mean Pay", "moments Pay Years Role"];
    let drawn = draws(&population(&results, 2.0), |totals| json!(totals.results()));
    for group in 0..3 {
        for figure in [
            "0/groups/#/counts*/0",
            "0/groups/#/counts*/2",
            "0/groups/#/size*",
            "1/groups/#/mean*",
            "1/groups/#/size*",
        ] {
            assert_covered(&drawn, &format!("/{}", figure.replace('#', &group.to_string())));
        }
    }
    for figure in [
        "1/groups/0/variance*",
        "2/groups/0/mean*",
        "2/groups/0/variance*",
        "3/mean*/1",
        "3/mean*/3",
    ] {
        assert_covered(&drawn, &format!("/{figure}"));
    }
    for [j, k] in [[0, 0], [0, 1], [1, 2], [2, 2], [2, 3]] {
        assert_covered(&drawn, &format!("/3/covariance*/{j}/{k}"));
    }
}

#[test]
fn intervals_cover_a_regressions_slopes() {
    let fitted = |totals: Totals| json!(regress(&totals.to_bytes(), "Pay ~ Years").unwrap());
    let drawn = draws(&population(&["moments Pay Years"], 1.0), fitted);
    ["/coefficients*/0", "/coefficients*/1", "/r_squared*"]
        .iter()
        .for_each(|figure| assert_covered(&drawn, figure));
}

#[test]
fn the_forecast_is_the_margin_that_comes() {
    let population = population(&["counts Role", "mean Pay"], 1.0);
    let (truth, draws) = draws(&population, |totals| json!(totals.results()));
    for (forecast, figure) in forecast(population.0.offer(), PEOPLE)
        .unwrap()
        .iter()
        .zip(["/0/groups/0/counts/1", "/1/groups/0/mean"])
    {
        let at = |results: &Value| results.pointer(figure).and_then(Value::as_f64).unwrap();
        let within =
            draws.iter().filter(|draw| (at(draw) - at(&truth)).abs() <= forecast.errors[0]).count();
        assert!((920..=980).contains(&within) && !forecast.useless, "{figure}: {within}");
    }
    assert!(forecast(population.0.offer(), 30).unwrap().iter().all(|forecast| forecast.useless));
}

fn read(results: &[&str], sums: &[i64], read: impl Fn(Totals) -> Value) -> Value {
    let questions = [
        number("Pay", [0, 100, 1], &[50]),
        number("Years", [0, 40, 1], &[]),
        choice("Role", "a b", &[]),
    ];
    read(Totals { terms: &terms(noisy(survey(&questions, results), 1.0)), count: 1000, sums })
}

#[test]
fn what_noise_has_swamped_is_marked_or_left_out() {
    let results = |results: &[&str], sums: &[i64]| {
        read(results, sums, |totals| json!(totals.results()))[0]["groups"].take()
    };
    let counts = results(&["counts Pay by Role"], &[-4, 9, 400, 600]);
    assert_eq!(
        [0, 1].map(|at| ["counts", "counts_mostly_noise", "too_noisy", "quartiles"]
            .map(|key| counts[at][key].clone())),
        [
            [json!([-4, 9]), json!([true, true]), json!(true), json!(null)],
            [json!([400, 600]), json!([false, false]), json!(false), json!([0, 1, 1])]
        ]
    );
    let means = results(&["mean Pay by Role"], &[5, 100, 4000, 995, 9950, -1]);
    assert_eq!(
        [0, 1].map(|at| ["too_noisy", "mean", "variance", "variance_interval"]
            .map(|key| means[at][key].clone())),
        [
            [json!(true), json!(null), json!(null), json!(null)],
            [json!(false), json!(60.0), json!(null), json!(null)]
        ]
    );
}

#[test]
fn a_regression_on_impossible_moments_is_refused() {
    // Sums, and then Pay², Pay·Years and Years².
    for sums in [[0, 0, 500_000, 0, -5], [0, 0, 500_000, 400_000, 100_000], [0, 0, 500_000, 0, 50]]
    {
        let fitted = |totals: Totals| {
            json!(regress(&totals.to_bytes(), "Pay ~ Years").unwrap_err().to_string())
        };
        let refusal = read(&["moments Pay Years"], &sums, fitted);
        assert!(
            refusal.as_str().unwrap().contains("the noise outweighs the spread of “Years”"),
            "{refusal}"
        );
    }
}
