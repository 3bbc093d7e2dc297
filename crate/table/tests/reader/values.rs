//! Spellings of numbers, and cells that are not numbers.

use proptest::prelude::*;

use crate::{assert_noted, assert_refused, numbers, read};

fn value(cell: &str) -> String {
    read(format!("id;x\n1;{cell}\n2;0\n"), &["--columns", "x"])
        .replace("x | 1: ", "")
        .replace(" | 2: 0", "")
}

#[test]
fn spellings_become_exact_decimals() {
    for (cell, expected) in [
        ("7.0", "7"),
        ("+007", "7"),
        ("－１２．５", "-12.5"),
        ("(3.25)", "-3.25"),
        ("3,25-", "-3.25"),
        ("-0.00", "0"),
        (".5", "0.5"),
        ("0,125", "0.125"),
        ("−12,50", "-12.5"),
        ("1.5e3", "1500"),
        ("2,5E-03", "0.0025"),
        ("1,234,567", "1234567"),
        ("1.234,5", "1234.5"),
        ("1\u{202F}234,567", "1234.567"),
        ("\u{A0}1'234.5 ", "1234.5"),
        ("12,34,567", "1234567"),
        ("9007199254740993.000000000000000001", "9007199254740993.000000000000000001"),
    ] {
        assert_eq!(value(cell), expected);
    }
}

#[test]
fn what_is_not_a_number_is_skipped_with_its_reason() {
    assert_eq!(value(""), "\"x\" is blank");
    for cell in ["NA", "N/A", "n/a", "NaN", "#N/A", "#DIV/0!", "-"] {
        assert_eq!(value(cell), format!("\"x\" is \"{cell}\", a missing value"));
    }
    for cell in ["1.2.3", "01.02.2024", "2024-01-02", "12 34", "inf", "--1", "2-", "(3)", "TRUE"] {
        assert_eq!(value(cell), format!("\"x\" is \"{cell}\", not a number"));
    }
}

#[test]
fn sixty_digits_at_most() {
    assert_eq!((value("1e59").len(), value("1e-59").len()), (60, 61));
    for cell in ["1e60", "1e-60"] {
        assert_eq!(value(cell), format!("\"x\" is \"{cell}\", which has more than 60 digits"));
    }
}

#[test]
fn an_ambiguous_mark_needs_the_flag() {
    let file = "a;b\n7;1\n1.234;2\n";
    assert_refused(file, &[], &["line 3", "1.234", "1234", "--decimal comma"]);
    assert_eq!(read(file, &["--decimal", "comma"]), "a/b | 1: 7 1 | 2: 1234 2");
    assert_eq!(read(file, &["--decimal", "point"]), "a/b | 1: 7 1 | 2: 1.234 2");
    assert_eq!(read(file, &["--columns", "b"]), "b | 1: 1 | 2: 2");
    assert_refused("a,b\n\"1,234\",2\n", &[], &["line 2", "--decimal"]);
}

#[test]
fn other_cells_settle_the_mark() {
    assert_eq!(read("a;b\n1,234;1\n2,5;2\n", &[]), "a/b | 1: 1.234 1 | 2: 2.5 2");
    assert_eq!(read("a;b\n1.234;2,5\n", &[]), "a/b | 1: 1234 2.5");
    assert_noted("a;b\n1.234;2,5\n", &["read as 1234", "--decimal"]);
    assert_eq!(read("a,b\n1.234,2\n", &[]), "a/b | 1: 1.234 2");
}

#[test]
fn mixed_marks_in_a_column() {
    let file = "a;b\n1.5;1\n2,5;2\n";
    assert_refused(file, &[], &["line 2", "line 3", "--decimal"]);
    let expected = "a/b | 1: 1.5 1 | 2: \"a\" is \"2,5\", not a number with --decimal point";
    assert_eq!(read(file, &["--decimal", "point"]), expected);
}

#[test]
fn a_stray_word_costs_its_row_and_not_its_column() {
    let file = "who,a,b\nAda,1,2\nBo,three,4\nCy,5,6\n";
    let expected = "a/b | 1: 1 2 | 2: \"a\" is \"three\", not a number | 3: 5 6";
    assert_eq!(read(file, &[]), expected);
    assert_eq!(read(file, &["--columns", "a,b"]), expected);
    assert_noted(file, &["not numeric: \"who\""]);
    assert_refused(file, &["--columns", "who"], &["no numbers", "line 2"]);
}

proptest! {
    #[test]
    fn an_exponent_moves_the_point(digits in 1..1_000_000_000i64, exponent in -20..6i32) {
        let cell = format!("-{digits}e{exponent}");
        let read = numbers(format!("x\n{cell}\n"), &[]).unwrap();
        // Nine digits survive a float, whose shortest spelling is the canonical one.
        prop_assert_eq!(read.rows[0].values().collect::<String>(), cell.parse::<f64>().unwrap().to_string());
    }
}

#[test]
fn the_span_of_each_column() {
    let read =
        crate::numbers("a,b,c\n9.75,-9.5,0\n10,-10,-0.5\n0.0625,-9.25,0.5\n9,-9.55,0.55\n", &[])
            .unwrap();
    assert_eq!(read.spans(), [("0.0625", "10", 4), ("-10", "-9.25", 2), ("-0.5", "0.55", 2)]);
}
