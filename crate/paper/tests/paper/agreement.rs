//! On seeded random tables, both schemes give the same matches and the same moments.

use rand::RngExt;
use tpdm_core::contribution::contributor::contribute;
use tpdm_core::dishonest::{Sandbox, offer};
use tpdm_core::market::offer::{Attribute, Disclosure, Offer, Service};
use tpdm_core::market::terms::Values;
use tpdm_core::primitives::decimal::Decimal;
use tpdm_paper::bgn::Primes;
use tpdm_paper::market::Market;
use tpdm_paper::units;

use crate::markets::{ours, printed, rng};

/// Attributes in quarters from −1.5 upward, and rows counted in steps.
struct Table {
    offer: Offer,
    ranges: Vec<u64>,
    rows: Vec<Vec<i64>>,
}

impl Table {
    fn random(service: Service, seed: u64) -> Self {
        let rng = &mut rng(seed);
        let ranges: Vec<u64> = (0..=seed).map(|_| rng.random_range(1..=12)).collect();
        let mut offer = offer(service, &vec![0; ranges.len()]);
        for (attribute, range) in offer.attributes.iter_mut().zip(&ranges) {
            (attribute.min, attribute.step) = ("-1.5".parse().unwrap(), "0.25".parse().unwrap());
            attribute.max = attribute.decode(*range);
        }
        let row = |_| ranges.iter().map(|range| rng.random_range(0..=*range as i64)).collect();
        Self { offer, rows: (0..8).map(row).collect(), ranges }
    }

    fn values(&self, market: &Sandbox, row: &[i64]) -> Values {
        let decode = |(attribute, steps): (&Attribute, &i64)| attribute.decode(*steps as u64);
        let values: Vec<_> = self.offer.attributes.iter().zip(row).map(decode).collect();
        market.round.terms().encode(&values).unwrap()
    }

    fn sealed_in_ours(&self) -> Sandbox {
        let mut market = Sandbox::open(self.offer.clone(), Box::new(rng(1)));
        for row in &self.rows {
            let (credential, values) = (market.credential(), self.values(&market, row));
            let submission = contribute(&market.round, credential, &values, &mut *market.rng);
            market.admit(submission);
        }
        market.seal();
        market
    }
}

#[test]
fn the_same_distances_and_matches() {
    let (mut matched, mut rows) = (0, 0);
    for (seed, threshold) in (0..).zip(["0.5", "1.3", "1.75", "1000"]) {
        let mut table = Table::random(Service::Matching, seed);
        table.offer.disclosure = Disclosure::Distances;
        let (profile, threshold) = (table.rows.remove(0), threshold.parse::<Decimal>().unwrap());

        let mut market = table.sealed_in_ours();
        let (values, bound) =
            (table.values(&market, &profile), market.round.terms().bound(&threshold));
        let claim = ours::ask(&mut market, &values, bound.unwrap());

        let data = (&table.ranges[..], &table.rows[..]);
        let market = Market::for_matching(Primes::Toy, data, &printed::quiet, &mut rng(seed));
        let distances = printed::distances(&mut market.unwrap(), &profile);
        let bound = units::bound(&threshold, &table.offer.attributes[0].step);
        let matches = (0..).zip(&distances).filter(|(_, d)| **d < bound).map(|(row, _)| row);

        assert_eq!(claim.matches, matches.collect::<Vec<u32>>());
        assert_eq!(claim.distances, Some(distances.iter().map(|d| *d as u32).collect()));
        (matched, rows) = (matched + claim.matches.len(), rows + distances.len());
    }
    assert!(0 < matched && matched < rows);
}

#[test]
fn the_same_moments() {
    for (seed, service) in (0..).zip([Service::Fitting, Service::Means].repeat(2)) {
        let table = Table::random(service, seed);
        let (data, products) = ((&table.ranges[..], &table.rows[..]), service == Service::Fitting);
        let market = Market::for_fitting(Primes::Toy, data, products, &printed::quiet, &mut rng(1));
        let sums = printed::verified(market.unwrap().sums(&printed::quiet));
        let moments = units::moments(&table.offer.attributes, table.rows.len(), &sums);
        assert_eq!(moments.exact.covariance.is_some(), products);
        assert_eq!(ours::fit(&mut table.sealed_in_ours()).moments, Some(moments));
    }
}
