//! What a list of people looks like.

use crate::columns::fold;

/// Usual headers of a roster, without spaces and punctuation.
const LABELS: &str = "name names fullname firstname lastname surname displayname username \
    user users account accounts login id userid email emails emailaddress emailaddresses mail \
    address token tokens contributor contributors participant participants member members \
    student students person people nom nombre nome naam vorname nachname courriel correo \
    emailadresse имя фио 姓名 名前 氏名";

pub(crate) fn is_roster_label(cell: &str) -> bool {
    let letters: String = fold(cell).chars().filter(|c| c.is_alphanumeric()).collect();
    LABELS.split(' ').any(|label| label == letters)
}

pub(crate) fn is_address(cell: &str) -> bool {
    cell.split_once('@').is_some_and(|(user, host)| !user.is_empty() && host.contains('.'))
}
