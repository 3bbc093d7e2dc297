//! Reading a column of text, and writing text safely.

use tpdm_table::{Cell, Error, Weight, write_csv};

use crate::{assert_mentions, table};

#[track_caller]
fn assert_texts(file: &str, column: Option<&str>, expected: &[&str]) {
    let expected: Vec<_> = (1..).zip(expected.iter().map(|text| text.to_string())).collect();
    assert_eq!(table(file, &[]).unwrap().texts(column).unwrap(), expected, "{file:?}");
}

#[test]
fn names_with_or_without_a_header() {
    for top in ["", "Name\n", "# class of 2024\n", "Our class\n\nFull name\n"] {
        assert_texts(&format!("{top}Ada Byron\nBo Na\nNA\n"), None, &["Ada Byron", "Bo Na", "NA"]);
    }
    assert_texts("no,who\n1,Ada\n2,Bo\n", None, &["Ada", "Bo"]);
}

#[test]
fn a_name_is_never_cut_at_a_space_or_a_comma() {
    for file in ["Agent 7\nAgent 8\n", "Byron, Ada\nNa, Bo\n", "name\nAda\nNa, Bo\nCy\n"] {
        let last = |flags| Ok::<_, Error>(table(file, flags)?.texts(None)?.pop().unwrap().1);
        let whole = last(&["--delimiter", "none"]).unwrap();
        assert_eq!(Some(whole.as_str()), file.lines().last());
        match last(&[]) {
            Ok(text) => assert_eq!(text, whole),
            Err(error) => assert_mentions(error, &["--delimiter none"]),
        }
    }
}

#[test]
fn addresses_are_found_among_other_columns() {
    for top in ["", "Wer;Kontakt\n", "Class list\nName;E-mail\n"] {
        let file = format!("{top}Ada;ada@example.org\nBo;bo@example.org\n");
        assert_texts(&file, None, &["ada@example.org", "bo@example.org"]);
        assert_texts(&file, Some("1"), &["Ada", "Bo"]);
    }
}

#[test]
fn no_entry_is_quietly_taken_for_the_header() {
    let file = "Ada\nBo\n42\n";
    assert_mentions(table(file, &[]).unwrap().texts(None).unwrap_err(), &["line 2", "--no-header"]);
    assert_eq!(table(file, &["--no-header"]).unwrap().texts(None).unwrap().len(), 3);
    assert_texts("id\n41\n42\n", None, &["41", "42"]);
    assert_mentions(
        table("Ada\nbo@example.org\n", &[]).unwrap().notes().at_least(Weight::Aside).concat(),
        &["line 1", "--no-header"],
    );
}

#[test]
fn asking_for_a_name_settles_the_header() {
    let file = "Wer,Wo\nAda,Ulm\nBo,Rom\n";
    assert_texts(file, Some("wo"), &["Ulm", "Rom"]);
    assert_mentions(table(file, &[]).unwrap().texts(None).unwrap_err(), &["several columns"]);
}

#[test]
fn tokens_line_up_with_their_numbers() {
    let table = table("token,age\n00ab,20\n,21\n1e30,22\nffee,23\n", &[]).unwrap();
    let expected = [(1, "00ab".into()), (3, "1e30".into()), (4, "ffee".into())];
    assert_eq!(table.texts(Some("token")).unwrap(), expected);
    assert_eq!(table.numbers(Some("age")).unwrap().rows[2].number, 3);
}

#[test]
fn written_text_cannot_become_a_formula_or_a_number() {
    let texts = ["=1+1", " @SUM(A1)", "-2", "007", "1/2", "a;=1", "say \"hi\"", "plain"];
    let expected = "'=1+1,' @SUM(A1),'-2,'007,'1/2,\"a;=1\",\"say \"\"hi\"\"\",plain\n";
    assert_eq!(write_csv([texts]), expected);
    assert_eq!(write_csv([["-2.5", "=1"].map(|text| Cell::Number(text.into()))]), "-2.5,'=1\n");
}

#[test]
fn written_text_reads_back_unchanged() {
    let texts = ["-Zx9", "'=1", "'t Hooft", "Byron, Ada", "Zoë", "# one", "0012"];
    let csv = write_csv(std::iter::once(["name"]).chain(texts.map(|text| [text])));
    assert!(csv.starts_with('\u{FEFF}'));
    assert_texts(&csv, None, &texts);
}

#[test]
fn each_person_once_and_odd_lines_named() {
    let file = "email\nBo Na <Bo@example.org>\nbo@example.org\u{200B}\nmailto:cy@example.org\nad\u{AD}a@example.org (Ada)\n\
                di @example.org\ned@example.org ef@example.org\nthe secretary\n";
    let (names, notes) = table(file, &[]).unwrap().people(None).unwrap();
    assert_eq!(names, ["bo@example.org", "cy@example.org", "ada@example.org", "the secretary"]);
    let [repeated, broken, odd] = &notes.at_least(Weight::Assumed)[..] else { panic!("{notes:?}") };
    assert_mentions(repeated, &["line 3", "repeats line 2"]);
    assert_mentions(broken, &["not admitted", "line 6", "line 7"]);
    assert_mentions(odd, &["line 8"]);
    assert_mentions(
        table("name\nAda\n\"Bo\nCy\"\n", &[]).unwrap().notes().at_least(Weight::Doubt).concat(),
        &["quote on line 3"],
    );
}
