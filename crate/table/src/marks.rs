//! What each column holds, and which decimal mark its numbers use.

use crate::decimal::{Decimal, Kind};
use crate::error::{Error, quoted, refuse};
use crate::grid::Record;
use crate::options::{DecimalMark, Delimiter};

/// A cell that a message can point to.
#[derive(Clone, Copy)]
pub(crate) struct Example<'a> {
    pub line: usize,
    pub text: &'a str,
}

/// Counts of a column's cells, and the first of each kind that matters.
#[derive(Clone, Default)]
pub(crate) struct Census<'a> {
    pub numbers: usize,
    pub texts: usize,
    pub text: Option<Example<'a>>,
    point: Option<Example<'a>>,
    comma: Option<Example<'a>>,
    ambiguous_point: Option<Example<'a>>,
    ambiguous_comma: Option<Example<'a>>,
}

impl<'a> Census<'a> {
    pub(crate) fn take(rows: impl Iterator<Item = Record<'a>>, columns: usize) -> Vec<Self> {
        let mut all = vec![Self::default(); columns];
        for row in rows {
            for (column, census) in all.iter_mut().enumerate().take(row.len()) {
                census.add(row.kind(column), Example { line: row.line(), text: row.cell(column) });
            }
        }
        all
    }

    fn add(&mut self, kind: Kind, cell: Example<'a>) {
        self.numbers += usize::from(kind.is_number());
        self.texts += usize::from(kind == Kind::Text);
        let first = match kind {
            Kind::Missing | Kind::Plain => return,
            Kind::Text => &mut self.text,
            Kind::Marked(DecimalMark::Point) => &mut self.point,
            Kind::Marked(DecimalMark::Comma) => &mut self.comma,
            Kind::Ambiguous if cell.text.contains(',') => &mut self.ambiguous_comma,
            Kind::Ambiguous => &mut self.ambiguous_point,
        };
        first.get_or_insert(cell);
    }

    pub(crate) fn is_numeric(&self) -> bool {
        self.numbers > 0 && self.numbers >= self.texts
    }

    /// The mark that the column's own cells show, else the one that all other columns agree on.
    pub(crate) fn decimal_mark(
        &self,
        name: &str,
        all: &[Self],
        delimiter: Option<Delimiter>,
        notes: &mut Vec<String>,
    ) -> Result<DecimalMark, Error> {
        let cite = |cell: Example| format!("{} on line {}", quoted(cell.text), cell.line);
        let unsure = match (self.point, self.comma, self.ambiguous_comma.or(self.ambiguous_point)) {
            (Some(point), Some(comma), _) => refuse!(
                "{name} mixes decimal marks: {} and {}; mend the file, or give --decimal point \
                 or --decimal comma to skip the rows that use the other",
                cite(point),
                cite(comma)
            ),
            (None, Some(_), _) => return Ok(DecimalMark::Comma),
            (Some(_), None, _) | (None, None, None) => return Ok(DecimalMark::Point),
            (None, None, Some(unsure)) => unsure,
        };
        let others = || all.iter().filter(|census| census.is_numeric());
        let points = others().find_map(|census| census.point);
        let commas = others().find_map(|census| census.comma);
        // Programs that separate by commas or spaces do not group thousands with points.
        let is_usual_point = self.ambiguous_comma.is_none()
            && matches!(delimiter, Some(Delimiter::Comma | Delimiter::Space));
        let (mark, shown_by) = match (points, commas) {
            (_, None) if is_usual_point => return Ok(DecimalMark::Point),
            (Some(cell), None) => (DecimalMark::Point, cell),
            (None, Some(cell)) if !is_usual_point => (DecimalMark::Comma, cell),
            _ => refuse!(
                "{name} has {}, which is {} with a decimal point and {} with a decimal comma; \
                 give --decimal point or --decimal comma",
                cite(unsure),
                reading(unsure.text, DecimalMark::Point),
                reading(unsure.text, DecimalMark::Comma)
            ),
        };
        notes.push(format!(
            "in {name}, {} was read as {}, going by {}; to change that give --decimal",
            cite(unsure),
            reading(unsure.text, mark),
            cite(shown_by)
        ));
        Ok(mark)
    }
}

fn reading(text: &str, mark: DecimalMark) -> String {
    Decimal::parse(text, mark).and_then(|number| number.canonical()).unwrap_or_default()
}
