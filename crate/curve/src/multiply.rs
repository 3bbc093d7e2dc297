//! Sums of multiples, in any of the groups.
//!
//! A scalar is first written in base `|x|` (or `x²`), since an endomorphism multiplies by that for
//! almost nothing. Few terms then share their doublings (Straus); many go through buckets (Pippenger).

use ark_ff::PrimeField;
use zeroize::Zeroizing;

use crate::{ABS_X, Element, Scalar};

/// The number of short terms from which buckets are quicker than tables.
const BUCKETS_FROM: usize = 160;
/// Windows are taken together until they have this many terms, which then share their inversions.
const TERMS_AT_ONCE: usize = 4096;
/// Tables hold the odd multiples below `2^(WINDOW − 1)`.
const WINDOW: u32 = 5;

/// `|x| · element`, by plain doubling: it holds outside the prime-order group too.
pub fn times_abs_x<E: Element>(element: &E::Sum) -> E::Sum {
    let mut sum = *element;
    for bit in (0..63).rev() {
        E::double(&mut sum);
        if ABS_X >> bit & 1 == 1 {
            E::merge(&mut sum, element);
        }
    }
    sum
}

/// Short parts with `scalar = Σ part[i] · |x|^(i·shift)`. A scalar that is short already stays whole.
pub fn split(scalar: &Scalar, shift: usize) -> [u128; 4] {
    let (mut rest, mut parts) = (scalar.into_bigint().0, [0; 4]);
    for part in &mut parts {
        if rest[2] == 0 && rest[3] == 0 && (shift == 2 || rest[1] < 4) {
            *part = u128::from(rest[1]) << 64 | u128::from(rest[0]);
            break;
        }
        for power in 0..shift {
            let mut remainder = 0;
            for limb in rest.iter_mut().rev() {
                let wide = remainder << 64 | u128::from(*limb);
                let quotient = wide / u128::from(ABS_X);
                (*limb, remainder) = (quotient as u64, wide - quotient * u128::from(ABS_X));
            }
            *part += remainder * if power == 0 { 1 } else { u128::from(ABS_X) };
        }
    }
    parts
}

fn add_signed<E: Element>(sum: &mut E::Sum, element: &E, negative: bool) {
    if negative { E::accumulate(sum, &element.negated()) } else { E::accumulate(sum, element) }
}

pub fn used(parts: &[u128; 4]) -> &[u128] {
    &parts[..parts.iter().rposition(|part| *part != 0).map_or(0, |last| last + 1)]
}

pub fn weighted_sum<E: Element>(elements: &[E], scalars: &[Scalar]) -> E::Sum {
    assert_eq!(elements.len(), scalars.len());
    #[cfg(feature = "watch")]
    crate::watch::note(scalars);
    let parts =
        Zeroizing::new(scalars.iter().map(|scalar| split(scalar, E::SHIFT)).collect::<Vec<_>>());
    let terms: usize = parts.iter().map(|parts| used(parts).len()).sum();
    if terms < BUCKETS_FROM {
        with_tables(elements, &parts)
    } else {
        with_buckets(elements, &parts)
    }
}

/// The non-zero digits of a signed sliding window, each odd, with their positions.
pub fn sparse_digits(mut value: u128, window: u32, mut digit: impl FnMut(usize, i32)) {
    let mut position = 0;
    while value != 0 {
        position += value.trailing_zeros() as usize;
        value >>= value.trailing_zeros();
        let low = (value % (1 << window)) as i32;
        let negative = low >> (window - 1) == 1;
        digit(position, if negative { low - (1 << window) } else { low });
        value = (value >> window) + u128::from(negative);
        position += window as usize;
    }
}

fn with_tables<E: Element>(elements: &[E], parts: &[[u128; 4]]) -> E::Sum {
    // A table for a small scalar would cost more than it saves.
    let window =
        |parts: &[u128; 4]| if used(parts).len() > 1 || parts[0] >> 32 != 0 { WINDOW } else { 2 };
    let mut multiples = Vec::new();
    for (element, _) in elements.iter().zip(parts).filter(|(_, parts)| window(parts) == WINDOW) {
        let (mut multiple, mut twice) = (E::Sum::from(*element), E::Sum::from(*element));
        E::double(&mut twice);
        for _ in 1..1 << (WINDOW - 2) {
            E::merge(&mut multiple, &twice);
            multiples.push(multiple);
        }
    }
    let mut multiples = E::from_sums(&multiples).into_iter();

    // At each bit, the table entries to add, or with the top bit set to subtract.
    let (mut table, mut additions) = (Vec::new(), Zeroizing::new(Vec::<Vec<u32>>::new()));
    for (element, parts) in elements.iter().zip(parts) {
        let (window, len) = (window(parts), 1 << (window(parts) - 2));
        for (power, part) in used(parts).iter().enumerate() {
            let start = table.len();
            if power == 0 {
                table.push(*element);
                table.extend(multiples.by_ref().take(len - 1));
            } else {
                (start - len..start).for_each(|at| table.push(table[at].shifted()));
            }
            sparse_digits(*part, window, |position, digit| {
                let needed = additions.len().max(position + 1);
                additions.resize(needed, Vec::new());
                additions[position]
                    .push((start as u32 + digit.unsigned_abs() / 2) | (u32::from(digit < 0) << 31));
            });
        }
    }
    let mut sum = E::Sum::default();
    for entries in additions.iter().rev() {
        E::double(&mut sum);
        entries.iter().for_each(|entry| {
            add_signed(&mut sum, &table[(entry << 1 >> 1) as usize], entry >> 31 == 1)
        });
    }
    sum
}

fn with_buckets<E: Element>(elements: &[E], parts: &[[u128; 4]]) -> E::Sum {
    let (mut bases, mut rests) = (Vec::new(), Zeroizing::new(Vec::new()));
    for (element, parts) in elements.iter().zip(parts) {
        for (power, part) in used(parts).iter().enumerate() {
            bases.push(if power == 0 { *element } else { E::shifted(bases[bases.len() - 1]) });
            rests.push(*part);
        }
    }
    let bits = rests.iter().fold(0, |all, rest| all | rest).ilog2() as usize + 2;
    let cost = |window: &usize| bits.div_ceil(*window) * (4 * bases.len() + (6 << window));
    let window = (2..=16).min_by_key(cost).unwrap_or(2);
    let (windows, width) = (bits.div_ceil(window), 1 << (window - 1));

    let mut columns = Vec::new();
    while columns.len() < windows {
        let together = TERMS_AT_ONCE.div_ceil(bases.len()).min(windows - columns.len());
        let mut throws = Zeroizing::new(Vec::with_capacity(together * bases.len()));
        for first_bucket in (0..together * width).step_by(width) {
            for (base, rest) in rests.iter_mut().enumerate() {
                let low = *rest as usize % (1 << window);
                let negative = low > width;
                *rest = (*rest >> window) + u128::from(negative);
                let at = if negative { (1 << window) - low } else { low }.checked_sub(1);
                throws.extend(at.map(|at| ((first_bucket + at) as u32, base as u32, negative)));
            }
        }
        for buckets in E::fill_buckets(&bases, &throws, together * width).chunks(width) {
            let (mut running, mut column) = (E::Sum::default(), E::Sum::default());
            for bucket in buckets.iter().rev().skip_while(|bucket| bucket.is_none()) {
                bucket.inspect(|bucket| E::accumulate(&mut running, bucket));
                E::merge(&mut column, &running);
            }
            columns.push(column);
        }
    }
    columns.iter().rfold(E::Sum::default(), |mut sum, column| {
        (0..window).for_each(|_| E::double(&mut sum));
        E::merge(&mut sum, column);
        sum
    })
}
