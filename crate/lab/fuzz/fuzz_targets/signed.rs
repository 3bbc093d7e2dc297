//! What lies behind a valid signature, which mutation alone never reaches: a submission's row and
//! proof, and a request's ask.
#![no_main]

use std::cell::RefCell;

use tpdm_core::contribution::screening::{Finding, screen};
use tpdm_core::dishonest::{Sandbox, offer, signed_anyway};
use tpdm_core::market::AccountId;
use tpdm_core::market::Holder;
use tpdm_core::market::offer::Service;
use tpdm_core::primitives::signing::{SigningKey, Tag};
use tpdm_core::sale::consumer::Consumer;
use tpdm_core::sale::request::{Ask, Request, Secret};
use tpdm_fuzz::{rng, seed};

/// Where a submission's row begins, and a request's signed part.
const ROW: usize = 2 + 32 + 80;
const SIGNED: usize = 2 + 64;

thread_local! {
    static MARKET: RefCell<Sandbox> = RefCell::new({
        let mut market = Sandbox::open(offer(Service::Matching, &[3]), Box::new(rng()));
        market.fill(&[[0], [1], [2]]);
        market
    });
}

fn key() -> SigningKey {
    SigningKey::from_seed(&[1; 32])
}

fn seeds(market: &mut Sandbox) -> Vec<Vec<u8>> {
    let ticket =
        market.center.ticket(market.round.id(), &AccountId([0; 32]), key().public(), &mut rng());
    let consumer = Consumer::new(&market.round, key(), &ticket.to_bytes()).expect("it is hers");
    let asks = [
        Ask::Rows { indexes: vec![0, 2], with_proofs: true },
        Ask::Board { span: 0..2, size: 4 },
        Ask::Introduction { index: 1, message: "Hello".into() },
        Ask::Opening { opening: Secret(vec![0; 72].into()), with_transfer: true },
        Ask::Key(Secret(vec![0; 32].into())),
        Ask::Referred { index: 1, message: "Hello".into(), referral: vec![2, 37] },
    ];
    let requests = asks.map(|ask| consumer.request(Holder::Center, None, ask)[SIGNED..].to_vec());
    let submission = market.rows[0].1.to_bytes();
    requests.into_iter().chain([submission[ROW..submission.len() - 48].to_vec()]).collect()
}

fn sign_and_decode(market: &mut Sandbox, bytes: &[u8]) {
    let request = [&[1, 17], &key().sign(Tag::Request, bytes)[..], bytes].concat();
    if let Ok(request) = Request::from_bytes(market.round.market(), Holder::Center, &request) {
        let _ = request.ask.check_against(&market.sealed());
    }
    if bytes.len() + ROW + 48 == market.rows[0].1.to_bytes().len() {
        let credential = market.credential();
        let submission = signed_anyway(&market.round, credential, bytes);
        // Even the seed's proof is for another pseudonym.
        assert_eq!(screen(&market.round, &[submission], 1, &mut rng()), [Finding::BadContents]);
    }
}

libfuzzer_sys::fuzz_target!(init: seed("signed", MARKET.with_borrow_mut(seeds)), |bytes: &[u8]| {
    MARKET.with_borrow_mut(|market| sign_and_decode(market, bytes));
});
