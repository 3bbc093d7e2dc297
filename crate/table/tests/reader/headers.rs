//! Titles, headers, empty rows and rows of the wrong width.

use crate::{assert_noted, assert_refused, read};

const EXPECTED: &str = "a/b | 1: 5 2 | 2: 3 4";
const UNNAMED: &str = "column 1/column 2 | 1: 5 2 | 2: 3 4";

#[test]
fn no_header() {
    for top in ["", "Ratings\n", "# ratings by day\n"] {
        assert_eq!(read(format!("{top}5\t2\n3\t4\n"), &[]), UNNAMED);
    }
    assert_noted("5\t2\n3\t4\n", &["--header 1"]);
}

#[test]
fn titles_and_comments_above_the_header() {
    for top in [
        "# source: a survey, 2024\n# ----\n",
        "Ratings 2024\n",
        "Ratings,\n,\n",
        "Ratings, second wave\n\n",
        "Year:,2024\n",
    ] {
        assert_eq!(read(format!("{top}a,b\n5,2\n3,4\n"), &[]), EXPECTED, "{top:?}");
    }
    assert_eq!(read("Ratings of 2024 by day\na b\n5 2\n3 4\n", &[]), EXPECTED);
    assert_eq!(read("Ratings\nage\n5\n", &[]), "age | 1: 5");
    assert_noted("Ratings\na,b\n5,2\n", &["line 1", "--header"]);
}

#[test]
fn a_header_in_a_comment() {
    assert_eq!(read("# a b\n5 2\n3 4\n", &[]), EXPECTED);
    assert_eq!(read("# a,b\n5,2\n# 9,9\n3,4\n", &[]), EXPECTED);
    assert_eq!(read("#,b\n5,2\n", &["--columns", "#"]), "# | 1: 5");
}

#[test]
fn the_extra_header_rows_of_survey_tools() {
    let codes = r#""{""ImportId"":""QID1""}","{""ImportId"":""QID2""}""#;
    let three = format!("a,b\n\"How much,\nreally?\",How often?\n{codes}\n5,2\n3,4\n");
    assert_eq!(read(&three, &[]), EXPECTED);
    assert_eq!(read(&three, &["--columns", "how often?"]), "b | 1: 2 | 2: 4");
    assert_eq!(crate::notes(three.replace(",\nreally", ""), &[], tpdm_table::Weight::Assumed), "");
    assert_noted("a,b\nHow much?,How often?\n(kg),(days)\n5,2\n", &["lines 2, 3", "--header-rows"]);
    let two = "who,Rate these,\n,Tea,Rum\nAda,5,2\n";
    assert_eq!(read(two, &["--columns", "Tea,Rum"]), "Rate these/Rum | 1: 5 2");
    assert_eq!(read("a,b\n1,10\n5,2\n3,4\n", &["--header-rows", "2"]), EXPECTED);
}

#[test]
fn a_first_row_without_numbers_keeps_its_number() {
    assert_eq!(read("a,b\nNA,\n3,4\n", &[]), "a/b | 1: \"a\" is \"NA\", a missing value | 2: 3 4");
    let file = "who,age\nAda,unknown\nBo,4\n";
    assert_eq!(read(file, &[]), "age | 1: \"age\" is \"unknown\", not a number | 2: 4");
}

#[test]
fn a_header_that_looks_like_numbers() {
    assert_eq!(read("id,2019,2020\n1,5,2\n", &[]), "id/2019/2020 | 1: 1 5 2");
    for file in ["town,2019,2020\nUlm,5,2\n", "0,1,2\n5,2,7\n", "5,oops,2\n3,4,1\n"] {
        assert_refused(file, &[], &["line 1", "--header 1", "--no-header"]);
    }
    assert_eq!(read("2019;2020\n5;2\n", &["--header", "1"]), "2019/2020 | 1: 5 2");
    assert_eq!(read("0;1;2\n", &["--no-header", "--columns", "3"]), "column 3 | 1: 2");
}

#[test]
fn numbers_above_the_names() {
    let file = "7,7\na,b\n5,2\n3,4\n";
    assert_refused(file, &[], &["line 1", "--header 2"]);
    assert_eq!(read(file, &["--header", "2"]), EXPECTED);
    assert_eq!(read(file, &["--skip-lines", "1"]), EXPECTED);
    assert_refused(file, &["--header", "9"], &["line 9", "--header"]);
}

#[test]
fn empty_rows_and_trailing_empty_columns() {
    for file in ["\n\na,b\n\n5,2\n,\n \n3,4\n\n", "a,b,,\n5,2,,\n3,4,,\n,,,\n", "a,b\n5,2,\n3,4\n"]
    {
        assert_eq!(read(file, &[]), EXPECTED, "{file:?}");
    }
}

#[test]
fn rows_of_the_wrong_width_are_skipped() {
    let expected = "a/b | 1: 5 2 | 2: line 3 has 3 cells where the table has 2 | 3: 3 4";
    assert_eq!(read("a,b\n5,2\n1,234,7\n3,4\n", &[]), expected);
    assert_eq!(read("a,b,note\n5,2\n3,4,late\n", &[]), EXPECTED);
    let pushed = read("a,b,note\n5,2,\n1,234,7,\n3,4,\n", &[]);
    assert_eq!(pushed, "a/b | 1: 5 2 | 2: line 3 has 4 cells where the table has 3 | 3: 3 4");
    assert_refused("a,b\n5,1,2,5\n3,5,4,5\n", &[], &["line 1", "line 2", "--delimiter"]);
}

#[test]
fn row_labels_from_r_and_pandas() {
    let file = "\"a\" \"b\"\n\"1\" 5 2\n\"2\" 3 4\n";
    assert_refused(file, &[], &["--row-names"]);
    assert_eq!(read(file, &["--row-names"]), EXPECTED);
    assert_eq!(read(",a,b\n0,5,2\n1,3,4\n", &[]), EXPECTED);
}

#[test]
fn a_row_of_totals_is_no_contributor() {
    let file = "who,a\nAda,5\nBo,3\nTotal,8\n";
    assert_eq!(read(file, &[]), "a | 1: 5 | 2: 3 | 3: line 4 sums up other rows");
}

#[test]
fn names_and_nothing_else() {
    assert_refused("Pop,Rock\n", &[], &["no rows below"]);
}
