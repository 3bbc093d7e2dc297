//! The encrypted services against plain arithmetic, on seeded random inputs.

use num_rational::Ratio;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::contribution::contributor::contribute;
use crate::market::offer::{Attribute, Disclosure};
use crate::primitives::decimal::Decimal;

/// Ranges, and rows of values within them that favour the ends.
fn table(rows: std::ops::Range<usize>) -> impl Strategy<Value = (Vec<i64>, Vec<Vec<i64>>)> {
    vec(prop_oneof![0..12i64, 100..1500i64], 1..4).prop_flat_map(move |ranges| {
        let value = |range: &i64| prop_oneof![Just(0), Just(*range), 0..=*range];
        (Just(ranges.clone()), vec(ranges.iter().map(value).collect::<Vec<_>>(), rows.clone()))
    })
}

fn number(text: &str) -> Decimal {
    text.parse().unwrap()
}

proptest! {
    #![proptest_config(Config { cases: 12, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn matching((ranges, rows) in table(3..6), disclosed: bool) {
        let disclosure = if disclosed { Disclosure::Distances } else { Disclosure::Matches };
        let mut market = open(Offer { disclosure, ..offer(Service::Matching, &ranges) });
        let (profile, rows) = rows.split_first().unwrap();
        for row in rows {
            let submission = market.submission(row);
            market.admit(submission);
        }
        market.seal();
        let distance = |row: &Vec<i64>| row.iter().zip(profile).map(|(u, v)| (u - v).pow(2) as u32).sum();
        let distances: Vec<u32> = rows.iter().map(distance).collect();
        let largest = market.round.terms().largest_distance().unwrap();
        for bound in [1, distances[0], distances[0] + 1, largest, largest + 1].map(|bound| bound.max(1)) {
            let (consumer, query) = market.query(profile, bound);
            let sale = market.evaluate(query);
            let case = market.post(sale);
            let report = market.audit_all((consumer, case));
            prop_assert!(report.verified);
            let (claim, rows) = (report.claim.unwrap(), 0..rows.len() as u32);
            prop_assert_eq!(claim.matches, rows.filter(|at| distances[*at as usize] < bound).collect::<Vec<_>>());
            prop_assert_eq!(claim.distances, disclosed.then(|| distances.clone()));
        }
    }

    #[test]
    fn fitting((ranges, rows) in table(2..6), low in -2000..2000i64) {
        // Attribute j runs in steps of (j + 1) / 4 from `low` steps.
        let value = |j: usize, steps: i64| Ratio::new((low + steps) * (j as i64 + 1), 4);
        let decimal = |value: Ratio<i64>| number(&format!("{}e-2", value * 100));
        let mut offer = offer(Service::Fitting, &ranges);
        for (j, attribute) in offer.attributes.iter_mut().enumerate() {
            let [min, max, step] = [value(j, 0), value(j, ranges[j]), value(j, 1 - low)].map(decimal);
            *attribute = Attribute { min, max, step, ..attribute.clone() };
        }
        let mut market = open(offer);
        for row in &rows {
            let values: Vec<_> = row.iter().enumerate().map(|(j, steps)| decimal(value(j, *steps))).collect();
            let (credential, values) = (market.credential(), market.round.terms().encode(&values).unwrap());
            market.admit(contribute(&market.round, credential, &values, &mut rng(2)));
        }
        let sold = market.sell_fit();
        let report = market.audit_all(sold);
        prop_assert!(report.verified);
        let exact = report.claim.unwrap().moments.unwrap().exact;
        let average = |of: &dyn Fn(&Vec<i64>) -> Ratio<i64>| rows.iter().map(of).sum::<Ratio<i64>>() / rows.len() as i64;
        let mean = |j: usize| average(&|row| value(j, row[j]));
        for j in 0..ranges.len() {
            prop_assert_eq!(&exact.mean[j], &mean(j).to_string());
            for k in 0..ranges.len() {
                let covariance = average(&|row| (value(j, row[j]) - mean(j)) * (value(k, row[k]) - mean(k)));
                prop_assert_eq!(&exact.covariance.as_ref().unwrap()[j][k], &covariance.to_string());
            }
        }
    }
}

#[test]
fn thresholds_become_bounds_in_squared_steps() {
    let mut halves = offer(Service::Matching, &[10, 10]);
    halves.attributes.iter_mut().for_each(|attribute| attribute.step = number("0.5"));
    let round = open(halves).round;
    let bound = |threshold| round.terms().bound(&number(threshold));
    assert_eq!(["0.001", "0.5", "1.5", "1.51", "1e30"].map(bound), [1, 1, 9, 10, 801].map(Ok));
    assert!(bound("0").is_err() && bound("-1").is_err());
}

#[test]
fn answer_proofs_cover_more_rows_than_one_holds() {
    let mut market = open(offer(Service::Matching, &[10, 10]));
    market.fill(&[PROFILES; 7].concat());
    let sold = market.sell_matches(|_, _| ());
    assert_eq!(market.audit_all(sold).claim.unwrap().matches.len(), 14);
    let mut market = open(offer(Service::Matching, &[10, 10]));
    market.fill(&[PROFILES; 7].concat());
    let sold = market.sell_matches(|_, sale| sale.distances[34] = 0);
    assert_caught(&market.audit_all(sold), Check::AnswerProof, Party::Center);
}
