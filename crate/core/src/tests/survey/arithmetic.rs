//! Random questionnaires against plain arithmetic, which knows nothing of slots.

use std::collections::HashSet;

use num_rational::Ratio;
use num_traits::ToPrimitive;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::*;
use crate::market::survey::{Declared, Kind, Question, Statistic};
use crate::primitives::decimal::Decimal;

/// A question's answer in plain terms: the options or the bin that it has, and any number.
#[derive(Clone)]
struct Said {
    word: String,
    marks: Vec<usize>,
    amount: i128,
}

type Person = Vec<Option<Said>>;

fn whole(number: &Decimal) -> i64 {
    number.to_string().parse().unwrap()
}

fn random_question(at: usize, rng: &mut StdRng) -> Question {
    let name = format!("q{at}{}", if rng.random_bool(0.4) { "?" } else { "" });
    let (count, step) = (rng.random_range(2..=3), rng.random_range(1..=7));
    let options = ["a", "b", "c"][..count].join(" ");
    let (min, range) = (step * rng.random_range(-50..50), rng.random_range(4..300));
    match rng.random_range(0..6) {
        0 => number(&name, [min, min + step * range % (step * 2), step], &[]),
        1 => number(&name, [min, min + step * range, step], &[]),
        2 => number(
            &name,
            [min, min + step * range, step],
            &[min + step * range / 2, min + step * range][..count - 1],
        ),
        3 => choice(&name, &options, &[]),
        4 => choice(
            &name,
            &options,
            &(0..count).map(|_| step * rng.random_range(-3..4)).collect::<Vec<_>>(),
        ),
        _ => multiple(&name, &options, rng.random_range(1..=count as u32)),
    }
}

fn random_offer(rng: &mut StdRng) -> Offer {
    let questions: Vec<_> =
        (0..rng.random_range(1..=4)).map(|at| random_question(at, rng)).collect();
    let mut results = Vec::<String>::new();
    for _ in 0..8 {
        let mut names = |count| {
            let count = rng.random_range(count);
            questions
                .sample(rng, count)
                .map(|question| question.name.clone())
                .collect::<Vec<_>>()
                .join(" ")
        };
        let (reported, by, together) = (names(1..2), names(0..4), names(1..4));
        let candidates = [
            format!("counts {reported} by {by}"),
            format!("mean {reported} by {by}"),
            format!("moments {together}"),
        ];
        results.push(candidates.choose(rng).unwrap().clone());
        let offer = survey(&questions, &results.iter().map(String::as_str).collect::<Vec<_>>());
        if !offer.compile().is_ok_and(|(shape, _)| shape.polynomials.len() < 120) {
            results.pop();
        }
    }
    match results.is_empty() {
        true => random_offer(rng),
        false => survey(&questions, &results.iter().map(String::as_str).collect::<Vec<_>>()),
    }
}

fn random_answer(question: &Question, rng: &mut StdRng) -> Option<Said> {
    if question.optional && rng.random_bool(0.15) {
        return None;
    }
    Some(match &question.kind {
        Kind::Number { scale, bins } => {
            let steps =
                *[0, scale.range(), rng.random_range(0..=scale.range())].choose(rng).unwrap();
            let value = whole(&scale.min) + steps as i64 * whole(&scale.step);
            let bin = bins.iter().filter(|edge| whole(edge) <= value).count();
            Said { word: value.to_string(), marks: vec![bin], amount: value.into() }
        }
        Kind::Choice { options, scores } => {
            let at = rng.random_range(0..2 * options.len() - 1) / 2;
            Said {
                word: options[at].clone(),
                marks: vec![at],
                amount: scores.get(at).map_or(0, whole).into(),
            }
        }
        Kind::Multiple { options, most } => {
            let marks: Vec<_> =
                (0..options.len()).filter(|_| rng.random()).take(*most as usize).collect();
            let word =
                marks.iter().map(|at| options[*at].clone()).collect::<Vec<_>>().join(";") + ";";
            Said { word, marks, amount: 0 }
        }
    })
}

/// A result's figures as if nothing were withheld.
fn plainly(questions: &[Question], declared: &Declared, people: &[Person], by: &[Value]) -> Value {
    let position =
        |name: &String| questions.iter().position(|question| question.name == *name).unwrap();
    let own: Vec<_> = declared.questions.iter().map(position).collect();
    let is_member = |person: &&Person| {
        let label = |at: usize| {
            json!(person[at].as_ref().map(|said| questions[at].labels().remove(said.marks[0])))
        };
        own.iter().all(|at| person[*at].is_some())
            && declared.by.iter().map(position).map(label).eq(by.iter().cloned())
    };
    let members: Vec<_> = people.iter().filter(is_member).collect();
    let said = |at: usize| members.iter().map(move |person| person[at].as_ref().unwrap());
    let marked = |at: usize, mark: usize| {
        said(at).map(|said| i128::from(said.marks.contains(&mark))).collect::<Vec<_>>()
    };
    let size = members.len() as i128;
    if size == 0 {
        return json!({ "size": 0, "withheld": false });
    }
    if declared.kind == Statistic::Counts {
        let counts: Vec<i128> = (0..questions[own[0]].labels().len())
            .map(|mark| marked(own[0], mark).iter().sum())
            .collect();
        let mut bins: Vec<_> = said(own[0]).filter_map(|said| said.marks.first()).collect();
        bins.sort();
        return match questions[own[0]].kind {
            Kind::Number { .. } => {
                let quartiles =
                    [1, 2, 3].map(|quarters| bins[(quarters * bins.len()).div_ceil(4) - 1]);
                json!({ "size": size, "counts": counts, "quartiles": quartiles })
            }
            _ => json!({ "size": size, "counts": counts }),
        };
    }
    let columns = own.iter().flat_map(|at| match &questions[*at].kind {
        Kind::Choice { options, scores } if scores.is_empty() => {
            (1..options.len()).map(|mark| marked(*at, mark)).collect()
        }
        _ => vec![said(*at).map(|said| said.amount).collect::<Vec<_>>()],
    });
    let columns: Vec<_> = columns.collect();
    let mean = |column: &Vec<i128>| Ratio::new(column.iter().sum(), size);
    let covariance = |a: &Vec<i128>, b: &Vec<i128>| {
        let products = a.iter().zip(b).map(|(x, y)| (-mean(a) + x) * (-mean(b) + y));
        (products.sum::<Ratio<i128>>() / size).to_f64()
    };
    let means: Vec<_> = columns.iter().map(|column| mean(column).to_f64()).collect();
    let matrix: Vec<Vec<_>> =
        columns.iter().map(|a| columns.iter().map(|b| covariance(a, b)).collect()).collect();
    match declared.kind {
        Statistic::Mean => json!({ "size": size, "mean": means[0], "variance": matrix[0][0] }),
        _ => json!({ "size": size, "mean": means, "covariance": matrix }),
    }
}

/// Returns how many groups were open, and how many withheld.
fn compare(seed: u64, results: impl FnOnce(Offer, &[String]) -> Value) -> [usize; 2] {
    let rng = &mut rng(seed);
    let (offer, mut seen) = (random_offer(rng), [0, 0]);
    let survey = offer.survey.clone().unwrap();
    let person = |rng: &mut StdRng| {
        survey.questions.iter().map(|question| random_answer(question, rng)).collect()
    };
    let people: Vec<Person> = (0..rng.random_range(2..30)).map(|_| person(rng)).collect();
    let word =
        |said: &Option<Said>| said.as_ref().map_or("- ".into(), |said| format!("{} ", said.word));
    let results = results(
        offer,
        &people.iter().map(|person| person.iter().map(word).collect()).collect::<Vec<_>>(),
    );
    for (declared, result) in survey.results.iter().zip(results.as_array().unwrap()) {
        let groups = result["groups"].as_array().cloned().unwrap_or(vec![result.clone()]);
        assert_eq!(
            groups.iter().map(|group| group["by"].to_string()).collect::<HashSet<_>>().len(),
            groups.len()
        );
        let answered = Declared { by: Vec::new(), ..declared.clone() };
        let sizes: i64 = groups.iter().map(|group| group["size"].as_i64().unwrap()).sum();
        assert_eq!(
            plainly(&survey.questions, &answered, &people, &[])["size"],
            sizes,
            "seed {seed}"
        );
        for group in groups {
            let expected = plainly(
                &survey.questions,
                declared,
                &people,
                group["by"].as_array().unwrap_or(&Vec::new()),
            );
            let (is_few, withheld) =
                ((1..3).contains(&group["size"].as_i64().unwrap()), group["withheld"] == true);
            assert!(
                withheld == is_few || withheld && declared.by.is_empty(),
                "seed {seed}: {group}"
            );
            for (key, figure) in expected.as_object().unwrap() {
                let shown = if withheld && key != "size" { &Value::Null } else { figure };
                assert_eq!(&group[key], shown, "seed {seed}: {key} of {declared:?}");
            }
            seen[usize::from(withheld)] += 1;
        }
    }
    seen
}

#[test]
fn slots_give_what_plain_arithmetic_does() {
    let seen: Vec<_> = (0..200).map(|seed| compare(seed, tabulate)).collect();
    assert!([0, 1].iter().all(|at| seen.iter().map(|seen| seen[*at]).sum::<usize>() > 300));
}

#[test]
fn so_does_the_whole_protocol() {
    for seed in 200..212 {
        compare(seed, |offer, lines| {
            let mut market = open(offer);
            market.fill_survey(lines);
            let sold = market.sell_fit();
            let report = market.audit_all(sold);
            assert_eq!(report.failure, None);
            json!(report.claim.unwrap().results)
        });
    }
}
