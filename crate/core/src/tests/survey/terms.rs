//! What a survey's terms may be, and what is taken for an answer.

use super::*;
use crate::market::round::Round;
use crate::market::survey::Answer;

#[track_caller]
fn assert_refused(offer: Offer, parts: &[&str]) {
    let error = offer.validate().unwrap_err();
    assert_eq!(error.code(), "invalid_terms");
    assert!(parts.iter().all(|part| error.to_string().contains(part)), "{error}");
}

fn with_results(results: &[&str]) -> Offer {
    survey(&pay_survey().survey.unwrap().questions, results)
}

#[test]
fn a_survey_is_of_version_two_and_reads_back() {
    let round = open(pay_survey()).round;
    let read = Round::from_bytes(round.market(), &round.to_bytes()).unwrap();
    assert_eq!((round.to_bytes()[0], read.offer(), read.terms().slots()), (2, &pay_survey(), 69));
}

#[test]
fn questions_that_cannot_work() {
    let cases = [
        (choice("q", "a", &[]), "more `options`"),
        (choice("q", "a b a", &[]), "offers “a” twice"),
        (choice("q", "a b", &[1]), "one score for each"),
        (choice("q", "a b c", &[0, 1, i64::MAX]), "rounder `scores`"),
        (multiple("q", "a b", 3), "`most` from 1"),
        (multiple("q", "a b", 0), "`most` from 1"),
        (number("q", [0, 10, 1], &[0]), "`bins` that rise"),
        (number("q", [0, 10, 1], &[11]), "`bins` that rise"),
        (number("q", [0, 10, 1], &[5, 4]), "`bins` that rise"),
        (number("q", [0, 10, 5], &[1, 2]), "a value in each"),
        (number("q", [0, i64::MAX, 1], &[1]), "a larger `step`"),
    ];
    for (question, cause) in cases {
        assert_refused(survey(&[question], &["counts q"]), &["“q”", cause]);
    }
    assert_refused(
        survey(&[choice("q", "a b", &[]), choice("q?", "a b", &[])], &["counts q"]),
        &["asks “q” twice"],
    );
    let pairs =
        protected(pay_survey(), Protection::Withholding { least_group: 2, allow_overlap: false });
    assert_refused(pairs, &["at least 3"]);
    assert_refused(
        Offer { service: Service::Fitting, ..pay_survey() },
        &["a survey has `questions`"],
    );
}

#[test]
fn results_that_cannot_work() {
    let cases = [
        ("mean Salry", "result 1: no question is named “Salry”: there are “Salary”"),
        ("mean Role", "“Role” has no mean"),
        ("moments Salary Perks", "“Perks” has no mean"),
        ("counts Years", "“Years” needs `bins`"),
        ("mean Salary by Years", "“Years” makes no groups"),
        ("mean Salary by Perks", "“Perks” makes no groups"),
        ("mean Years by Role Role", "groups by “Role” twice"),
        ("mean Years by Role Content Salary Perks", "up to three"),
        ("moments Salary Years by Role", "moments none"),
        ("mean Salary Years", "too many questions"),
    ];
    cases.into_iter().for_each(|(result, cause)| assert_refused(with_results(&[result]), &[cause]));
    assert_refused(with_results(&[]), &["from 1 to 256 results"]);
}

#[test]
fn the_limits_on_slots_variables_and_sums() {
    let wide = |name: &str, options: usize| {
        choice(name, &(0..options).map(|at| format!("o{at} ")).collect::<String>(), &[])
    };
    let table = |options| survey(&[wide("a", options), wide("b", 32)], &["counts a by b"]);
    assert_eq!(table(31).compile().unwrap().0.polynomials.len(), 1024);
    assert_refused(
        table(32),
        &["need 1056 slots", "group by fewer", "merge options", "fewer results"],
    );
    let huge = ["a", "b", "c", "d", "e"].map(|name| wide(name, 256));
    assert_refused(survey(&huge, &["counts a by b c d"]), &["need 4311744512 slots"]);
    assert_refused(survey(&huge, &["moments a b c d e"]), &["more options than a round has slots"]);
    let many: Vec<_> = (0..17).map(|at| wide(&format!("q{at}"), 256)).collect();
    assert_refused(survey(&many, &["counts q0"]), &["4352 variables"]);

    let sized = |most_contributors| Offer {
        most_contributors,
        ..survey(&[number("n", [0, 1 << 21, 1], &[])], &["mean n"])
    };
    assert_eq!(sized(64).validate(), Ok(()));
    assert_refused(
        sized(65),
        &["“n”", "larger `step`", "narrower range", "`most_contributors` from 65 to 64"],
    );
}

#[test]
fn overlapping_results() {
    for (results, overlap) in [
        (["mean Salary by Role", "counts Salary by Content"], true),
        (["mean Salary by Role", "mean Salary by Role Content"], true),
        (["mean Salary by Role", "moments Salary Content"], true),
        (["mean Salary by Content", "moments Salary Role"], true),
        (["mean Salary by Role Content", "counts Salary by Content Role"], false),
        (["mean Salary by Role", "moments Salary Years Role"], false),
        (["mean Salary by Role", "mean Salary"], false),
        (["mean Salary by Role", "counts Role by Content"], false),
    ] {
        let offer = with_results(&results);
        assert_eq!(offer.validate().is_err(), overlap, "{results:?}");
        if overlap {
            assert_refused(
                offer.clone(),
                &["“Salary”", "joint table", "`epsilon`", "`allow_overlap = true`"],
            );
            assert_eq!(noisy(offer.clone(), 1.0).validate(), Ok(()));
            assert_eq!(protected(offer, OVERLAPPING).validate(), Ok(()));
        }
    }
}

#[test]
fn answers_that_are_not_valid() {
    let terms = terms(pay_survey());
    for (line, code, cause) in [
        ("- 1 Other", "invalid_argument", "“Salary” needs an answer"),
        ("1 1", "invalid_argument", "“Role” needs an answer"),
        ("300001 1 Other", "out_of_range", "“Salary” must be from 0 to 300000"),
        ("lots 1 Other", "invalid_argument", "Salary: “lots” is not a number"),
        ("1 1 Boss", "invalid_argument", "“Role” has no option “Boss”: there are “Engineer”"),
        ("1 1 Other;Manager;", "invalid_argument", "“Role” takes one answer"),
        ("1 1 Other No Bonus;Car;Remote;", "out_of_range", "at most 2"),
    ] {
        let error = answers(&terms, line).unwrap_err();
        assert!(error.code() == code && error.to_string().contains(cause), "{line}: {error}");
    }
    let named = |names: [&str; 2]| {
        terms
            .encode_answers(&names.map(|name| (name.into(), Answer::Blank)))
            .unwrap_err()
            .to_string()
    };
    assert!(
        named(["Perks", "Perks"]).contains("answered twice")
            && named(["Perks", "Perk"]).contains("no question")
    );
    assert!(terms.encode(&[]).is_err());
    // A number is rounded before it finds its bin.
    assert_eq!(answers(&terms, "39950 1 Other").unwrap().0[..5], [400, 0, 1, 0, 0]);
}
