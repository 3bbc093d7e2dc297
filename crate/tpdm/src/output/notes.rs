//! What was assumed about a file, and which of its rows take no part.

use serde_json::{Value, json};
use tpdm_table::{Notes, Selection, Skipped, Weight};

use super::{Output, plain};

const MOST_SHOWN: usize = 5;

/// Shows every note at once, since the work may be long.
pub fn print_notes(notes: &Notes) {
    notes.at_least(Weight::Aside).iter().for_each(|note| eprintln!("Note: {}", plain(note)));
}

/// The notes that could change a result, as sentences.
pub fn warnings(notes: &Notes) -> Vec<String> {
    let sentence = |note: String| {
        let mut rest = note.chars();
        format!("{}{}.", rest.next().unwrap_or_default().to_ascii_uppercase(), rest.as_str())
    };
    notes.at_least(Weight::Assumed).into_iter().map(sentence).collect()
}

impl Output {
    /// Adds the skipped rows before the text, and the warnings after it.
    pub fn about_file(self, Selection { skipped, notes, .. }: &Selection) -> Self {
        let listed: Vec<Value> = skipped
            .iter()
            .map(|Skipped { row, reason }| json!({ "row": row, "reason": reason }))
            .collect();
        let mut lines: String = skipped
            .iter()
            .take(MOST_SHOWN)
            .map(|Skipped { row, reason }| format!("Skipped row {row}: {reason}\n"))
            .collect();
        if skipped.len() > MOST_SHOWN {
            lines += &format!("Skipped {} more (--json lists all)\n", skipped.len() - MOST_SHOWN);
        }
        let mut warnings = warnings(notes);
        if let Some(Skipped { row, reason }) = skipped.first() {
            lines.push('\n');
            warnings.push(format!(
                "Rows that take no part: {}, such as row {row}: {reason}.",
                skipped.len()
            ));
        }
        self.headed(json!({ "skipped": listed }), &lines).warned(warnings)
    }
}
