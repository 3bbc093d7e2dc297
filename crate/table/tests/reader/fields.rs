//! Columns as the answers to questions.

use tpdm_table::{Field, Holds, Options, Table};

/// Reads `Mood`, one of some labels, and any `others`, on one line.
fn answers(file: &str, others: &[(&str, Holds)]) -> String {
    let moods = ["Average", "Very good", "None", "1"].map(String::from);
    let wanted = [&[("Mood", Holds::One(&moods))], others].concat();
    let names: Vec<_> = wanted.iter().map(|(name, _)| *name).collect();
    let table = Table::with_names(file.as_bytes(), &Options::default(), &names).unwrap();
    let fields = table.fields(&wanted).unwrap();
    let cell = |field: Field| match field {
        Field::Missing => "_".into(),
        Field::One(text) => text,
        Field::Several(ticks) => format!("[{}]", ticks.join("+")),
    };
    let rows = fields
        .rows
        .into_iter()
        .map(|(row, cells)| (row, cells.into_iter().map(cell).collect::<Vec<_>>().join(" ")));
    let mut rows: Vec<_> = rows
        .chain(fields.skipped.into_iter().map(|skipped| (skipped.row, skipped.reason)))
        .collect();
    rows.sort();
    rows.into_iter().map(|(row, text)| format!("{row}: {text}")).collect::<Vec<_>>().join(" | ")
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
        r#"1: None _ | 2: "Age" is "old", not a number | 3: line 4 sums up the rows above"#
    );
}
