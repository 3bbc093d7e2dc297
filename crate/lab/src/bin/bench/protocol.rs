//! The holders' computations on one thread, from bytes as they are received or stored.
//! Every result is checked, so that nothing wrong is timed.

use std::num::NonZeroU32;
use std::path::Path;
use std::time::Instant;

use rand::{RngExt, SeedableRng, rngs::StdRng};
use rayon::prelude::*;
use serde_json::{Value, json};
use tpdm_core::audit::Audit;
use tpdm_core::center::Center;
use tpdm_core::contribution::contributor::contribute;
use tpdm_core::contribution::screening::{Finding, screen, screen_signatures};
use tpdm_core::contribution::submission::{Row, Submission};
use tpdm_core::contribution::tracing::Standing;
use tpdm_core::dishonest::{Sale, Sandbox, offer, unchecked_row};
use tpdm_core::market::AccountId;
use tpdm_core::market::Holder;
use tpdm_core::market::entry::{Entry, Listing};
use tpdm_core::market::offer::{Offer, Service};
use tpdm_core::market::round::Round;
use tpdm_core::matching::paired::answer::decrypt;
use tpdm_core::matching::paired::evaluation::Evaluator;
use tpdm_core::matching::paired::evaluation::RowResult;
use tpdm_core::matching::paired::evaluation::prove_results;
use tpdm_core::matching::paired::evaluation::verify_results;
use tpdm_core::matching::paired::query::Query;
use tpdm_core::matching::paired::unmasking::{Share, UnlockedQuery};
use tpdm_core::primitives::decimal::Decimal;
use tpdm_core::primitives::merkle::Tree;

use crate::Result;
use crate::unit::Meter;

const BATCH: usize = 1000;
/// The servers' own.
const CHUNK: usize = 512;
pub const AUDITED_ROWS: usize = 475;
const HOUSEHOLDS: usize = 12_083;
/// Adding a row up costs the same whatever is in it, so the fit repeats this many.
const DISTINCT_HOUSEHOLDS: usize = 500;
pub const PROFILE: [i64; 10] = [5; 10];
/// About one row in a hundred matches.
pub const BOUND: u32 = 42;

/// Ten ratings from 0 to 10 for each row.
pub fn ratings(rows: usize) -> Vec<Vec<i64>> {
    let rng = &mut StdRng::seed_from_u64(1);
    (0..rows).map(|_| (0..10).map(|_| rng.random_range(0..=10)).collect()).collect()
}

pub fn distance(row: &[i64]) -> u32 {
    row.iter().zip(PROFILE).map(|(u, v)| (u - v).pow(2) as u32).sum()
}

/// One submission for each account, made on all cores.
pub fn sign_all(
    center: &Center,
    round: &Round,
    rows: &[(AccountId, &Vec<i64>)],
) -> Result<Vec<Submission>> {
    let sign = |(account, row): &(AccountId, &Vec<i64>)| {
        let (rng, values) =
            (&mut rand::rng(), row.iter().copied().map(Decimal::from).collect::<Vec<_>>());
        Ok(contribute(
            round,
            center.credential(round, account, rng),
            &round.terms().encode(&values)?,
            rng,
        ))
    };
    rows.par_iter().map(sign).collect()
}

/// A sealed round that holds the rows, repeated up to `count`.
pub fn sealed(offer: Offer, rows: &[Vec<i64>], count: usize) -> Result<Sandbox> {
    let mut market =
        Sandbox::open(Offer { most_contributors: count as u32, ..offer }, Box::new(rand::rng()));
    let rows: Vec<_> = rows.iter().map(|row| (AccountId(rand::random()), row)).collect();
    let submissions = sign_all(&market.center, &market.round, &rows)?;
    for (submission, index) in submissions.iter().cycle().take(count).zip(0..) {
        let listing = Listing {
            index,
            pseudonym: submission.pseudonym(),
            digest: submission.digest(),
            appealed: false,
        };
        market.board.push(Entry::whitelist(market.round.id(), listing));
        market.rows.push((listing, submission.clone()));
    }
    market.seal();
    Ok(market)
}

fn received(round: &Round, batch: &[Vec<u8>]) -> Vec<Submission> {
    batch
        .iter()
        .map(|bytes| Submission::from_bytes(round, bytes).expect("it was made here"))
        .collect()
}

pub fn stored(round: &Round, chunk: &[Vec<u8>]) -> Vec<Row> {
    chunk.iter().map(|bytes| Row::from_stored(round, bytes).expect("it was made here")).collect()
}

fn check_signatures(round: &Round, batch: &[Vec<u8>]) {
    let standings = screen_signatures(round, &received(round, batch), 1, &mut rand::rng());
    assert!(standings.iter().all(|standing| *standing == Standing::Valid));
}

/// Everything that both holders do for one query, as the servers do it.
fn answer(market: &Sandbox, query: &[u8], rows: &[Vec<u8>], meter: &mut Meter) -> Result<Sale> {
    let (round, [center, provider], rng) = (market.sealed(), &market.secrets, &mut rand::rng());
    let mut unlock = || -> Result<_> {
        let query = Query::from_bytes(&round, query, rng)?;
        let share = |holder| {
            Share::from_bytes(
                &query,
                holder,
                &Share::new(&query, holder, &market.secrets[holder as usize]).to_bytes(),
            )
        };
        let shares = [share(Holder::Center)?, share(Holder::Provider)?];
        Ok(UnlockedQuery::new(query, shares))
    };
    let query = meter.time(|| unlock().and(unlock()))?;
    let (mut tree, mut encoded) = (Tree::default(), Vec::new());
    for chunk in rows.chunks(CHUNK) {
        meter.time(|| {
            let evaluator = Evaluator::new(&query, provider);
            for row in stored(&round, chunk) {
                encoded.push(evaluator.evaluate(&row).to_bytes());
                tree.push(RowResult::leaf(tree.size() as u32, &encoded[encoded.len() - 1]));
            }
        });
    }
    let read = |encoded: &[Vec<u8>]| {
        encoded
            .iter()
            .map(|bytes| RowResult::from_stored(bytes))
            .collect::<tpdm_core::Result<Vec<_>>>()
    };
    let (indexes, mut distances): (Vec<_>, _) = ((0..rows.len() as u32).collect(), Vec::new());
    for ((indexes, rows), encoded) in
        indexes.chunks(CHUNK).zip(rows.chunks(CHUNK)).zip(encoded.chunks(CHUNK))
    {
        distances.extend(meter.time(|| {
            let message = prove_results(&query, provider, &tree, (indexes, &read(encoded)?), rng);
            let checked = verify_results(
                &query,
                &tree.head().root,
                (indexes, &stored(&round, rows)),
                &message,
            )?;
            decrypt(
                query.query(),
                center,
                &read(&checked.iter().map(RowResult::to_bytes).collect::<Vec<_>>())?,
            )
        })?);
    }
    Ok(Sale { query, results: read(&encoded)?, distances })
}

/// From the seal to the moments: both holders' sums and decryptions, the search, and the consumer's checks.
fn fit() -> Result<f64> {
    // Like yearly energy use in thousands of BTU: mostly small, with a long tail.
    let rng = &mut StdRng::seed_from_u64(2);
    let household =
        |_| (0..8).map(|_| ((-25.0 * rng.random::<f64>().ln()) as i64).min(1000)).collect();
    let households: Vec<Vec<_>> = (0..DISTINCT_HOUSEHOLDS).map(household).collect();
    let mut market = sealed(offer(Service::Fitting, &[1000; 8]), &households, HOUSEHOLDS)?;
    let (round, mut meter) = (market.round.clone(), Meter::default());
    let distinct: Vec<_> = market.rows[..DISTINCT_HOUSEHOLDS]
        .iter()
        .map(|(_, one)| unchecked_row(&round, one).to_stored())
        .collect();
    let rows: Vec<_> = distinct.into_iter().cycle().take(HOUSEHOLDS).collect();
    let [_, sums] = Holder::BOTH.map(|_| {
        let add = |sum, chunk| {
            meter.time(|| Row::sum(&round, stored(&round, chunk).iter().chain([&sum])))
        };
        rows.chunks(CHUNK).fold(Row::sum(&round, []), add)
    });
    let scope = market.consumer().sample(NonZeroU32::MIN);
    let report = meter.time(|| {
        let fit = market.fit(sums);
        Audit::begin(*round.market(), market.sell(&fit), None, scope, &mut rand::rng()).report()
    });
    let total: i64 = households.iter().cycle().take(HOUSEHOLDS).map(|row| row[0]).sum();
    let mean =
        report.claim.and_then(|claim| claim.moments).ok_or("the fit did not verify")?.nearest.mean
            [0];
    assert_eq!(mean, total as f64 / HOUSEHOLDS as f64);
    Ok(meter.each(1))
}

pub fn measure(count: usize, folder: &Path) -> Result<Value> {
    let ratings = ratings(count);
    let mut market = sealed(offer(Service::Matching, &[10; 10]), &ratings, count)?;
    let round = market.round.clone();
    let wire: Vec<_> = market.rows.iter().map(|(_, submission)| submission.to_bytes()).collect();

    let [mut signature, mut intake, mut matching] = <[Meter; 3]>::default();
    let mut rows = Vec::new();
    for batch in wire.chunks(BATCH) {
        signature.time(|| check_signatures(&round, batch));
        intake.time(|| {
            for finding in screen(&round, &received(&round, batch), 1, &mut rand::rng()) {
                let Finding::Good(row) = finding else {
                    panic!("an honest submission was refused")
                };
                rows.push(row.to_stored());
            }
        });
    }

    let consumer = market.consumer();
    let query = consumer.query(&market.sealed(), &market.values(&PROFILE), BOUND, &mut rand::rng());
    let sale = answer(&market, &query.to_bytes(), &rows, &mut matching)?;
    assert_eq!(sale.distances, ratings.iter().map(|row| distance(row)).collect::<Vec<_>>());
    let others = AUDITED_ROWS - sale.distances.iter().filter(|distance| **distance < BOUND).count();
    let (case, scope) = (market.post(sale), consumer.sample(NonZeroU32::try_from(others as u32)?));
    std::fs::write(folder.join("record"), market.audit(case, scope, &consumer).1)?;
    std::fs::write(folder.join("keys"), round.market().to_bytes())?;
    std::fs::write(folder.join("id"), round.id().to_string())?;
    std::fs::write(folder.join("round"), round.to_bytes())?;
    std::fs::write(folder.join("credential"), &*market.credential().to_bytes())?;

    let began = Instant::now();
    (0..100).into_par_iter().for_each(|_| check_signatures(&round, &wire));
    Ok(json!({
        "signatures": { "count": 100 * count, "seconds": began.elapsed().as_secs_f64() },
        "pairing_seconds": matching.pairing_seconds(),
        "match": matching.each(count),
        "signature": signature.each(count),
        "intake": intake.each(count),
        "fit": fit()?,
        "submission_bytes": wire[0].len(),
    }))
}
