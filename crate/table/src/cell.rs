//! What one cell says: a number in any common spelling, a missing value, or text.

use tpdm_number::{Amount, Mark, Written, in_ascii, singular};

use crate::columns::fold;

const MISSING: [&str; 14] =
    ["", "NA", "N/A", "N.A.", "<NA>", "NaN", "null", "None", "\\N", "-", "–", "—", ".", "?"];
/// How the answers of people who give none begin, without their apostrophes.
const NO_ANSWERS: &str = "prefer not|i prefer not|id prefer not|rather not|i would rather not|id rather not|refus|declin|\
    dont know|do not know|i dont know|not sure|unsure|unknown|no answer|no response|no opinion|no comment|not answered|\
    not applicable|does not apply|doesnt apply|missing|skipped|n/a|keine angabe|weiß nicht|ne sait pas|ne sais pas|\
    sans réponse|no sabe|no contesta|prefiero no|no aplica|ns/nc|kann ich nicht|nicht zutreffend|sans opinion|non applicable|\
    non concerné|non so|weet niet|cant say|cannot say|did not use|didnt use|have not used|havent used";
/// How the options of rating scales begin. Other words after a number may be its unit.
const RATINGS: &str = "strongly somewhat slightly very extremely completely not neither neutral agree disagree satisfied \
    dissatisfied likely unlikely important unimportant never rarely sometimes often always poor fair good excellent";
const MONTHS: &str = "jan feb mar apr may jun jul aug sep sept oct nov dec mär mrz mai okt dez";

/// The sort of thing that a cell holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Missing,
    Text,
    /// The same number under either decimal mark.
    Plain,
    /// A number under this decimal mark only.
    Marked(Mark),
    /// Two different numbers, as `1.234` is.
    Ambiguous,
}

impl Kind {
    pub(crate) fn of(text: &str) -> Self {
        let reads = |mark| Written::parse(text, mark).is_some();
        // Most cells of a large table are of these forms.
        let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
        let unsigned = text.strip_prefix('-').unwrap_or(text);
        let whole = digits(unsigned);
        match &unsigned.as_bytes()[whole..] {
            _ if whole == 0 => {}
            [] => return Self::Plain,
            [b'.', fraction @ ..]
                if fraction.len() != 3 && digits(&unsigned[whole + 1..]) == fraction.len() =>
            {
                return Self::Marked(Mark::Point);
            }
            _ => {}
        }
        match (reads(Mark::Point), reads(Mark::Comma)) {
            (true, true) if text.contains(['.', ',']) => Self::Ambiguous,
            (true, true) => Self::Plain,
            (true, false) => Self::Marked(Mark::Point),
            (false, true) => Self::Marked(Mark::Comma),
            _ if is_spreadsheet_error(text) => Self::Missing,
            _ if MISSING.iter().any(|word| word.eq_ignore_ascii_case(text)) => Self::Missing,
            _ => Self::Text,
        }
    }

    pub(crate) fn is_number(self) -> bool {
        !matches!(self, Self::Missing | Self::Text)
    }
}

/// A number typed in full-width characters, as East Asian keyboards give them, in ASCII.
pub(crate) fn narrowed(text: &str) -> Option<String> {
    if text.is_ascii() || !text.contains(|c| matches!(c, '０'..='９')) {
        return None;
    }
    Some(in_ascii(text)).filter(|text| Kind::of(text).is_number())
}

/// `#N/A`, `#DIV/0!`, `#NAME?` and their translations.
pub(crate) fn is_spreadsheet_error(text: &str) -> bool {
    let is_shouted =
        || text.ends_with(['!', '?']) && !text.contains(|c: char| c.is_lowercase() || c == ' ');
    text.starts_with('#') && (["#N/A", "#NV", "#N/D"].contains(&text) || is_shouted())
}

/// Whether a text says that there is no answer, as "Prefer not to say" does.
pub(crate) fn is_no_answer(text: &str) -> bool {
    let text = fold(text).replace(['\'', '’'], "");
    text.len() <= 40 && NO_ANSWERS.split('|').any(|start| text.starts_with(start))
}

/// What makes a number text.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Dress {
    /// An apostrophe, or the digits of another script.
    Spelling,
    /// The words of an option, as in `4 - Agree`.
    Label,
    /// Those of an option such as `9 - Don't know`, whose number measures nothing.
    NoAnswer,
    Percent,
    Money(String),
    Unit(String),
}

impl Dress {
    /// The number in a text cell, as it is written there, and what else the cell has.
    pub(crate) fn of(text: &str) -> Option<(String, Self)> {
        if !text.contains(char::is_numeric) {
            // The accounting format shows no money as `$ -`.
            let zero =
                (text.len() <= 16 && text.contains('-')).then(|| text.replacen('-', "0", 1))?;
            return Self::of(&zero).filter(|(_, dress)| matches!(dress, Self::Money(_)));
        }
        if let Some((code, label)) = labelled(&in_ascii(text)) {
            return Some((
                code.into(),
                if is_no_answer(label) { Self::NoAnswer } else { Self::Label },
            ));
        }
        let amount = Amount::split(text).filter(|amount| Kind::of(&amount.figure).is_number())?;
        let is_word = |unit: &str| {
            unit.len() <= 12 && unit.chars().all(|c| c.is_alphabetic() || "°/²³".contains(c))
        };
        let dress = match amount.unit.as_str() {
            "" => Self::Spelling,
            "%" => Self::Percent,
            unit if amount.is_money() => Self::Money(unit.into()),
            unit if is_word(unit) => Self::Unit(singular(unit).into()),
            _ => return None,
        };
        Some((amount.figure, dress))
    }

    pub(crate) fn unit(&self) -> Option<&str> {
        match self {
            Self::Percent => Some("%"),
            Self::Money(unit) | Self::Unit(unit) => Some(unit),
            _ => None,
        }
    }
}

/// The code and the words of `4 - Agree`, `4) Agree`, `4 (Agree)`, `(4) Agree`, `Agree (4)`, `4 Agree`, `Agree - 4` or `Agree4`.
fn labelled(text: &str) -> Option<(&str, &str)> {
    let text = text.trim_start_matches('\'');
    let leading = || {
        let rest = text.trim_start_matches(['(', '[']);
        let end = rest
            .char_indices()
            .find(|(at, c)| !(c.is_ascii_digit() || *at == 0 && "-−+".contains(*c)))?
            .0;
        let label =
            rest[end..].trim_start().strip_prefix(['-', '–', '—', '=', ':', '.', ')', ']', '('])?;
        Some((&rest[..end], label.trim_start_matches(['-', ' '])))
    };
    let trailing = || {
        let (label, code) = text.strip_suffix([')', ']'])?.rsplit_once(['(', '['])?;
        Some((code, label))
    };
    let is_rating = |(_, label): &(&str, &str)| {
        let first_word = label.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
        RATINGS.split_whitespace().any(|word| word.eq_ignore_ascii_case(first_word))
            || is_no_answer(label)
    };
    let unmarked = || {
        let last = [" - ", " – ", "=", ":"].iter().find_map(|mark| text.rsplit_once(mark));
        let words = text.trim_end_matches(|c: char| c.is_ascii_digit());
        let joined =
            words.trim_end().ends_with(char::is_alphabetic).then(|| (&text[words.len()..], words));
        let ways = [text.split_once(' '), last.map(|(label, code)| (code.trim(), label)), joined];
        ways.into_iter().flatten().filter(is_rating)
    };
    let is_option = |(code, label): &(&str, &str)| {
        let first_word =
            label.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default().to_lowercase();
        let is_date = MONTHS.split(' ').any(|month| month == first_word)
            || label.split(|c: char| !c.is_ascii_digit()).any(|run| run.len() == 4);
        let is_list =
            label.split([',', ';', '|']).skip(1).any(|more| more.contains(char::is_numeric));
        Kind::of(code) == Kind::Plain
            && code.len() <= 5
            && !first_word.is_empty()
            && !is_date
            && !is_list
            && !label.ends_with('?')
    };
    leading()
        .filter(is_option)
        .or_else(|| trailing().filter(is_option))
        .or_else(|| unmarked().find(is_option))
}
