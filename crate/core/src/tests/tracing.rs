//! Tracing through the real weighted check, in batches of 1,024.

use rand::seq::SliceRandom;

use super::*;
use crate::contribution::screening::{Finding, screen, screen_signatures};
use crate::contribution::submission::Submission;
use crate::contribution::tracing::{Standing, TO_THE_END};
use crate::primitives::codec::Writer;
use crate::primitives::dlog::multiple;
use crate::primitives::group::{Element, G1};

fn spoil(submission: &mut Submission, by: G1) {
    let sigma = G1::parse(&submission.sigma).unwrap().plus(by);
    submission.sigma.copy_from_slice(&Writer::collect(|out| _ = out.elements(&[sigma])));
}

#[test]
fn finds_exactly_the_planted_signatures_and_always_partitions_the_batch() {
    let mut market = open(offer(Service::Means, &[1]));
    let honest: Vec<_> = (0..1024).map(|_| market.submission(&[1])).collect();
    let rng = &mut rng(1);
    for bad in [0, 1, 10, 52, 205] {
        // Neighbours get opposite errors, which an unweighted check of any span would miss.
        let mut pairs: Vec<_> = (0..512).collect();
        pairs.shuffle(rng);
        let planted: Vec<_> =
            pairs.iter().flat_map(|pair| [2 * pair, 2 * pair + 1]).take(bad).collect();
        let mut batch = honest.clone();
        for at in &planted {
            spoil(&mut batch[*at], if at % 2 == 0 { multiple(3) } else { -multiple::<G1>(3) });
        }
        let truth = |at| if planted.contains(&at) { Standing::Invalid } else { Standing::Valid };
        for depth in [1, 5, 11] {
            let standings = screen_signatures(&market.round, &batch, depth, rng);
            assert_eq!(standings.len(), 1024);
            for (at, standing) in standings.into_iter().enumerate() {
                let may_wait = depth < 11 && bad > 0;
                assert!(standing == truth(at) || (may_wait && standing == Standing::Unresolved));
            }
        }
    }
}

#[test]
fn tells_junk_from_what_the_owner_signed() {
    let mut market = open(offer(Service::Matching, &[10]));
    let mut batch: Vec<_> = (0..5).map(|_| market.submission(&[4])).collect();
    let credential = market.credential();
    batch[1] = crate::dishonest::out_of_range(&market.round, credential, &[11], &mut rng(2));
    let mut junk = batch[2].to_bytes();
    junk[200] ^= 1;
    batch[2] = Submission::from_bytes(&market.round, &junk).unwrap();
    batch[3].sigma = [0xff; 48];
    let findings = screen(&market.round, &batch, TO_THE_END, &mut rng(0));
    assert!(matches!(
        findings[..],
        [
            Finding::Good(_),
            Finding::BadContents,
            Finding::BadSignature,
            Finding::BadSignature,
            Finding::Good(_)
        ]
    ));
}
