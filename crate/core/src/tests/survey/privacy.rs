//! The ε that everyone derives: against every pair of answers, and against other libraries.

use super::*;
use crate::market::survey::{Kind, Question, rho};

/// Every valid answer to a question, as a word.
fn every_answer(question: &Question) -> Vec<String> {
    let mut words: Vec<_> = match &question.kind {
        Kind::Number { scale, .. } => (0..=scale.range()).map(|steps| steps.to_string()).collect(),
        Kind::Choice { options, .. } => options.clone(),
        Kind::Multiple { options, most } => {
            let either: Vec<_> =
                options.iter().map(|option| vec![String::new(), format!("{option};")]).collect();
            let ticked = combinations(&either).into_iter().map(|ticks| ticks.concat());
            ticked
                .filter(|word| word.matches(';').count() <= *most as usize)
                .map(|word| word + ";")
                .collect()
        }
    };
    words.extend(question.optional.then(|| "-".into()));
    words
}

/// The largest true ρ between two people's answers, as a share of the bound that is used.
fn tightness(offer: Offer) -> f64 {
    let terms = terms(offer);
    let (questions, layout) = (terms.offer().questions(), &terms.layout);
    let lines = combinations(&questions.iter().map(every_answer).collect::<Vec<_>>());
    let rows: Vec<_> = lines.iter().map(|line| add_up(&terms, &[line.join(" ")])).collect();
    let weights: Vec<_> = layout.sigmas.iter().map(|sigma| (*sigma as f64).powi(-2)).collect();
    let apart = |a: &[i64], b: &[i64]| {
        (0..a.len()).map(|slot| ((a[slot] - b[slot]) as f64).powi(2) * weights[slot] / 2.0).sum()
    };
    let pairs = rows.iter().flat_map(|a| rows.iter().map(move |b| apart(a, b)));
    pairs.fold(0.0, f64::max) / rho(&questions, &layout.tables, &weights)
}

fn small_surveys() -> Vec<(Offer, bool)> {
    let mut surveys = Vec::new();
    for name in ["q", "q?"] {
        let (group, scored) = (choice("g?", "x y", &[]), choice(name, "a b c", &[1, 2, 7]));
        let (even, odd) = (number(name, [0, 20, 1], &[4, 11]), number(name, [0, 7, 1], &[]));
        for (question, results, is_tight) in [
            (choice(name, "a b c", &[]), &["counts q", "counts q by g"][..], true),
            (multiple(name, "a b c d", 1), &["counts q", "counts q by g"], true),
            (multiple(name, "a b c d", 3), &["counts q", "counts q by g"], true),
            (even.clone(), &["mean q", "mean q by g", "counts q by g"], true),
            (odd.clone(), &["mean q", "mean q by g"], true),
            (number(name, [0, 1, 1], &[]), &["mean q", "mean q by g"], true),
            (scored.clone(), &["mean q", "mean q by g", "moments q g"], false),
            (even, &["moments q g", "mean q by q", "moments q n"], false),
            (odd, &["moments n q g"], false),
        ] {
            for result in results {
                let questions = [question.clone(), group.clone(), number("n", [0, 5, 1], &[])];
                surveys.push((
                    survey(&questions[..if result.contains(" n") { 3 } else { 2 }], &[result]),
                    is_tight,
                ));
            }
        }
        surveys.push((survey(&[scored, group], &["counts q", "mean q by g", "counts g"]), false));
    }
    surveys
}

#[test]
fn no_pair_of_answers_is_farther_apart_than_the_bound_and_one_comes_near() {
    for (offer, is_tight) in small_surveys() {
        let share = tightness(noisy(offer.clone(), 1.0));
        assert!(share <= 1.0 + 1e-12 && (share >= 0.9 || !is_tight), "{share}: {:?}", offer.survey);
    }
}

/// A center may write any scales into the terms.
#[test]
fn the_bound_holds_for_scales_that_nobody_would_choose() {
    use rand::RngExt;
    let rng = &mut rng(5);
    for (offer, _) in small_surveys() {
        let slots = noisy(offer.clone(), 1.0).compile().unwrap().1.sigmas.len();
        for _ in 0..4 {
            let sigmas =
                (0..slots).map(|_| 10f64.powf(rng.random_range(2.7..5.0)) as u64).collect();
            let share = tightness(protected(offer.clone(), Protection::Noise { sigmas }));
            assert!(share <= 1.0 + 1e-12, "{share}: {:?}", offer.survey);
        }
    }
}

#[test]
fn epsilon_is_at_least_what_other_libraries_give_and_near_it() {
    let vectors: Vec<Value> = serde_json::from_str(include_str!("epsilon/vectors.json")).unwrap();
    assert!(vectors.len() > 20);
    for vector in vectors {
        let (ticks, sigma) =
            (vector["counts"].as_u64().unwrap(), vector["sigma"].as_u64().unwrap());
        let options: String = (0..ticks).map(|at| format!("o{at} ")).collect();
        let offer = survey(&[multiple("q", &options, ticks as u32)], &["counts q"]);
        let sigmas = vec![sigma; ticks as usize];
        let ours =
            protected(offer, Protection::Noise { sigmas }).survey.unwrap().epsilon().unwrap();
        let [zcdp, renyi, exact] = ["opendp_zcdp", "dp_accounting_rdp", "dp_accounting_pld"]
            .map(|key| vector[key].as_f64().unwrap());
        assert!(
            ours >= zcdp.max(renyi).max(exact) && ours <= 1.15 * zcdp.min(renyi),
            "{ours}: {vector}"
        );
    }
}

#[test]
fn the_scales_meet_the_wanted_epsilon_and_waste_little() {
    for wanted in [0.1, 1.0, 2.5] {
        let spent = noisy(pay_survey(), wanted).survey.unwrap().epsilon().unwrap();
        assert!(0.97 * wanted <= spent && spent <= wanted, "{spent}");
    }
}

#[test]
fn a_weight_buys_its_result_less_noise() {
    let Survey { questions, results, .. } =
        survey(&[choice("a", "x y", &[]), choice("b", "x y", &[])], &["counts a", "counts b"])
            .survey
            .unwrap();
    let Protection::Noise { sigmas } =
        Survey::with_noise(questions, results, &[1.0, 4.0], 0.1).unwrap().protection
    else {
        panic!()
    };
    assert_eq!((sigmas.len(), sigmas[0].div_ceil(2)), (4, sigmas[2]));
}

#[test]
fn terms_with_too_little_noise_are_refused() {
    let valid = |sigmas: &[u64]| {
        let offer = survey(&[multiple("q", "a b c", 3)], &["counts q"]);
        protected(offer, Protection::Noise { sigmas: sigmas.to_vec() }).validate().is_ok()
    };
    assert!(valid(&[2, 2, 2]));
    for sigmas in [
        &[1, 1, 1][..],
        &[9, 9, 0],
        &[9, 9],
        &[9, 9, 9, 9],
        &[],
        &[9, 9, 1 << 42],
        &[9, 9, u64::MAX],
    ] {
        assert!(!valid(sigmas), "{sigmas:?}");
    }
}
