//! The names that people sign in with.

use std::collections::HashMap;

use crate::store::Db;
use crate::{Code, Result};

const MOST_NAME_BYTES: usize = 254;
/// The most names in one call of the operator's.
const MOST_NAMES: usize = 10_000;

/// A name in the one form in which it is stored: trimmed, and in lower case.
pub(super) fn normal_name(name: &str) -> Result<String> {
    let name = name.trim().to_lowercase();
    let valid = (1..=MOST_NAME_BYTES).contains(&name.len()) && !name.chars().any(char::is_control);
    Code::InvalidArgument.unless(
        valid,
        &format!("a name has 1 to {MOST_NAME_BYTES} bytes, and no control character"),
    )?;
    Ok(name)
}

/// The one address in a name such as `dee <dee@example.org>`, or else the name.
fn address(name: &str) -> &str {
    let words = name.split(|c: char| c.is_whitespace() || "<>(),;\"".contains(c));
    match words.filter(|word| word.contains('@')).collect::<Vec<_>>()[..] {
        [only] => only.trim_start_matches("mailto:"),
        _ => name,
    }
}

/// Each name as it is stored, or as its person was admitted before, so that nobody gets a second account.
pub(super) async fn as_admitted(db: &mut Db, names: &[String]) -> Result<Vec<String>> {
    Code::TooLarge
        .unless(names.len() <= MOST_NAMES, &format!("send at most {MOST_NAMES} names at once"))?;
    let mut longer: HashMap<_, _> = db
        .names_around_addresses()
        .await?
        .into_iter()
        .map(|name| (address(&name).to_owned(), name))
        .collect();
    let mut admitted = Vec::new();
    for name in names {
        let name = normal_name(name)?;
        let bare = address(&name).to_owned();
        admitted.push(
            if bare == name && !longer.contains_key(&bare) || db.is_admitted(&name).await? {
                name
            } else if db.is_admitted(&bare).await? {
                bare
            } else {
                longer.entry(bare).or_insert(name).clone()
            },
        );
    }
    Ok(admitted)
}
