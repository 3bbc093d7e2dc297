//! The words by which a row calls itself a summary.

use crate::cell::Kind;
use crate::columns::fold;
use crate::grid::Record;

const TOTALS: &str = "total totals subtotal sum summe zwischensumme gesamt gesamtergebnis insgesamt totaal totale totalt \
    totaux suma summa somme razem итого всего 合计 合計 总计 总和 계 합계";
const STATISTICS: &str = "mean means average averages avg median std stdev stddev deviation variance minimum maximum overall \
    highest lowest quartile percentile responses respondents ø mittelwert durchschnitt standardabw standardabweichung \
    anzahl moyenne promedio média gemiddelde среднее 平均";
const SHORT_FORMS: &str = "min max n sd se var count mode range all media q1 q2 q3 iqr";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Word {
    Total,
    Statistic,
    /// It is also a name, a place or an answer.
    Short,
}

/// A row's first text, if that has such a word.
#[derive(Clone, Copy)]
pub(crate) struct Caption<'a> {
    pub word: Word,
    pub text: &'a str,
    pub column: usize,
    /// It has no other word, as `North total` and `Total waste` have.
    pub is_bare: bool,
}

impl<'a> Caption<'a> {
    pub(crate) fn of(row: Record<'a>) -> Option<Self> {
        let column = (0..row.len()).find(|&column| row.kind(column) == Kind::Text)?;
        let text = Some(row.cell(column)).filter(|text| text.len() <= 40)?;
        let folded = fold(text);
        let words: Vec<_> =
            folded.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let has = |list: &str, most| {
            words.len() <= most && list.split_whitespace().any(|known| words.contains(&known))
        };
        let word = if has(TOTALS, 3) {
            Word::Total
        } else if has(STATISTICS, 3) || text.starts_with("% ") {
            Word::Statistic
        } else {
            has(SHORT_FORMS, 1).then_some(Word::Short)?
        };
        Some(Self { word, text, column, is_bare: words.len() == 1 })
    }

    /// Whether it is more than a short form.
    pub(crate) fn is_plain(self) -> bool {
        self.word != Word::Short
    }
}
