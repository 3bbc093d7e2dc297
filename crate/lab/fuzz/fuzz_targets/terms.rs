//! A round's terms as bytes, and as the numbers that operators and contributors type.
#![no_main]

use std::sync::LazyLock;

use tpdm_core::audit::record::Record;
use tpdm_core::dishonest::offer;
use tpdm_core::market::Market;
use tpdm_core::market::offer::{Attribute, Service};
use tpdm_core::market::round::{Proposal, Round};
use tpdm_core::primitives::decimal::Decimal;
use tpdm_fuzz::{fixture, seed};

static MARKET: LazyLock<Market> = LazyLock::new(|| {
    Record::from_bytes(&fixture("matching.record")).expect("it is valid").market()
});

fn seeds() -> Vec<Vec<u8>> {
    let messages =
        ["round", "fitting-round", "proposal"].map(|name| fixture(&format!("messages/{name}")));
    messages
        .into_iter()
        .chain(["-1,5|1 000|0.5|12.25", "0|1e9|1e-3|1'234,5"].map(Vec::from))
        .collect()
}

fn typed(text: &str) {
    let numbers: Vec<_> = text.split('|').take(4).flat_map(Decimal::from_typed).collect();
    let [min, max, step, value] = &numbers[..] else { return };
    for service in [Service::Matching, Service::Fitting, Service::Means] {
        let mut offer = offer(service, &[1]);
        offer.attributes[0] = Attribute {
            min: min.clone(),
            max: max.clone(),
            step: step.clone(),
            ..offer.attributes[0].clone()
        };
        if let (Ok(()), attribute) = (offer.validate(), &offer.attributes[0]) {
            assert_eq!(step.to_string().parse().as_ref(), Ok(step));
            let submitted = attribute.encode(value).map(|steps| attribute.decode(steps)).ok();
            assert_eq!(submitted, (min <= value && value <= max).then(|| value.rounded_to(step)));
        }
    }
}

libfuzzer_sys::fuzz_target!(init: seed("terms", seeds()), |bytes: &[u8]| {
    let rewritten = [Round::from_bytes(&MARKET, bytes).map(|round| round.to_bytes()), Proposal::from_bytes(&MARKET, bytes).map(|p| p.to_bytes())];
    assert!(rewritten.iter().flatten().all(|written| written == bytes));
    let _ = str::from_utf8(bytes).map(typed);
});
