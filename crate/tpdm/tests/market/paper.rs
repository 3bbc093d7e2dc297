//! `tpdm simulate --scheme paper`, through the binary and with keys of the paper's size.

use std::process::Command;

use serde_json::{Map, Value, json};

const TABLE: &str = "pop,rock\n0.5,5\n1,4\nNA,4\n-3,9\n";

/// The exit code, the printed object, and standard error.
fn simulate(table: &str, arguments: &str) -> (Option<i32>, Map<String, Value>, String) {
    let file = tempfile::NamedTempFile::with_suffix(".csv").unwrap();
    std::fs::write(&file, table).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_tpdm"));
    command.arg("simulate").args(arguments.split(' ')).arg("--json").arg(file.path());
    let ran = command.output().unwrap();
    let printed = serde_json::from_slice(&ran.stdout).unwrap();
    (ran.status.code(), printed, String::from_utf8(ran.stderr).unwrap())
}

#[test]
fn prints_what_the_default_scheme_prints_and_warns() {
    for (arguments, stage, key, expected) in [
        ("match --query-row 1 --threshold 1.2", "Matching", "matches", json!([2])),
        ("match --query -3,8 --threshold 1 --disclose distances", "Matching", "matches", json!([])),
        ("fit", "Fitting", "mean", json!([-0.5, 6.0])),
        ("fit --means-only", "Fitting", "covariance", Value::Null),
    ] {
        let (_, ours, quiet) = simulate(TABLE, arguments);
        let (code, paper, notes) = simulate(TABLE, &format!("{arguments} --scheme paper"));
        assert_eq!((code, &paper[key]), (Some(0), &expected), "{arguments}: {notes}");
        assert!(notes.contains("for study only") && notes.contains(stage), "{notes}");
        assert!(!quiet.contains("for study only"));
        assert!(paper.keys().eq(ours.keys()), "{arguments}");
        for key in ours.keys().filter(|key| !["round", "query", "checks"].contains(&key.as_str())) {
            assert_eq!(paper[key], ours[key], "{arguments}: {key}");
        }
    }
}

#[test]
fn refuses_what_it_cannot_do() {
    for (table, flags, cause) in [
        (TABLE, " --cheat wrong-sum", "--cheat works only with --scheme tpdm"),
        (TABLE, " --record audit.tpdm", "--record works only with --scheme tpdm"),
        ("kWh\n0\n2000001\n", "", "plaintext table would be too large"),
    ] {
        let (code, printed, notes) = simulate(table, &format!("fit --scheme paper{flags}"));
        assert_eq!((code, &printed["error"]["code"]), (Some(2), &json!("invalid_argument")));
        assert!(notes.contains(cause), "{notes}");
    }
}
