//! Honest holders against plain arithmetic.

use rand::RngExt;

use super::blind_offer;
use crate::audit::Scope;
use crate::dishonest::Sandbox;
use crate::matching::blind::deal::deal;
use crate::tests::{open, rng, sample};

fn distance(a: &[i64], b: &[i64]) -> u32 {
    a.iter().zip(b).map(|(a, b)| (a - b).pow(2) as u32).sum()
}

fn assert_answers(
    market: &mut Sandbox,
    rows: &[Vec<i64>],
    (profile, bound): (&[i64], u32),
    scope: Scope,
) {
    let unlocked = market.unlock(&market.values(profile), bound);
    let blocks = unlocked.answer(&market.points(), &mut rng(4));
    let case = market.post_blocks(&unlocked, blocks);
    let (report, _) = market.audit(case, scope, &unlocked.consumer);
    assert!(report.verified, "{:?}", report.failure);
    let near = (0..).zip(rows).filter(|(_, row)| distance(row, profile) < bound);
    assert_eq!(report.claim.unwrap().matches, near.map(|(index, _)| index).collect::<Vec<u32>>());
}

#[test]
fn at_every_edge_of_the_threshold() {
    let shapes: [&[i64]; 5] = [&[0], &[1], &[10, 0, 7], &[4096], &[255, 256, 3, 1000]];
    for (ranges, seed) in shapes.into_iter().zip(0..) {
        let (mut market, rng) = (open(blind_offer(ranges)), &mut rng(seed));
        let mut draw =
            || ranges.iter().map(|range| rng.random_range(0..=*range)).collect::<Vec<_>>();
        let mut rows = vec![ranges.to_vec(), vec![0; ranges.len()]];
        rows.extend((0..seed).map(|_| draw()));
        for row in &rows {
            let submission = market.submission(row);
            market.admit(submission);
        }
        let largest = market.seal().terms().largest_distance().unwrap();
        for profile in [draw(), ranges.to_vec()] {
            let edge = distance(&profile, &rows[rows.len() - 1]);
            let mut bounds = vec![1, edge.max(1), edge + 1, largest.max(1), largest + 1];
            bounds.sort_unstable();
            bounds.dedup();
            for bound in bounds {
                assert_answers(&mut market, &rows, (&profile, bound), Scope::All);
            }
        }
    }
}

#[test]
fn at_every_edge_of_a_block() {
    let (mut market, rng) = (open(blind_offer(&[7])), &mut rng(5));
    let mut rows = Vec::new();
    for (count, sizes) in [
        (2, &[2][..]),
        (511, &[511]),
        (512, &[512]),
        (1023, &[1023]),
        (1024, &[512, 512]),
        (1025, &[513, 512]),
    ] {
        while rows.len() < count {
            rows.push(vec![rng.random_range(0..=7)]);
            let submission = market.submission(&rows[rows.len() - 1]);
            market.admit(submission);
        }
        let open_board = market.board.clone();
        let blocks = deal(&market.seal());
        assert_eq!(blocks.iter().map(Vec::len).collect::<Vec<_>>(), sizes);
        let mut all = blocks.concat();
        all.sort_unstable();
        assert!(
            blocks.iter().all(|block| block.is_sorted()) && all.into_iter().eq(0..count as u32)
        );
        let scope = if count == 1025 { Scope::All } else { sample(1) };
        assert_answers(
            &mut market,
            &rows,
            (&[rng.random_range(0..=7)], rng.random_range(1..=9)),
            scope,
        );
        market.board = open_board;
    }

    // Neither the order of admission nor the root alone says who is shuffled with whom.
    let mut sealed = market.sealed();
    let first = deal(&sealed).remove(0);
    let (early, even) =
        (first.partition_point(|index| *index < 512), first.iter().filter(|index| *index % 2 == 0));
    assert!([early, even.count()].iter().all(|count| (200..312).contains(count)));
    sealed.signatures[1][0] ^= 1;
    assert_ne!(deal(&sealed)[0], first);
}
