//! A roster's entries as people: each once, under the name that she will sign in with.

use std::collections::HashMap;

use crate::error::{Error, listed, quoted};
use crate::notes::Notes;
use crate::notes::Weight::*;
use crate::roster::is_address;
use crate::table::Table;

/// An entry in lower case, without invisible characters. Of `Dee <dee@example.org>` it is the address.
pub fn person(entry: &str) -> String {
    let is_invisible = |c| {
        matches!(
            c,
            '\u{AD}' | '\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{202A}'
                ..='\u{202E}' | '\u{2060}' | '\u{FEFF}'
        )
    };
    let entry = entry.replace(is_invisible, "").trim().to_lowercase();
    let mut words = entry.split(|c: char| c.is_whitespace() || "<>()[],;\"".contains(c));
    let address = words.find(|word| is_address(word)).filter(|address| {
        let is_enclosed = entry.contains(&format!("<{address}>"))
            || entry.contains(&format!("({address})"))
            || entry.starts_with(&format!("{address} ("));
        is_enclosed || entry.trim_end_matches([',', ';']) == *address
    });
    match address.filter(|address| !words.any(|word| word.contains('@') && word != *address)) {
        Some(address) => address.trim_start_matches("mailto:").into(),
        None => entry,
    }
}

/// Whether it is meant as an address, and no letter would reach it.
fn is_broken(name: &str) -> bool {
    name.contains(char::is_control)
        || name.contains('@')
            && (name.matches('@').count() > 1
                || name.contains(|c: char| c.is_whitespace() || "<>,;".contains(c)))
}

impl Table {
    /// The people in a column, chosen as for [`Table::texts`], with notes on repeated and odd lines.
    pub fn people(&self, column: Option<&str>) -> Result<(Vec<String>, Notes), Error> {
        let entries: Vec<_> = self
            .entries(column)?
            .into_iter()
            .map(|(_, line, text)| (line, person(text), text))
            .collect();
        let has_addresses =
            2 * entries.iter().filter(|(_, name, _)| is_address(name)).count() > entries.len();
        let (mut names, mut first_lines, [mut repeated, mut broken, mut odd]): (_, _, [Vec<_>; 3]) =
            (Vec::new(), HashMap::new(), Default::default());
        for (line, name, text) in entries {
            let cited = format!("line {line} ({})", quoted(text));
            if is_broken(&name) || name.is_empty() {
                broken.push(cited);
            } else if let Some(first) = first_lines.get(&name) {
                repeated.push(format!("{cited} repeats line {first}"));
            } else {
                odd.extend((has_addresses && !is_address(&name)).then_some(cited));
                first_lines.insert(name.clone(), line);
                names.push(name);
            }
        }
        let mut notes = self.notes.clone();
        let about = [
            (repeated, "admitted once"),
            (broken, "not admitted, as not one name or address"),
            (odd, "admitted, though no e-mail address like the rest"),
        ];
        for (lines, what) in about.iter().filter(|(lines, _)| !lines.is_empty()) {
            notes.add(Assumed, format!("{what}: {}", listed(lines.iter())));
        }
        Ok((names, notes))
    }
}
