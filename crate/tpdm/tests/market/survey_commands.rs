//! `tpdm simulate survey`, and `--regress`, through the binary.

use serde_json::json;

use crate::command_line::{Desk, pick};

const QUESTIONS: &str = r#"
title = "Habits"
service = "survey"
least_group = 3
closes = "2001-01-01T00:00Z"
questions = [
  { name = "Age", kind = "number", min = 10, max = 90, step = 0.5, bins = [30.25], optional = true },
  { name = "Role", kind = "choice", options = ["None", "Big boss"], scores = [0, 2.5] },
  { name = "Likes", kind = "multiple", options = ["Swing, jazz", "Swing", 80], most = 2, optional = true },
]
"#;

const ANSWERS: &str = "id, likes ,ROLE,Age
1,\"Swing, jazz, 80\",none,20
2,swing;80, BIG BOSS ,30.4
3,,None,
4,;,None,40
5,80,Bigg boss,50
6,80,,50
7,80,None,91
8,\"Swing; Swing, jazz; 80\",None,20
9,N/A,Big boss,n/a
";

fn desk(more: &str) -> Desk {
    let desk = Desk::with(ANSWERS);
    std::fs::write(desk.0.path().join("r.toml"), format!("{more}\n{QUESTIONS}")).unwrap();
    desk
}

#[test]
fn cells_are_read_as_people_write_them_and_the_usual_results_are_sold() {
    let desk = desk("");
    let out = desk.json("simulate survey t.csv --round r.toml --record s.tpdm", 0);
    let results = out["results"].as_array().unwrap().iter();
    let results: Vec<_> = results
        .map(|result| {
            json!([result["question"], pick(&result["groups"][0], &["size", "counts", "mean"])])
        })
        .collect();
    assert_eq!(
        json!(results),
        json!([
            ["Age", [3, [1, 2], null]],
            ["Role", [5, [3, 2], null]],
            ["Likes", [3, [1, 1, 2], null]],
            ["Age", [3, null, 181.0 / 6.0]],
            ["Role", [5, null, 1.0]],
        ])
    );
    assert_eq!(out["results"][0]["labels"], json!(["<30.25", ">=30.25"]));
    let reasons = [
        (5, "not an option; nearest: \"Big boss\""),
        (6, "“Role” needs an answer"),
        (7, "must be from 10 to 90"),
        (8, "at most 2"),
    ];
    assert_eq!(out["skipped"].as_array().unwrap().len(), reasons.len());
    for (skipped, (row, reason)) in out["skipped"].as_array().unwrap().iter().zip(reasons) {
        assert!(
            skipped["row"] == row && skipped["reason"].as_str().unwrap().contains(reason),
            "{skipped}"
        );
    }
    assert_eq!(desk.json("verify s.tpdm", 0)["results"], out["results"]);
}

#[test]
fn a_file_that_cannot_work_is_refused_with_its_cause() {
    for (keys, cause) in [
        ("results = [{ mean = 'Aeg' }]", "no question is named “Aeg”"),
        ("results = [{ mean = 'Age', counts = 'Age' }]", "exactly one of"),
        ("results = [{ median = 'Age' }]", "unknown field `median`"),
        (
            "results = [{ mean = 'Age', by = 'Role' }, { counts = 'Age', by = 'Age' }]",
            "allow_overlap",
        ),
        ("attributes = [{ name = 'a', min = 0, max = 1 }]", "a survey has `questions`"),
    ] {
        let out = desk(keys).json("simulate survey t.csv --round r.toml", 2);
        assert!(out["error"]["message"].as_str().unwrap().contains(cause), "{keys}: {out}");
    }
    let desk = desk("");
    std::fs::write(desk.0.path().join("r.toml"), QUESTIONS.replace("scores =", "bins =")).unwrap();
    assert!(
        desk.raw("simulate survey t.csv --round r.toml")
            .2
            .contains("\"choice\", which has no `bins`")
    );
}

#[test]
fn warnings_and_withheld_groups_are_shown() {
    let (code, text, _) = desk("results = [{ mean = 'Age', by = 'Role' }]")
        .raw("simulate survey t.csv --round r.toml");
    assert_eq!((code, text.matches("withheld: fewer than 3 people").count()), (0, 2), "{text}");
    let mut last = text
        .lines()
        .rev()
        .filter(|line| !line.is_empty())
        .take_while(|line| line.starts_with("Warning: "));
    assert!(last.any(|line| line.contains("No result uses “Likes”")), "{text}");
}

#[test]
fn cheats_are_caught_in_a_survey_too() {
    for (cheat, check) in [("fake-contributor", "signatures"), ("dropped-row", "addition")] {
        assert_eq!(
            desk("").json(&format!("simulate survey t.csv --round r.toml --cheat {cheat}"), 1)["failed_check"],
            check
        );
    }
}

#[test]
fn a_fit_and_its_record_take_a_regression() {
    let desk = Desk::with("x,y,z\n1,2,2\n2,4,4\n3,5,6\n4,4,8\n5,5,10\n");
    let line =
        desk.json("simulate fit t.csv --regress y~x --record f.tpdm", 0)["regression"].take();
    assert_eq!(
        pick(&line, &["names", "coefficients", "r_squared"]),
        json!([["intercept", "x"], [2.2, 0.6], 0.6])
    );
    assert_eq!(desk.json("verify f.tpdm --regress y~x", 0)["regression"], line);
    let collinear = desk.json("verify f.tpdm --regress y~x+z", 2);
    assert_eq!(pick(&collinear, &["verified", "mean"]), json!([true, [3.0, 4.0, 6.0]]));
    assert!(collinear["error"]["message"].as_str().unwrap().contains("“x”, “z” are collinear"));
    assert_eq!(desk.json("simulate fit t.csv --regress y~w", 2)["verified"], false);
}

fn noisy_desk(keys: &str) -> Desk {
    let desk = desk("");
    std::fs::write(
        desk.0.path().join("r.toml"),
        QUESTIONS.replace("least_group = 3", keys).replace("2001", "2101"),
    )
    .unwrap();
    desk
}

#[test]
fn noise_is_forecast_before_a_round_opens() {
    let desk = noisy_desk("epsilon = 1\nresults = [{ counts = 'Role' }]");
    let few = desk.json("center open r.toml --check --expect 20", 0);
    assert_eq!(pick(&few["forecast"][0], &["margins", "useless"]), json!(["each count ±22", true]));
    assert!(few["warnings"].to_string().contains("“Counts of Role” will be useless"));
    let many = desk.json("center open r.toml --check --expect 500", 0);
    assert!(
        many["forecast"][0]["useless"] == false
            && !many["warnings"].to_string().contains("useless")
    );

    let tried = desk.json("simulate survey t.csv --round r.toml --record n.tpdm", 0);
    assert_eq!(pick(&tried, &["expected_contributors", "epsilon"]), json!([5, few["epsilon"]]));
    assert_eq!(tried["results"][0]["groups"][0]["counts_interval"].as_array().unwrap().len(), 2);
    assert_eq!(desk.json("verify n.tpdm", 0)["results"], tried["results"]);
    assert!(desk.raw("verify n.tpdm").1.contains(" ±22"));
}

#[test]
fn settings_that_do_not_go_with_noise() {
    for (keys, cause) in [
        ("epsilon = 9", "from 0.001 to 8"),
        ("epsilon = 0", "from 0.001 to 8"),
        ("epsilon = 1\nleast_group = 5", "leave out `least_group`"),
        ("results = [{ counts = 'Role', weight = 2 }]", "a share of `epsilon`"),
        ("epsilon = 1\nresults = [{ counts = 'Role', weight = 0 }]", "above 0"),
    ] {
        let out = noisy_desk(keys).json("center open r.toml --check", 2);
        assert!(out["error"]["message"].as_str().unwrap().contains(cause), "{keys}: {out}");
    }
}
