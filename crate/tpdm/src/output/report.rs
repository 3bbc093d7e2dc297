//! An audit's result and its checks.

use std::fmt::Write as _;

use serde_json::json;
use tpdm_core::audit::{Blocks, Report, Status};

use super::statistics::{describe_fit, describe_results};
use super::{Output, figure};

fn describe_matches(matches: &[usize], contributors: usize) -> String {
    const MOST_SHOWN: usize = 30;
    let shown: Vec<_> = matches.iter().take(MOST_SHOWN).map(ToString::to_string).collect();
    let more = if matches.len() > MOST_SHOWN { ", … (--json lists all)" } else { "" };
    let rows =
        if shown.is_empty() { String::new() } else { format!(": rows {}{more}", shown.join(", ")) };
    format!("{} of {contributors} contributors match{rows}\n", matches.len())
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
        if !claim.results.is_empty() {
            json["results"] = json!(claim.results);
        }
        if let Some(survey) = &claim.offer.survey {
            json["questions"] = json!(survey.questions);
            if let Some(epsilon) = survey.epsilon() {
                json["epsilon"] = json!(epsilon);
            }
            text += &describe_results(survey, &claim.results, count);
        } else if let Some(moments) = &claim.moments {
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
    if claim.query.is_none() {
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
