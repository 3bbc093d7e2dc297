//! Which decimal mark a column's numbers use.

use tpdm_number::Mark::{self, Comma, Point};

use crate::cell::{Dress, Kind};
use crate::census::{Census, Example};
use crate::error::{Error, refuse};
use crate::notes::Notes;
use crate::notes::Weight::Doubt;
use crate::options::Delimiter;

/// Half-way from 1 to 1,000, by ratio.
const HALF_WAY: f64 = 31.6;

/// The first cell of each kind that says anything of the mark.
#[derive(Clone, Default)]
pub(crate) struct Marks<'a> {
    pub point: Option<Example<'a>>,
    pub comma: Option<Example<'a>>,
    /// One that is two numbers, with its figure. One with a comma goes first.
    unsure: Option<(Example<'a>, String)>,
    /// Whether any such ends in a digit but 0, as few round thousands do.
    is_precise: bool,
}

impl<'a> Marks<'a> {
    pub(crate) fn add(&mut self, kind: Kind, cell: Example<'a>, figure: &str) {
        match kind {
            Kind::Marked(Point) => _ = self.point.get_or_insert(cell),
            Kind::Marked(Comma) => _ = self.comma.get_or_insert(cell),
            Kind::Ambiguous => {
                self.is_precise |= !figure.ends_with('0');
                if self
                    .unsure
                    .as_ref()
                    .is_none_or(|(_, known)| figure.contains(',') && !known.contains(','))
                {
                    self.unsure = Some((cell, figure.into()));
                }
            }
            _ => {}
        }
    }

    fn is_silent(&self) -> bool {
        self.point.is_none() && self.comma.is_none() && self.unsure.is_none()
    }
}

/// The mark that a column's own cells show, else the one that all other columns agree on.
pub(crate) fn decimal_mark(
    name: &str,
    (own, all): (&Census, &[Census]),
    delimiter: Option<Delimiter>,
    notes: &mut Notes,
) -> Result<Mark, Error> {
    let reads_dressed = own.units.is_empty() || own.unit().is_some();
    let marks =
        if own.marks.is_silent() && reads_dressed { &own.dressed_marks } else { &own.marks };
    let shown = match (marks.point, marks.comma) {
        (Some(point), Some(comma)) => refuse!(
            "{name} mixes decimal marks: {point} and {comma}; mend the file, or give --decimal point \
             or --decimal comma to skip the rows that use the other"
        ),
        (point, comma) => point.map(|_| Point).or(comma.map(|_| Comma)),
    };
    let Some((unsure, figure)) = &marks.unsure else { return Ok(shown.unwrap_or(Point)) };
    let reading = |mark: Mark| mark.read(figure).unwrap_or_default();
    let (as_fraction, as_thousands) =
        if figure.contains(',') { (Comma, Point) } else { (Point, Comma) };
    let small = reading(as_fraction).parse::<f64>().unwrap_or_default().abs();
    let is_among_thousands =
        own.usual_size().map_or(!marks.is_precise, |usual| usual > HALF_WAY * small);
    let is_money = matches!(own.unit(), Some((Dress::Money(_), _)));
    let others = || all.iter().filter(|census| census.is_numeric()).map(|census| &census.marks);
    let (points, commas) =
        (others().find_map(|marks| marks.point), others().find_map(|marks| marks.comma));
    // Programs that separate by commas or spaces do not group thousands with points. People do.
    let is_usual_point =
        as_fraction == Point && matches!(delimiter, Some(Delimiter::Comma | Delimiter::Space));
    let by_size = is_among_thousands && own.usual_size().is_some();
    let (mark, reason) = match (shown, points, commas) {
        (Some(mark), ..) if mark == as_thousands || !by_size => return Ok(mark),
        (Some(mark), ..) => (
            mark,
            format!(
                "though {} would be more like the rest; if that is meant, write it so",
                reading(as_thousands)
            ),
        ),
        // No price in dollars or pounds has a decimal comma.
        _ if is_money && as_fraction == Comma && unsure.text.contains(['$', '£', '¥', '₹']) => {
            return Ok(Point);
        }
        _ if is_money && is_usual_point && is_among_thousands && !by_size => (
            as_thousands,
            "since prices have no third decimal; to change that give --decimal".into(),
        ),
        _ if by_size && (is_usual_point || is_money) => {
            (as_thousands, "going by the size of the rest; to change that give --decimal".into())
        }
        (_, _, None) if is_usual_point && !is_among_thousands => return Ok(Point),
        (_, _, None) if is_usual_point => {
            (Point, format!("not {}; give --decimal point or --decimal comma", reading(Comma)))
        }
        (_, Some(cell), None) => (Point, format!("going by {cell}; to change that give --decimal")),
        (_, None, Some(cell)) if !is_usual_point => {
            (Comma, format!("going by {cell}; to change that give --decimal"))
        }
        _ => refuse!(
            "{name} has {unsure}, which is {} with a decimal point and {} with a decimal comma; \
             give --decimal point or --decimal comma",
            reading(Point),
            reading(Comma)
        ),
    };
    notes.add(Doubt, format!("in {name}, {unsure} was read as {}, {reason}", reading(mark)));
    Ok(mark)
}
