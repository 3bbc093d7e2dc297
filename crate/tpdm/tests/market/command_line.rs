//! `tpdm simulate` and `tpdm verify`, through the binary.

use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

const TABLE: &str = "name,pop,rock\nA,5,5\nB,6,3\nC,NA,4\nD,0,10\nE,8,5\nF,14,1\nG,4,4\n";

pub struct Desk(pub TempDir);

impl Desk {
    pub fn with(table: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("t.csv"), table).unwrap();
        Self(folder)
    }

    /// The exit code, standard output and standard error.
    pub fn raw(&self, line: &str) -> (i32, String, String) {
        let output = Command::new(env!("CARGO_BIN_EXE_tpdm"))
            .args(line.split(' '))
            .current_dir(self.0.path())
            .output()
            .unwrap();
        let [out, error] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        (output.status.code().unwrap(), out, error)
    }

    #[track_caller]
    pub fn json(&self, line: &str, exit_code: i32) -> Value {
        let (code, out, error) = self.raw(&format!("{line} --json"));
        assert_eq!(code, exit_code, "{line}: {error}");
        serde_json::from_str(&out).unwrap()
    }
}

pub fn pick(object: &Value, keys: &[&str]) -> Value {
    keys.iter().map(|key| object[key].clone()).collect()
}

#[test]
fn matches_keep_the_files_row_numbers() {
    let desk = Desk::with(TABLE);
    let out = desk.json("simulate match t.csv --query-row 1 --threshold 3 --range 0..10", 0);
    assert_eq!(
        pick(&out, &["contributors", "matches", "verified", "columns"]),
        json!([4, [2, 7], true, ["pop", "rock"]])
    );
    assert_eq!(
        json!([out["skipped"][0]["row"], out["skipped"][1]]),
        json!([3, { "row": 6, "reason": "14 in “pop” is outside 0..10" }])
    );
    assert!(out.get("distances").is_none());

    let out =
        desk.json("simulate match t.csv --query -0.5,10 --threshold 0.6 --disclose distances", 0);
    assert_eq!(pick(&out, &["contributors", "matches"]), json!([6, [4]]));
    assert_eq!(out["distances"][2], json!({ "row": 4, "distance": 0.5, "squared_steps": 25 }));
}

#[test]
fn matching_is_blind_unless_told_otherwise_with_the_same_keys_and_checks() {
    let desk = Desk::with(TABLE);
    let [blind, paired] = [("", 2), (" --disclose matches", 1)].map(|(flag, version)| {
        let out = desk
            .json(&format!("simulate match t.csv --query-row 1 --threshold 3 --record r{flag}"), 0);
        assert_eq!(std::fs::read(desk.0.path().join("r")).unwrap()[0], version);
        assert_eq!(desk.json("verify r", 0)["matches"].as_array().unwrap().len(), 2);
        let checks: Vec<_> =
            out["checks"].as_array().unwrap().iter().map(|line| line["check"].clone()).collect();
        json!([out.as_object().unwrap().keys().collect::<Vec<_>>(), checks, out["matches"]])
    });
    assert_eq!(blind, paired);
}

#[test]
fn a_fit_is_exact_for_the_rounded_values_and_says_its_steps() {
    let desk = Desk::with("t;kWh\n-0,25;1000000,001\n0,75;3000000\n");
    let out = desk.json("simulate fit t.csv", 0);
    assert_eq!(
        json!([out["attributes"][0]["step"], out["attributes"][1]["step"]]),
        json!(["0.01", "1"])
    );
    assert_eq!(
        pick(&out, &["mean", "covariance"]),
        json!([[0.25, 2e6], [[0.25, 5e5], [5e5, 1e12]]])
    );
    let out = desk.json("simulate fit t.csv --columns t --step 0.5 --range -1..1 --means-only", 0);
    assert_eq!(pick(&out, &["mean", "covariance", "verified"]), json!([[0.5], null, true]));
}

#[test]
fn bad_input_exits_2_and_names_its_cause() {
    let desk = Desk::with(TABLE);
    for (line, cause) in [
        ("match t.csv --query 1,2,3 --threshold 3", "3 values, but there are 2 columns"),
        ("match t.csv --query 1,11 --threshold 3 --range 0..10", "11 in “rock” is outside"),
        ("match t.csv --query-row 3 --threshold 3", "row 3 cannot be the query"),
        ("match t.csv --query-row 0 --threshold 3", "there is no row 0"),
        ("match t.csv --query-row 1 --threshold 0", "above 0"),
        ("match t.csv --threshold 3", "--query"),
        ("match t.csv --query-row 1 --threshold 3 --cheat wrong-sum", "other service"),
        (
            "match t.csv --query-row 1 --threshold 1 --cheat hidden-match",
            "needs a row that matches",
        ),
        ("fit t.csv --range 0..4", "at least 2 contributors"),
        ("fit t.csv --range 4..0", "minimum is above"),
        ("fit t.csv --step 1e-9", "would fit"),
        ("fit t.csv --columns rok", "rock"),
        ("fit t.csv --record nowhere/record", "nowhere/record"),
        ("fit t.csv --record t.csv", "not overwritten"),
        ("fit absent.csv", "absent.csv"),
    ] {
        let (code, out, error) = desk.raw(&format!("simulate {line}"));
        assert!((code, out.as_str()) == (2, "") && error.contains(cause), "{line}: {code} {error}");
    }
}

#[test]
fn every_cheat_is_caught_and_its_record_convicts_again() {
    let (desk, matching) = (Desk::with(TABLE), "match t.csv --query-row 1 --threshold 3");
    let paired = &format!("{matching} --disclose matches");
    let of_matching = [matching, paired].map(|simulation| {
        [
            (simulation, "fake-contributor", "signatures"),
            (simulation, "altered-submission", "rows"),
            (simulation, "skipped-rows", "evaluation"),
            (simulation, "invented-result", "evaluation"),
            (simulation, "hidden-match", "answer-proof"),
            (simulation, "false-match", "answer-proof"),
        ]
    });
    for (simulation, cheat, check) in of_matching.concat().into_iter().chain([
        ("fit t.csv", "fake-contributor", "signatures"),
        ("fit t.csv", "altered-submission", "rows"),
        ("fit t.csv", "dropped-row", "addition"),
        ("fit t.csv", "wrong-sum", "addition"),
    ]) {
        for line in [&format!("simulate {simulation} --cheat {cheat} --record r"), "verify r"] {
            assert_eq!(
                pick(&desk.json(line, 1), &["verified", "failed_check"]),
                json!([false, check]),
                "{cheat}"
            );
        }
    }
}

#[test]
fn real_servers_have_no_switch_for_cheating() {
    for holder in ["center", "provider"] {
        let (code, _, error) = Desk::with("").raw(&format!("{holder} serve --cheat wrong-sum"));
        assert!(code == 2 && error.contains("unexpected argument '--cheat'"));
    }
}

#[test]
fn a_record_verifies_alone_and_says_whether_its_keys_are_pinned() {
    let desk = Desk::with(TABLE);
    let mean = desk.json("simulate fit t.csv --record r", 0)["mean"].clone();
    let out = desk.json("verify r", 0);
    assert_eq!(pick(&out, &["verified", "pinned", "mean"]), json!([true, false, mean]));
    let [center, provider] =
        ["center", "provider"].map(|holder| out["fingerprints"][holder].as_str().unwrap());
    let (_, text, _) = desk.raw("verify r");
    assert!(text.contains("not pinned") && text.contains(center) && text.contains(provider));

    for (keys, exit_code) in [([center, provider], 0), ([provider, center], 1)] {
        let [center, provider] =
            keys.map(|key| json!({ "url": "https://example.org", "key": key }));
        std::fs::write(
            desk.0.path().join("m"),
            json!({ "version": 1, "center": center, "provider": provider }).to_string(),
        )
        .unwrap();
        assert_eq!(desk.json("verify r --market m", exit_code)["pinned"], true);
    }
    let record = std::fs::read(desk.0.path().join("r")).unwrap();
    for at in [0, 1, 70, record.len() / 2, record.len() - 1] {
        std::fs::write(
            desk.0.path().join("r"),
            [&record[..at], &[!record[at]], &record[at + 1..]].concat(),
        )
        .unwrap();
        assert_eq!(desk.json("verify r", 1)["verified"], false);
    }
    assert_eq!(desk.json("verify absent", 2)["error"]["code"], "invalid_argument");
}
