//! A blind query on one thread: all the work and all the checks of both holders, as the servers do them.

use std::path::Path;

use serde_json::{Value, json};
use tpdm_core::dishonest::{offer, unchecked_row};
use tpdm_core::market::Holder;
use tpdm_core::market::offer::{Disclosure, Offer, Service};
use tpdm_core::matching::blind::{Block, KeyedQuery, Query, Split, Witness, transfer};

use crate::Result;
use crate::protocol::{AUDITED_ROWS, BOUND, PROFILE, distance, ratings, sealed, stored};
use crate::unit::Meter;

/// The provider's signature on the verdict.
const ENDORSEMENT_BYTES: usize = 64;

pub fn measure(count: usize, folder: &Path) -> Result<Value> {
    let terms = Offer { disclosure: Disclosure::Blind, ..offer(Service::Matching, &[10; 10]) };
    let (ratings, rng) = (ratings(count), &mut rand::rng());
    let mut market = sealed(terms, &ratings, count)?;
    let (round, unlocked) = (market.sealed(), market.unlock(&market.values(&PROFILE), BOUND));
    let rows: Vec<_> =
        market.rows.iter().map(|(_, one)| unchecked_row(&round, one).to_stored()).collect();
    let (split, secrets, mut meter) = (&unlocked.split, &market.secrets, Meter::default());

    let witness = |query: &Query, holder| {
        Witness::new(query, holder, &secrets[holder as usize], &split.opening(holder))
    };
    let (mut halves, mut received) = (Vec::new(), Vec::new());
    for holder in Holder::BOTH {
        let (half, sent) = meter.time(|| {
            let query = Query::from_bytes(&round, &unlocked.message, rng)?;
            query.blocks();
            Result::Ok((
                witness(&query, holder)?.half(&query),
                transfer(&query, holder, &secrets[holder as usize]),
            ))
        })?;
        halves.push(half);
        received.extend(split.receive(&unlocked.keyed.query, holder, &sent)?);
    }
    let (query, key) = (&unlocked.keyed.query, Split::key(&received)?);
    let mut bytes = unlocked.message.len() + halves.concat().len() + ENDORSEMENT_BYTES;
    let mut blocks = Vec::new();
    for (indexes, number) in query.blocks().iter().zip(0..) {
        let own: Vec<_> = indexes.iter().map(|index| rows[*index as usize].clone()).collect();
        // Each step starts again from what its holder has stored.
        let load = |holder| {
            let keyed = KeyedQuery::new(query.clone(), [&halves[0], &halves[1]])?;
            Result::Ok((Block::new(keyed, number, &stored(&round, &own)), witness(query, holder)?))
        };
        blocks.push(meter.time(|| {
            let part = load(Holder::Center).map(|(block, witness)| block.part(&witness))?;
            let (at_provider, witness) = load(Holder::Provider)?;
            let shuffled = at_provider.shuffle(&witness, &part, rng)?;
            let (at_center, witness) = load(Holder::Center)?;
            let secret = at_center.query.secret(&secrets[0], &key).ok_or("the key does not fit")?;
            let marked = at_center.mark((&witness, &secret), [&part, shuffled.message()], rng)?;
            bytes += part.len() + shuffled.message().len() + marked.marks.len();
            Result::Ok(at_provider.conclude(&shuffled, &marked.marks, rng)?)
        })?);
    }

    let case = market.post_blocks(&unlocked, blocks);
    let scope = unlocked.consumer.sample((AUDITED_ROWS as u32).try_into()?);
    let (report, record) = market.audit(case, scope, &unlocked.consumer);
    let expected =
        (0..).zip(&ratings).filter(|(_, row)| distance(row) < BOUND).map(|(index, _)| index);
    assert!(report.verified && report.claim.is_some_and(|claim| expected.eq(claim.matches)));
    std::fs::write(folder.join("blind-record"), record)?;
    Ok(json!({
        "blind_match": meter.each(count),
        "blind_bytes": bytes as f64 / count as f64,
        "blind_block_rows": count / query.blocks().len(),
    }))
}
