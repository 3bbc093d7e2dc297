//! Every message of a blind query, at the party that receives it. Only the true ones may be accepted.
#![no_main]

use tpdm_core::audit::Scope;
use tpdm_core::audit::record::Record;
use tpdm_core::dishonest::blind::Unlocked;
use tpdm_core::dishonest::{Sandbox, offer};
use tpdm_core::market::Holder::Center;
use tpdm_core::market::offer::{Disclosure, Offer, Service};
use tpdm_core::matching::blind::{Block, KeyedQuery, Query, Shuffled, Witness, transfer};
use tpdm_fuzz::{rng, seed};

struct Context {
    market: Sandbox,
    unlocked: Unlocked,
    block: Block,
    part: Vec<u8>,
    shuffled: Shuffled,
    /// Those that no other bytes may stand in for.
    genuine: Vec<Vec<u8>>,
}

thread_local! {
    static CONTEXT: Context = context().expect("it is honest");
}

fn context() -> tpdm_core::Result<Context> {
    let terms = Offer { disclosure: Disclosure::Blind, ..offer(Service::Matching, &[3]) };
    let (mut market, rng) = (Sandbox::open(terms, Box::new(rng())), &mut rng());
    market.fill(&[[0], [2], [3]]);
    market.seal();
    let unlocked = market.unlock(&market.values(&[3]), 2);
    let (block, [center, provider]) = (unlocked.block(&market.points(), 0), &unlocked.witnesses);
    let part = block.part(center);
    let shuffled = block.shuffle(provider, &part, rng)?;
    let marks = block.mark((center, &unlocked.secret), [&part, shuffled.message()], rng)?.marks;
    let case = market.post_blocks(&unlocked, vec![block.conclude(&shuffled, &marks, rng)?]);
    let query = &unlocked.keyed.query;
    let kept = [(market.blocks[0].summary.clone(), market.blocks[0].matches.clone())];
    let mut genuine = vec![
        unlocked.message.clone(),
        unlocked.split.opening(Center).to_vec(),
        transfer(query, Center, &market.secrets[0]),
        part.clone(),
        shuffled.message().to_vec(),
        marks,
        unlocked.keyed.refer(&market.keys[1], &kept, 1)?,
        provider.half(query),
    ];
    let scopes = [Scope::All, unlocked.consumer.sample(std::num::NonZeroU32::MIN)];
    genuine.extend(scopes.map(|scope| market.audit(case.clone(), scope, &unlocked.consumer).1));
    Ok(Context { market, unlocked, block, part, shuffled, genuine })
}

fn decode(Context { market, unlocked, block, part, shuffled, genuine }: &Context, bytes: &[u8]) {
    let (query, [center, provider], rng) = (&unlocked.keyed.query, &unlocked.witnesses, &mut rng());
    let accepted = [
        Query::from_bytes(query.round(), bytes, rng).is_ok(),
        Witness::new(query, Center, &market.secrets[0], bytes).is_ok(),
        // Both bits of her value are set, so she chooses every branch that can be spoiled alone.
        unlocked.split.receive(query, Center, bytes).is_ok(),
        block.shuffle(provider, bytes, rng).is_ok(),
        block.mark((center, &unlocked.secret), [part, bytes], rng).is_ok(),
        block.conclude(shuffled, bytes, rng).is_ok(),
        query.referral(1, bytes).is_ok_and(|referral| market.board.contains(&referral.verdict)),
        Record::from_bytes(bytes).is_ok_and(|record| record.verify(None, |_, _| (), rng).verified),
    ];
    assert!(!accepted.contains(&true) || genuine.iter().any(|one| one == bytes));
    let _ = KeyedQuery::new(query.clone(), [&genuine[7], bytes]);
    assert!(unlocked.keyed.secret(&market.secrets[0], bytes).is_none());
}

libfuzzer_sys::fuzz_target!(init: CONTEXT.with(|context| seed("blind", context.genuine.clone())), |bytes: &[u8]| {
    CONTEXT.with(|context| decode(context, bytes));
});
