//! The paper's ℓ-depth tracing: halve a failed batch until the bad items stand alone.

use std::ops::Range;

/// Where tracing leaves an item.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// It was in a batch that passed: for the whitelist.
    Valid,
    /// It failed alone: for the blacklist.
    Invalid,
    /// The depth ran out first: for the resubmit list.
    Unresolved,
}

/// A depth at which nothing stays unresolved.
pub const TO_THE_END: u8 = u8::MAX;

/// Sorts `count` items by checks of whole spans. The check of all of them is the first level.
pub fn trace(
    count: usize,
    depth: u8,
    mut holds: impl FnMut(Range<usize>) -> bool,
) -> Vec<Standing> {
    let mut standings = vec![Standing::Unresolved; count];
    let mut open = vec![(0..count, depth)];
    while let Some((span, depth)) = open.pop() {
        if span.is_empty() || depth == 0 {
            continue;
        }
        if holds(span.clone()) {
            standings[span].fill(Standing::Valid);
        } else if span.len() == 1 {
            standings[span.start] = Standing::Invalid;
        } else {
            let middle = span.start + span.len().div_ceil(2);
            open.extend([(middle..span.end, depth - 1), (span.start..middle, depth - 1)]);
        }
    }
    standings
}

#[cfg(test)]
mod tests {
    use super::{Standing::*, *};

    #[test]
    fn each_level_halves_what_is_left_open() {
        let at_depth = |depth| trace(4, depth, |span| !span.contains(&2));
        assert_eq!(at_depth(1), [Unresolved; 4]);
        assert_eq!(at_depth(2), [Valid, Valid, Unresolved, Unresolved]);
        assert_eq!(at_depth(3), [Valid, Valid, Invalid, Valid]);
    }
}
