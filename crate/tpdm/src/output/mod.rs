//! What commands print: one JSON object for programs, or a few plain lines for people.

mod forecast;
mod notes;
mod regression;
mod report;
mod statistics;
mod terms;

use std::io::Write as _;

use serde_json::{Value, json};
use tpdm_core::api::RoundStatus;

pub use self::forecast::Expect;
pub use self::notes::{print_notes, warnings};
pub use self::regression::Regress;
pub use self::report::of_report;
pub use self::terms::describe_round;

/// A command's result, in both forms.
pub struct Output {
    pub json: Value,
    pub text: String,
    /// 0, or 1 if a verification failed, or 2 if some input was refused.
    pub exit_code: u8,
}

impl Output {
    pub fn new(json: Value, text: impl Into<String>) -> Self {
        Self { json, text: text.into(), exit_code: 0 }
    }

    /// Adds the keys of another object, and puts lines before the text.
    pub fn headed(mut self, json: Value, lines: &str) -> Self {
        if let (Value::Object(own), Value::Object(more)) = (&mut self.json, json) {
            own.extend(more);
        }
        self.text.insert_str(0, lines);
        self
    }

    /// Adds `warnings`, which are also the last that a person reads.
    pub fn warned(mut self, warnings: Vec<String>) -> Self {
        for warning in &warnings {
            self.text = format!("{}\n\nWarning: {warning}", self.text.trim_end());
        }
        let earlier = self.json["warnings"].as_array().into_iter().flatten().cloned();
        let all: Vec<_> = earlier.chain(warnings.into_iter().map(Value::from)).collect();
        self.headed(json!({ "warnings": all }), "")
    }

    pub fn print(&self, as_json: bool) {
        let text = if as_json { self.json.to_string() } else { plain(self.text.trim_end()) };
        if !text.is_empty() {
            // A reader that has gone, as `head` does, is no fault of the command's.
            let _ = writeln!(std::io::stdout(), "{text}");
        }
    }
}

/// Text in which nothing that a user wrote can drive the terminal.
pub fn plain(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', " ")
}

/// Lines whose cells stand in columns.
pub fn table(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max()
    };
    let widths: Vec<_> = (0..).map_while(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}"));
        format!("{}\n", cells.collect::<Vec<_>>().join("  ").trim_end())
    };
    rows.iter().map(line).collect()
}

/// Seconds since 1970, for people.
pub fn moment(seconds: u64) -> String {
    let time = jiff::Timestamp::from_second(seconds as i64);
    time.map(|time| time.strftime("%F %R UTC").to_string()).unwrap_or_default()
}

/// Six significant digits, without an exponent.
fn figure(value: f64) -> String {
    let places = if value == 0.0 { 0 } else { (5 - value.abs().log10().floor() as i32).max(0) };
    let text = format!("{value:.*}", places as usize);
    if places > 0 { text.trim_end_matches('0').trim_end_matches('.').to_owned() } else { text }
}

pub fn describe_rounds(rounds: &[RoundStatus]) -> String {
    let word = |name: serde_json::Value| name.as_str().unwrap_or_default().to_owned();
    let line = |round: &RoundStatus| {
        vec![
            round.id.to_string()[..12].to_owned(),
            word(json!(round.service)),
            word(json!(round.phase))
                + if round.erased { ", erased" } else { "" }
                + if round.held { ", held" } else { "" },
            round.contributors.to_string(),
            round.queries.to_string(),
            moment(round.closes_at),
            round.title.clone(),
        ]
    };
    let header = ["id", "service", "phase", "contributors", "queries", "closes by", "title"]
        .map(String::from)
        .to_vec();
    table(&[header].into_iter().chain(rounds.iter().map(line)).collect::<Vec<_>>())
}
