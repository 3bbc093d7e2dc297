//! What both ways of matching prove of values: that a query is a profile, and where a distance lies.

use zeroize::Zeroizing;

use crate::market::QueryId;
use crate::market::round::Round;
use crate::market::ticket::Ticket;
use crate::primitives::signing::{Signature, Tag};
use crate::primitives::value_proof::{Polynomial, Shape};
use crate::{Check, Party, Result};

/// `−2·v_1 … −2·v_β, Σv_j²`.
pub(crate) fn query_shape(round: &Round) -> Shape {
    let ranges = round.terms().shape.ranges.clone();
    let weights = (0..ranges.len()).map(|value| Polynomial::scaled(value, -2, 0));
    let polynomials = weights.chain([Polynomial::sum_of_squares(ranges.len())]).collect();
    Shape { polynomials, ranges, ..Shape::default() }
}

/// Checks a query's ticket, bound and signature, and then whether its proof holds.
pub(super) fn check_query(
    round: &Round,
    (ticket, bound): (&Ticket, u32),
    (id, signature): (QueryId, &Signature),
    proved: impl FnOnce() -> bool,
) -> Result<()> {
    let largest = round.terms().largest_distance()?;
    let require = |holds, detail| Check::Query.require(holds, Party::Consumer, detail);
    require(ticket.round == round.id(), "the ticket is for another round")?;
    require((1..=largest + 1).contains(&bound), "the query's bound is out of range")?;
    let signed = ticket.key.signed(Tag::Query, &id.0, signature);
    require(signed, "the query is not signed with its ticket's key")?;
    require(proved(), "the query does not hold a profile within the round's ranges")
}

/// A match is `v` in `0..τ−1`; any other row is `τ + v` with `v` in `0..Dmax−τ`.
pub(crate) fn answer_shape(round: &Round, bound: u32, matches: &[bool]) -> Result<Shape> {
    let largest = round.terms().largest_distance()?;
    let mut shape = Shape::default();
    for (value, matched) in matches.iter().enumerate() {
        let (low, high) = if *matched { (0, bound - 1) } else { (bound, largest) };
        let detail = "a row is said not to match a query that every row matches";
        Check::AnswerProof.require(low <= high, Party::Center, detail)?;
        shape.ranges.push((high - low).into());
        shape.polynomials.push(Polynomial::scaled(value, 1, low.into()));
    }
    Ok(shape)
}

/// Each distance's `v` in that shape.
pub(super) fn answer_values(bound: u32, distances: &[u32]) -> Zeroizing<Vec<u64>> {
    Zeroizing::new(distances.iter().map(|d| d.checked_sub(bound).unwrap_or(*d).into()).collect())
}

/// The claims as a transcript takes them.
pub(super) fn flags(matches: &[bool]) -> Vec<u8> {
    matches.iter().copied().map(u8::from).collect()
}
