//! Columns as the answers to questions.

use tpdm_table::{Expected, Field, Holds, Options, Table, Weight};

/// Reads `Mood`, one of some labels, and any `others`, on one line.
fn answers(file: &str, others: &[(&str, Holds)]) -> String {
    let moods = ["Average", "Very good", "None", "1"].map(String::from);
    read(file, &[&[("Mood", Holds::One(&moods))], others].concat())
}

fn read(file: &str, wanted: &[(&str, Holds)]) -> String {
    let table = Table::expecting(
        file.as_bytes(),
        &Options::default(),
        Expected { questions: wanted, others: &[] },
    )
    .unwrap();
    let fields = table.fields(wanted).unwrap();
    let cell = |field: Field| match field {
        Field::Missing => "_".into(),
        Field::One(text) => text,
        Field::Several(ticks) => format!("[{}]", ticks.join("+")),
    };
    let rows = fields
        .rows
        .into_iter()
        .map(|row| (row.number, row.fields().map(cell).collect::<Vec<_>>().join(" ")));
    let mut rows: Vec<_> = rows
        .chain(fields.skipped.into_iter().map(|skipped| (skipped.row, skipped.reason)))
        .collect();
    rows.sort();
    rows.into_iter()
        .map(|(row, text)| format!("{row}: {text}"))
        .chain(
            fields
                .notes
                .at_least(Weight::Aside)
                .into_iter()
                .skip(table.notes().at_least(Weight::Aside).len()),
        )
        .collect::<Vec<_>>()
        .join(" | ")
}

#[test]
fn the_names_settle_the_header_and_the_delimiter() {
    assert_eq!(
        answers("Mood\nVery good\nvery  GOOD\nNone\nNA\n", &[]),
        "1: Very good | 2: Very good | 3: None | 4: _"
    );
    assert_eq!(answers("Our survey,2030\nTown,Mood\nOslo,1.0\nRome,'1\n", &[]), "1: 1 | 2: 1");
    let pets = ["Cat", "Dog", "Hen"].map(String::from);
    let pets = [("Pets", Holds::Several(&pets))];
    assert_eq!(
        answers("Mood;Pets\nNone;cat,dog,hen\n1;Dog,Hen,\n", &pets),
        "1: None [Cat+Dog+Hen] | 2: 1 [Dog+Hen]"
    );
    assert_eq!(
        answers("Mood,Pets\nNone,Cat;Dgo\n", &pets),
        r#"1: "Pets" is "Dgo", which is not an option; nearest: "Dog""#
    );
}

#[test]
fn an_option_is_not_taken_for_a_summary() {
    let age = [("Age", Holds::Number)];
    assert_eq!(answers("Mood;Age\nNone;1,5\nAverage;3\n", &age), "1: None 1.5 | 2: Average 3");
    assert_eq!(
        answers("Mood,Age\nNone,\n1,old\nTotal,3\n", &age),
        r#"1: None _ | 2: "Age" is "old", not a number | 3: line 4 sums up other rows | skipped line 4 as a summary of other rows"#
    );
}

#[test]
fn options_are_not_taken_for_headers_comments_or_decimals() {
    let labels = ["1", "3", "3+", "# 1"].map(String::from);
    let (one, several) = (Holds::One(&labels), Holds::Several(&labels));
    assert_eq!(
        read("a,b\n3+,3+\n1,3\n3,1\n", &[("a", one), ("b", one)]),
        "1: 3+ 3+ | 2: 1 3 | 3: 3 1"
    );
    assert_eq!(
        read("a,b\n# 1,3\n# a remark\n1,1\n", &[("a", one), ("b", one)]),
        "1: # 1 3 | 2: 1 1"
    );
    assert_eq!(
        read("a,n\n\"1,3\",1.500\n1,2\n", &[("a", several), ("n", Holds::Number)]),
        "1: [1+3] 1.5 | 2: [1] 2"
    );
}

#[test]
fn no_tick_is_lost_unseen() {
    let pets = ["Cat", "Dog"].map(String::from);
    let pets = [("Pets", Holds::Several(&pets))];
    assert_eq!(
        read("Pets\nCat;Dog\nDog,Cat\nCat;Dog\n", &pets),
        "1: [Cat+Dog] | 2: [Dog+Cat] | 3: [Cat+Dog]"
    );
    assert_eq!(
        read("Pets,Remark\nCat,\nCat,Dog,\nDog,ok\n", &pets),
        "1: [Cat] | 2: line 3 has 3 cells where the table has 2 | 3: [Dog]"
    );
    assert!(read("Pets\nCat\nNone\n", &pets).contains("as on line 3, was read as not answered"));
}
