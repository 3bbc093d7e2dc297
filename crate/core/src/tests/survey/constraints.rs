//! A contributor can prove valid answers, and nothing else.

use super::*;
use crate::contribution::contributor::contribute;
use crate::contribution::screening::{Finding, screen};
use crate::contribution::submission::Submission;
use crate::dishonest::{out_of_range, wrong_helper};
use crate::market::survey::Question;

#[test]
fn the_constraints_leave_exactly_the_valid_answers() {
    let cases = [
        (number("q", [2, 12, 2], &[]), "2 4 6 8 10 12"),
        (number("q", [0, 6, 1], &[1, 5]), "0 1 2 3 4 5 6"),
        (number("q", [-4, 6, 2], &[-1, 6]), "-4 -2 0 2 4 6"),
        (choice("q", "a b c", &[]), "a b c"),
        (choice("q", "a b c", &[5, 1, 3]), "a b c"),
        (multiple("q", "a b c", 2), "; a; b; c; a;b; a;c; b;c;"),
        (multiple("q", "a b c", 1), "; a; b; c;"),
        (multiple("q", "a b", 2), "; a; b; a;b;"),
    ];
    for ((question, valid), optional) in cases.iter().flat_map(|case| [(case, false), (case, true)])
    {
        let result =
            if question.labels().is_empty() { "mean q by other" } else { "counts q by other" };
        let terms = terms(survey(
            &[Question { optional, ..question.clone() }, choice("other?", "x y", &[])],
            &[result],
        ));
        let words =
            [valid.split(' ').chain(optional.then_some("-")).collect(), vec!["x", "y", "-"]];
        let honest = combinations(&words)
            .into_iter()
            .map(|line| answers(&terms, &line.join(" ")).unwrap().0.to_vec());
        let all = combinations(
            &terms.shape.ranges.iter().map(|range| (0..=*range).collect()).collect::<Vec<_>>(),
        );
        let provable: HashSet<_> =
            all.into_iter().filter(|values| terms.shape.admits(values)).collect();
        assert_eq!(provable, honest.collect(), "{question:?}, optional: {optional}");
        for values in provable {
            let plaintexts = terms.shape.plaintexts(&values);
            let is_within = |(value, [low, high]): (&Scalar, &[i128; 2])| {
                (*low..=*high).contains(&small(value).into())
            };
            assert!(plaintexts.iter().zip(&terms.layout.bounds).all(is_within));
        }
    }
}

/// Whether intake refuses it, as its signer's doing.
fn is_refused(market: &mut Sandbox, submission: Submission) -> bool {
    let finding =
        screen(&market.round, std::slice::from_ref(&submission), 1, &mut rng(3)).remove(0);
    matches!(finding, Finding::BadContents)
}

#[test]
fn a_cheat_on_each_kind_of_constraint_is_refused() {
    let cases: [(&str, Question, &[u64], &[u64]); 10] = [
        ("two options", choice("q", "a b c", &[]), &[1, 0, 0], &[1, 1, 0]),
        ("no option", choice("q", "a b c", &[]), &[1, 0, 0], &[0, 0, 0]),
        ("a blank with an option", choice("q?", "a b", &[]), &[1, 0, 1], &[0, 0, 1]),
        ("a blank with a value", number("q?", [0, 9, 1], &[]), &[1, 7], &[0, 7]),
        (
            "a binned blank with a value",
            number("q?", [0, 9, 1], &[5]),
            &[0, 0, 0, 0, 0, 0],
            &[0, 3, 0, 0, 3, 0],
        ),
        ("a blank with a tick", multiple("q?", "a b", 2), &[1, 1, 0], &[0, 1, 0]),
        ("the bin below an edge", number("q", [0, 9, 1], &[5]), &[5, 0, 1, 0, 4], &[5, 1, 0, 4, 0]),
        ("a value below its bin", number("q", [0, 9, 1], &[7]), &[7, 0, 1, 0, 2], &[6, 0, 1, 0, 3]),
        ("a value above its bin", number("q", [0, 9, 1], &[3]), &[2, 1, 0, 2, 0], &[3, 1, 0, 3, 0]),
        ("too many ticks", multiple("q", "a b c", 2), &[1, 1, 0, 0], &[1, 1, 1, 0]),
    ];
    for (cheat, question, honest, false_one) in cases {
        let result = if question.labels().is_empty() { "mean q" } else { "counts q" };
        let mut market = open(survey(&[question], &[result]));
        let refused = [honest, false_one].map(|values| {
            let credential = market.credential();
            let submission = out_of_range(&market.round, credential, values, &mut rng(2));
            is_refused(&mut market, submission)
        });
        assert_eq!(refused, [false, true], "{cheat}");
    }
}

#[test]
fn every_wrong_helper_is_refused() {
    let questions =
        [number("n?", [0, 9, 1], &[]), choice("a", "x y", &[]), choice("b", "x y", &[])];
    let mut market = open(survey(&questions, &["mean n by a b"]));
    let (values, helpers) =
        (answers(market.round.terms(), "7 x y").unwrap(), market.round.terms().shape.helpers.len());
    assert_eq!(helpers, 12);
    for helper in 0..helpers {
        let credential = market.credential();
        let submission = wrong_helper(&market.round, credential, &values, helper, &mut rng(2));
        assert!(is_refused(&mut market, submission), "helper {helper}");
    }
}

#[test]
fn a_full_audit_sees_a_cheat_that_both_holders_let_in() {
    let mut market = open(survey(&[choice("q", "a b", &[])], &["counts q"]));
    market.fill_survey(&["a", "a", "b"]);
    let credential = market.credential();
    market.admit(out_of_range(&market.round, credential, &[1, 1], &mut rng(2)));
    let sold = market.sell_fit();
    assert_caught(&market.audit_all(sold), Check::ValueProofs, Party::Both);
}

#[test]
fn a_contributors_time_does_not_follow_her_answers() {
    let mut market = open(pay_survey());
    let [first, second] = ["123400 37 Manager Yes Car;", "150000 25 Other - -"].map(|line| {
        let (credential, values) =
            (market.credential(), answers(market.round.terms(), line).unwrap());
        tpdm_curve::watch::small_scalars(|| {
            contribute(&market.round, credential, &values, &mut rng(2))
        })
    });
    assert_eq!(first, second);
}
