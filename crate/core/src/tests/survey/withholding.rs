//! Each rule withholds what it must, and no more.

use super::*;
use crate::market::survey::Question;

/// For each result, a character for each group: `w` if it is withheld, `.` if it is empty, and `o` if it is open.
fn outline(offer: Offer, lines: &[(usize, &str)]) -> String {
    let group = |group: &Value| match (group["withheld"] == true, group["size"] == 0) {
        (true, _) => 'w',
        (_, true) => '.',
        _ => 'o',
    };
    let result = |result: &Value| match result["groups"].as_array() {
        Some(groups) => groups.iter().map(group).collect(),
        None => group(result).to_string(),
    };
    tabulate(offer, &crowd(lines))
        .as_array()
        .unwrap()
        .iter()
        .map(result)
        .collect::<Vec<String>>()
        .join(" ")
}

fn pay(second: Question, results: &[&str]) -> Offer {
    survey(&[number("Pay", [0, 100, 1], &[50]), second], results)
}

fn roles(results: &[&str]) -> Offer {
    pay(choice("Role", "a b c d", &[]), results)
}

#[test]
fn groups_of_few() {
    assert_eq!(
        outline(roles(&["mean Pay by Role"]), &[(3, "1 a"), (2, "2 b"), (1, "3 c")]),
        "oww."
    );
    assert_eq!(outline(roles(&["mean Pay", "counts Role"]), &[(2, "1 a")]), "w w");
}

#[test]
fn moments_with_a_rare_option_even_if_it_is_the_first() {
    let outline = |lines: &[_]| outline(roles(&["moments Pay Role"]), lines);
    assert_eq!(outline(&[(3, "1 a"), (3, "2 c")]), "o");
    assert_eq!(outline(&[(3, "1 a"), (3, "2 c"), (1, "99 d")]), "w");
    assert_eq!(outline(&[(2, "99 a"), (3, "2 c")]), "w");
}

#[test]
fn moments_with_a_rare_value_of_two() {
    for director in [number("Director", [0, 1, 1], &[]), choice("Director", "0 1", &[10, 20])] {
        let outline =
            |lines: &[_]| outline(pay(director.clone(), &["moments Pay Director"]), lines);
        assert_eq!(
            [outline(&[(9, "1 0"), (1, "99 1")]), outline(&[(9, "1 0"), (3, "99 1")])],
            ["w", "o"]
        );
    }
}

#[test]
fn a_total_that_would_give_few_away() {
    let results = ["mean Pay by Role", "mean Pay", "counts Pay", "counts Role"];
    assert_eq!(outline(roles(&results), &[(9, "1 a"), (1, "99 b")]), "ow.. w w o");
    assert_eq!(outline(roles(&results), &[(9, "1 a"), (1, "99 b"), (2, "5 c")]), "oww. o o o");
    let offer = protected(roles(&results), OVERLAPPING);
    assert_eq!(outline(offer, &[(9, "1 a"), (1, "99 b")]), "ow.. o o o");
}

#[test]
fn a_mean_over_few_more_than_the_moments() {
    let offer = pay(number("Age?", [0, 99, 1], &[]), &["moments Pay Age", "mean Pay"]);
    assert_eq!(outline(offer, &[(9, "1 30"), (1, "99 -")]), "o w");
}

/// The sizes' difference is negative here, and yet the moments less the first group are one person.
#[test]
fn moments_that_leave_the_blanks_out() {
    let offer = || pay(number("Age?", [0, 99, 1], &[60]), &["mean Pay by Age", "moments Pay Age"]);
    assert_eq!(outline(offer(), &[(9, "1 30"), (1, "99 70"), (5, "1 -")]), "owo w");
    assert_eq!(outline(offer(), &[(9, "1 30"), (3, "99 70"), (1, "1 -")]), "oow o");
}

/// Three are withheld in all, but the sums of `Pay` and of `Pay·Mood` give both groups' own.
#[test]
fn moments_that_can_be_taken_apart_along_a_score() {
    let offer = pay(choice("Mood", "a b c", &[1, 2, 3]), &["mean Pay by Mood", "moments Pay Mood"]);
    assert_eq!(outline(offer, &[(9, "1 a"), (1, "99 b"), (2, "5 c")]), "oww w");
}

#[test]
fn and_along_a_number_whose_bins_each_hold_one_value() {
    let people = [(9, "1 10"), (1, "99 20"), (2, "5 30")];
    let outline = |step| {
        let mood = number("Mood", [10, 40, step], &[20, 30]);
        outline(pay(mood, &["mean Pay by Mood", "moments Pay Mood"]), &people)
    };
    assert_eq!([outline(10), outline(1)], ["oww w", "oww o"]);
}
