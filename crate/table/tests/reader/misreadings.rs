//! Files that could pass for something else. Each gets its right values, or says what is in doubt.

use tpdm_table::Weight::{Assumed, Doubt};

use crate::{assert_mentions, assert_refused, notes, numbers, read};

/// Eight people. The sums are 24 and 27.
const ROWS: [[i32; 2]; 8] = [[3, 1], [5, 4], [2, 5], [1, 2], [4, 4], [2, 3], [5, 5], [2, 3]];

/// A line for each of them, from a pattern with `#` for her number, `A` and `B`.
fn people(pattern: &str) -> String {
    let line = |(at, [a, b]): (usize, &[i32; 2])| {
        pattern
            .replace('A', &a.to_string())
            .replace('B', &b.to_string())
            .replace('#', &at.to_string())
            + "\n"
    };
    ROWS.iter().enumerate().map(line).collect()
}

/// The values that were read, row after row.
#[track_caller]
fn values(file: &str, flags: &[&str]) -> String {
    numbers(file, flags)
        .unwrap()
        .rows
        .iter()
        .map(|row| Vec::from_iter(row.values()).join(" ") + "\n")
        .collect()
}

#[track_caller]
fn assert_everyone(file: &str, flags: &[&str]) {
    assert_eq!(values(file, flags), people("A B"), "{file}");
    assert_eq!(notes(file, flags, Doubt), "", "{file}");
}

#[track_caller]
fn assert_doubted(file: &str, parts: &[&str]) {
    assert_mentions(notes(file, &[], Doubt), parts);
}

#[test]
fn a_plain_file_has_no_warning() {
    for file in [
        format!("who,a,b\n{}", people("p#,A,B")),
        format!("a;b\n{}", people("A,5;B00")),
        format!("id,a\n{}", people("9#,-A")),
    ] {
        assert_eq!(notes(&file, &[], Assumed), "", "{file}");
    }
}

#[test]
fn stray_quotes_and_ditto_marks_join_no_rows() {
    for pattern in ["A,\",B", "A\t\"\tB", "A;B;\"", "\",A,B"] {
        let header = pattern.replace('A', "a").replace('B', "b").replace('"', "town");
        assert_everyone(&format!("{header}\n{}", people(pattern)), &[]);
    }
    let inches = format!(
        "a,note,b\r\n{}",
        people("A,n#,B\r").replace("n1", "\"big").replace("n4", "a 27\"")
    );
    assert_everyone(&inches, &[]);
    assert_mentions(notes(&inches, &[], Assumed), &["quote on line 3"]);
    assert_everyone(&format!("a,note,b\n{}", people("A,\"well,\nif so, yes, no\",B")), &[]);
    assert_doubted("a,note,b\n1,x,2\n3,\"y,4\n5,z,6\n7\n8,w\",9\n", &["quote on line 3"]);
}

#[test]
fn an_odd_ditto_mark_is_one_too() {
    for end in ["", "\r"] {
        let rows = people(&format!("A,t#,B{end}"))
            .replace("t1", "\"")
            .replace("t2", "\"")
            .replace("t6", "\"");
        assert_everyone(&format!("a,town,b{end}\n{rows}"), &[]);
    }
    let unclosed = format!("a,note,b\n{}", people("A,n#,B").replace("n3", "\"so"));
    assert_refused(&unclosed, &[], &["line 5", "quote"]);
    assert!(!numbers(unclosed, &[]).unwrap_err().to_string().contains("--skip-lines"));
    assert_refused("Our survey\n\"Spring\na,b\n1,2\n", &[], &["--skip-lines 2"]);
}

#[test]
fn a_comment_of_several_lines_stays_one_cell() {
    let file = |comment: &str| format!("a,note\n3,x\n5,\"{comment}\"\n2,y\n");
    for comment in ["My order:\n1, price\n2, service", "fine\nwell, mostly"] {
        assert_eq!(values(&file(comment), &[]), "3\n5\n2\n");
        assert_eq!(notes(file(comment), &[], Assumed), "");
    }
    let unsure = file("My order:\n1,price\n2,service");
    assert_eq!(values(&unsure, &[]), "3\n5\n2\n");
    assert_doubted(&unsure, &["quote on line 3"]);
}

#[test]
fn summaries_are_nobody() {
    for footer in [
        "Total,24,27\nMean,3,3.38\n",
        "\nMin,1,1\nMax,5,5\nN,8,8\nSD,1.51,1.41\n",
        "Average:,3.0,3.4\nStd. dev.,1.5,1.4\nMedian,2.5,3.5\nSource: our survey\n",
        ",24,27\n,3,3.375\n",
        "Everyone,24,27\n",
        "Together,24,3.38\n",
        "Replies,8,8\n",
        "Highest score,5,5\nLowest score,1,1\n",
        "Ø,3,3\nNumber of responses,8,8\n",
        "% agree,38%,50%\n",
        "count,8,8\nmean,3,3.375\nstd,1.51,1.41\nmin,1,1\n25%,2,2.75\n50%,2.5,3.5\n75%,4.25,4.25\nmax,5,5\n",
        "Gesamtergebnis,24,27\n",
    ] {
        assert_everyone(&format!("who,a,b\n{}{footer}", people("p#,A,B")), &[]);
    }
    for between in [[",11,12", ",13,15"], ["Team A average,2.75,3", "Team B average,3.25,3.75"]] {
        let rows = people("p#,A,B").replace("p4,", &format!("{}\np4,", between[0]));
        assert_everyone(&format!("who,a,b\n{rows}{}\n", between[1]), &[]);
    }
    let noted = format!("a,b,note\n{}", people("A,B,"));
    assert_everyone(&format!("{noted}24,27,Total\n2.5,3.5,Median\n"), &[]);
    assert_doubted(&format!("{noted}2.5,3.5,Median\n"), &["line 10", "summary"]);
    assert_everyone(&format!("a,b\n{}24,27\n", people("A,B")), &[]);
    assert_everyone(&format!("who,a,b\nTotal,24,27\n{}", people("p#,A,B")), &[]);
    let by_site = people("p#,A,B").replace("p3,", "North total,10,10\np3,")
        + "South total,14,17\nGrand total,24,27\n";
    assert_everyone(&format!("who,a,b\n{by_site}"), &[]);
    assert_doubted(
        &format!("who,a,b\n{}", people("p#,A,B").replace("p3", "Total")),
        &["line 5", "summary"],
    );
    assert_doubted(
        &format!("who,a,b\n{}Total,24,27\nLast year,20,30\n", people("p#,A,B")),
        &["line 11"],
    );
}

#[test]
fn people_who_look_like_summaries() {
    assert_everyone(
        &format!("who,a,b\n{}", people("p#,A,B").replace("p7", "Max").replace("p2", "Min")),
        &[],
    );
    assert_everyone(
        &format!("sleep,a,b\n{}", people("Good,A,B").replace("Good,2", "Average,2")),
        &[],
    );
    assert_eq!(values("a\n1\n2\n3\n6\n", &[]), "1\n2\n3\n6\n");
    for (file, last) in [
        ("sick,late\n0,0\n1,0\n0,1\n0,0\n1,0\n0,1\n0,0\n0,0\n2,2\n".into(), "2 2\n"),
        (format!("who,a,b\n{}Max,5,5\n", people("p#,A,B")), "5 5\n"),
        (format!("who,a,b\n{}Sum Yee Chan,5,1\n", people("p#,A,B")), "5 1\n"),
        (format!("sleep,a,b\n{}Average,3,3\n", people("Good,A,B")), "3 3\n"),
        (format!("donor,a\n{}Lea,24\n", people("p#,A")), "24\n"),
    ] {
        assert!(values(&file, &[]).ends_with(last), "{file}");
        assert_doubted(&file, &["line 10", "read as a person's"]);
    }
}

#[test]
fn a_second_header_row_of_numbers() {
    for top in [
        "who,Visits,\n,2023,2024",
        "who,a,b\n,2023,2024",
        "who,a,b\nYear,2023,2024",
        "who,Dose,\n,10,20",
        "who,Dose,Dose\n,1,2",
    ] {
        let file = format!("{top}\n{}", people("p#,A,B"));
        assert_everyone(&file, &[]);
        assert_mentions(notes(&file, &[], Assumed), &["line 2", "--header-rows"]);
    }
    for second in ["Weight,0.3,0.7", "Full marks,10,10", "Question,1,2"] {
        assert_doubted(
            &format!("who,a,b\n{second}\n{}", people("p#,A,B")),
            &["line 2", "--header-rows 2"],
        );
    }
    let unsure = format!("a,b\n2023,2024\n{}", people("A,B"));
    assert_doubted(&unsure, &["line 2", "--header-rows 2"]);
    assert_everyone(&unsure, &["--header-rows", "2"]);
}

#[test]
fn people_who_look_like_headers_or_comments() {
    for first in ["Prefer not to say,Prefer not to say", "Don’t know,refused", "$2,'-1"] {
        assert_eq!(
            numbers(format!("a,b\n{first}\n{}", people("A,B")), &[])
                .unwrap()
                .rows
                .last()
                .unwrap()
                .number,
            9
        );
    }
    assert_eq!(
        read("age\nRather not say\n30\n", &[]),
        "age | 1: \"age\" is \"Rather not say\", not a number | 2: 30"
    );
    assert_mentions(
        notes(format!("a,b\nlots,little\n{}", people("A,B")), &[], Assumed),
        &["line 2", "--header-rows"],
    );
    let hashes =
        format!("note,a,b\n{}", people("n#,A,B").replace("n0", "# 1 fan").replace("n5", "## no"));
    assert_eq!(values(&hashes, &[]), people("A B"));
    assert_doubted(&hashes, &["line 2, 7", "#"]);
}

#[test]
fn lists_of_choices_are_no_numbers() {
    let file = |cells: [&str; 2], b: &str| {
        format!(
            "a,b,ticked\n{}",
            people(&format!("A,{b},t#"))
                .replace("t2", cells[0])
                .replace("t5", cells[1])
                .replace(",t", ",1")
        )
    };
    for cells in [["\"1,3\"", "\"1,2,4\""], ["1 999", "2"], ["2 888", "1 3"]] {
        assert_everyone(&file(cells, "B"), &[]);
        assert_mentions(
            notes(file(cells, "B"), &[], Assumed),
            &["\"ticked\"", "lists", "line 4", "--columns"],
        );
        assert_mentions(notes(file(cells, "B"), &["--columns", "3"], Doubt), &["list of choices"]);
    }
    assert_eq!(numbers(file(["\"3,1\"", "2"], "B.5"), &[]).unwrap().columns, ["a", "b"]);
    assert_doubted(&file(["\"1,3\"", "2"], "B"), &["\"1,3\" on line 4", "--decimal"]);
    assert_doubted(&file(["\"1,5\"", "2"], "B"), &["\"1,5\" on line 4"]);
    assert_mentions(
        notes(file(["1;3", "2"], "B"), &[], Assumed),
        &["\"1;3\" on line 4", "--columns"],
    );
    assert_doubted("a,b\n1,101\n2,102 104\n3,103\n4,101\n", &["\"102 104\" on line 3", "list"]);
    assert_doubted("a;b\n1;1,3\n2;2\n3;2,4\n", &["list of choices"]);
    assert_eq!(
        notes("a;b\n1;1,3\n2;2,0\n3;2,4\n", &[], Assumed)
            + &notes("a;b\n1;1 999\n2;950\n", &[], Assumed),
        ""
    );
}

#[test]
fn codes_for_no_answer() {
    for code in ["-999", "99", "9", "-1", "-9", "99999", "888", "-99.0", "54321"] {
        let file = format!("a,b\n{}{code},2\n", people("A,B"));
        assert_doubted(&file, &["line 10", "--missing", code.trim_end_matches(".0")]);
        assert_everyone(&file, &["--missing", &format!("-7,{}", code.trim_end_matches(".0"))]);
    }
    assert_doubted(&format!("age\n{}99\n", people("AB")), &["99"]);
    assert_doubted("a\n99\n3\n99\n99\n5\n99\n4\n", &["--missing 99"]);
    assert_doubted(
        &format!("pay\n{}48.5\n44\n", people("A#B00")),
        &["48.5", "line 10", "thousands"],
    );
    assert_doubted(&format!("pay\n{}9999\n", people("A#B00").replace("13200", "83200")), &["9999"]);
    for rows in [
        people("-A"),
        people("9#"),
        people("#") + "9\n9\n",
        people("A") + "-1\n0\n",
        people("7A") + "99\n85\n",
    ] {
        assert_eq!(notes(format!("a\n{rows}"), &[], Assumed), "", "{rows}");
    }
}

#[test]
fn a_point_among_thousands() {
    let file = "rent,a\n950,1\n1.200,2\n1750,3\n";
    assert_eq!(values(file, &[]), "950 1\n1200 2\n1750 3\n");
    assert_doubted(file, &["\"1.200\" on line 3", "--decimal"]);
    assert_eq!(values(file, &["--decimal", "point"]), "950 1\n1.2 2\n1750 3\n");
    assert_doubted("rent,a\n950.50,1\n1.200,2\n1750,3\n", &["\"1.200\" on line 3", "1200"]);
    assert_doubted("rent,a\n1.200,1\n2.350,2\n", &["1200"]);
    assert_eq!(notes("x,a\n1.234,1\n2.350,2\n3,3\n", &[], Assumed), "");
}

#[test]
fn numbers_with_more_around_them() {
    for pattern in [
        "A - Fine,B) Sure",
        "Level (A)\tB = so so",
        "A Strongly agree,Very good - B",
        "A%;B %",
        "%A;Very likelyB",
        "RpA;B lei",
        "$A,B €",
        "A kg,CHF B",
        "'A,\"=\"\"B\"\"\"",
    ] {
        let delimiter = pattern.chars().find(|c| ",;\t".contains(*c)).unwrap();
        let file = format!("a{delimiter}b\n{}", people(pattern));
        for flags in [&[][..], &["--columns", "a,b"]] {
            assert_everyone(&file, flags);
        }
    }
    assert_everyone(
        &format!("a,b\n{}", people("A,B").replace('2', "۲").replace('5', "५")),
        &["--columns", "1-2"],
    );
    assert_eq!(
        read("mood\n4 - Agree\n9 - Don't know\n1 - Not at all\n4 - Agree\n", &[]),
        "mood | 1: 4 | 2: \"mood\" is \"9 - Don't know\", a missing value | 3: 1 | 4: 4"
    );
    assert_eq!(values("a;b\n$1,200;1.200,50 €\n($3.50);950 €\n", &[]), "1200 1200.5\n-3.5 950\n");
    assert_eq!(
        values("a,b\n1 - No,1 - No\n3 - Not sure,1 - No\n5 - Yes,1 - No\n", &[]),
        "1 1\n3 1\n5 1\n"
    );
    assert_everyone(&format!("a,age,b\n{}", people("A,18 - 24,B")), &[]);
    assert_eq!(values("age,a\n18 - 24,3\n25 - 34,4\n", &[]), "3\n4\n");
    assert_eq!(values("a;b\n950,-;7.–\n1.200,-;8.–\n", &[]), "950 7\n1200 8\n");
    assert_eq!(values("a,b\n1 star,$ -\n4 stars,$ 5.00\n", &[]), "1 0\n4 5\n");
    assert_eq!(
        values("a,b\nRp95.000,€1.859\nRp120.500,€1.799\n", &[]),
        "95000 1.859\n120500 1.799\n"
    );
    assert_eq!(values("rent\n$1,200\n$950\n", &[]), "1200\n950\n");
}

#[test]
fn units_that_leave_the_number_open() {
    assert_refused("a,b\n5 kg,x\n9 lb,y\n", &[], &["mixes units", "line 2", "line 3"]);
    for (odd, bare) in
        [("50k", "41000"), ("42%", "0.5"), ("3-Mar", "2"), ("1 - TV; 3 - Radio", "2"), ("<5", "7")]
    {
        assert_eq!(
            values(&format!("a,b\n{bare},1\n{odd},2\n{bare},3\n"), &[]),
            format!("{bare} 1\n{bare} 3\n")
        );
    }
}

#[test]
fn a_column_that_was_text_stays_out_beside_bare_numbers() {
    let file = format!("a,b,share\n{}", people("A,B,#%"));
    assert_everyone(&file, &[]);
    assert_mentions(notes(&file, &[], Assumed), &["\"share\"", "--columns"]);
}

#[test]
fn any_declared_delimiter() {
    for sign in ["~", "^", ":", "§"] {
        assert_everyone(&format!("sep={sign}\na{sign}b\n{}", people(&format!("A{sign}B"))), &[]);
    }
    assert_everyone(&format!("a~b\n{}", people("A~B")), &["--delimiter", "~"]);
}

#[test]
fn a_nearly_empty_column() {
    let file = format!("a,b,other\n{}", people("A,B,").replace("1,2,", "1,2,7"));
    assert_everyone(&file, &[]);
    assert_mentions(notes(&file, &[], Assumed), &["nearly empty", "--columns"]);
    assert_mentions(
        notes("a,b\n1,\n2,5\n3,\n4,6\n", &[], Assumed),
        &["\"b\"", "2 of 4", "--columns"],
    );
}
