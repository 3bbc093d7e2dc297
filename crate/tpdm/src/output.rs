//! What commands print: one JSON object for programs, or a few plain lines for people.

use std::fmt::Write as _;
use std::io::Write as _;

use serde_json::{Value, json};
use tpdm_core::api::RoundStatus;
use tpdm_core::audit::{Blocks, Report, Status};
use tpdm_core::market::offer::Attribute;
use tpdm_core::statistics::moments::Figures;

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

pub fn describe_matches(matches: &[usize], contributors: usize) -> String {
    const MOST_SHOWN: usize = 30;
    let shown: Vec<_> = matches.iter().take(MOST_SHOWN).map(ToString::to_string).collect();
    let more = if matches.len() > MOST_SHOWN { ", … (--json lists all)" } else { "" };
    let rows =
        if shown.is_empty() { String::new() } else { format!(": rows {}{more}", shown.join(", ")) };
    format!("{} of {contributors} contributors match{rows}\n", matches.len())
}

pub fn describe_fit(attributes: &[Attribute], fit: &Figures<f64>, contributors: usize) -> String {
    let mut rows = vec![
        ["", "mean"]
            .into_iter()
            .chain(fit.covariance.as_ref().map(|_| "covariance"))
            .map(String::from)
            .collect(),
    ];
    for (at, Attribute { name, unit, .. }) in attributes.iter().enumerate() {
        let name = if unit.is_empty() { name.clone() } else { format!("{name} ({unit})") };
        let figures =
            [&fit.mean[at]].into_iter().chain(fit.covariance.iter().flat_map(|rows| &rows[at]));
        rows.push([name].into_iter().chain(figures.copied().map(figure)).collect());
    }
    format!("Fitted to {contributors} contributors:\n{}", table(&rows))
}

/// An audit's result. `row_number` gives the number that people know a sealed row by.
pub fn of_report(report: &Report, row_number: impl Fn(u32) -> Option<usize>) -> Output {
    let mut json = json!({
        "verified": report.verified,
        "failed_check": report.failure.as_ref().map(|failure| failure.check),
        "failure": report.failure,
        "audit": if report.full { "full" } else { "sample" },
        "rows_checked": report.rows_checked,
        "checks": report.checks,
    });
    if let Some(blocks) = report.blocks.filter(|_| !report.full) {
        json["blocks"] = json!(blocks);
    }
    let mut text = String::new();
    if let Some(claim) = &report.claim {
        let count = claim.contributors as usize;
        json["round"] = json!(claim.round);
        json["title"] = json!(claim.offer.title);
        json["contributors"] = json!(count);
        json["attributes"] = json!(claim.offer.attributes);
        text += if report.verified { "" } else { "Claimed, and not to be trusted: " };
        if let Some(moments) = &claim.moments {
            json["mean"] = json!(moments.nearest.mean);
            json["covariance"] = json!(moments.nearest.covariance);
            json["exact"] = json!(moments.exact);
            text += &describe_fit(&claim.offer.attributes, &moments.nearest, count);
        } else {
            let mut matches: Vec<_> =
                claim.matches.iter().copied().filter_map(&row_number).collect();
            matches.sort_unstable();
            text += &describe_matches(&matches, count);
            json["query"] = json!(claim.query);
            json["matches"] = json!(matches);
        }
        if let Some(distances) = &claim.distances {
            let mut rows: Vec<_> = distances
                .iter()
                .zip(0..)
                .filter_map(|(d, index)| Some((row_number(index)?, *d)))
                .collect();
            rows.sort_unstable();
            let step: f64 = claim.offer.attributes[0].step.to_string().parse().unwrap_or(f64::NAN);
            let distance = |squared: u32| f64::from(squared).sqrt() * step;
            json["distances"] = rows
                .iter()
                .map(|(row, d)| json!({ "row": row, "distance": distance(*d), "squared_steps": d }))
                .collect();
            rows.sort_by_key(|(_, squared)| *squared);
            let nearest: Vec<_> = rows
                .iter()
                .take(5)
                .map(|(row, d)| format!("row {row} at {}", figure(distance(*d))))
                .collect();
            text += &format!("Nearest: {} (--json lists every distance)\n", nearest.join(", "));
        }
    }
    text += "\n";
    for line in &report.checks {
        let mark = match line.status {
            Status::Passed => "  ok  ",
            Status::Failed => "FAILED",
            Status::Unfinished => "  --  ",
        };
        let _ = writeln!(text, "{mark}  {}", line.claim);
    }
    Output {
        json,
        text: format!("{text}\n{}", conclusion(report)),
        exit_code: u8::from(!report.verified),
    }
}

fn conclusion(report: &Report) -> String {
    let (Some(claim), None) = (&report.claim, &report.failure) else {
        return report
            .failure
            .as_ref()
            .map_or_else(String::new, |failure| format!("NOT VERIFIED: {failure}.\n"));
    };
    let (checked, count) = (report.rows_checked, claim.contributors as usize);
    if report.full {
        return format!("Verified: all {count} rows were audited.\n");
    }
    if claim.moments.is_some() {
        return format!(
            "Verified by a quick audit, which holds if either holder is honest ({checked} of {count} signatures checked).\n"
        );
    }
    if checked == count {
        return format!(
            "Verified on all {count} rows. Their value proofs and the board's list are left to a full audit.\n"
        );
    }
    if let Some(Blocks { audited, total }) = report.blocks {
        let sample = match report.from_record {
            true => "Whoever made the record chose them, so they say nothing of the others".into(),
            false => format!("A cheat by both on one block would show {audited} times in {total}"),
        };
        return format!(
            "Verified by a quick audit, which holds if either holder is honest. It covered {audited} of {total} \
             blocks. {sample}; outside those blocks, even a reported match could then be false.\n"
        );
    }
    let sampled = checked - claim.matches.len();
    if report.from_record {
        return format!(
            "Verified on every match and {sampled} other rows, which whoever made the record chose.\n"
        );
    }
    format!(
        "Verified on every match and {sampled} other rows. If 1% of the others were false, such a sample would show \
         it {:.1}% of the time; it can miss a single hidden match.\n",
        (1000.0 * (1.0 - 0.99f64.powi(sampled as i32))).floor().min(999.0) / 10.0
    )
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
