//! A survey's messages in their context, and its terms and totals with no signature in the way.
#![no_main]

use std::cell::RefCell;

use tpdm_core::audit::{Audit, Case, Scope};
use tpdm_core::contribution::submission::Row;
use tpdm_core::dishonest::Sandbox;
use tpdm_core::dishonest::surveys::{choice, multiple, number, survey};
use tpdm_core::market::Holder::Center;
use tpdm_core::market::round::Round;
use tpdm_core::statistics::regression::regress;
use tpdm_core::statistics::sums::Sums;
use tpdm_fuzz::{rng, seed};

struct Context {
    market: Sandbox,
    /// Before each step.
    sums: Vec<Sums>,
    case: Case,
}

thread_local! {
    static CONTEXT: RefCell<Context> = RefCell::new({
        let questions = [number("n", [0, 9, 1], &[5]), choice("c?", "a b", &[1, 3]), multiple("m", "x y", 1)];
        let mut market = Sandbox::open(survey(&questions, &["counts m by n", "moments n c"]), Box::new(rng()));
        market.fill_survey(&["1 a x;", "2 a ;", "4 a y;", "7 - x;"]);
        let sealed = market.seal();
        let (mut last, mut sums) = (Sums::new(&sealed, Row::sum(&sealed, &market.points())).expect("it is a survey"), Vec::new());
        while !last.is_finished() {
            sums.push(last.clone());
            market.open_next(&mut last);
        }
        Context { case: market.sell(&last), market, sums }
    });
}

fn begin(market: &Sandbox, case: Case) -> Audit {
    Audit::begin(*market.round.market(), case, None, Scope::All, &mut rng())
}

fn seeds(Context { market, sums, case }: &Context) -> Vec<Vec<u8>> {
    let part = |sums: &Sums| {
        sums.decrypt((Center, &market.keys[0]), &market.secrets[0], &mut rng()).to_bytes()
    };
    let steps = sums.iter().flat_map(|sums| [sums.demand(&market.keys[1]), part(sums)]);
    let totals = begin(market, case.clone()).report().claim.expect("it is genuine").totals;
    steps.chain([case.round.clone(), case.outcome.clone(), totals]).collect()
}

fn decode(Context { market, sums, case }: &Context, bytes: &[u8]) {
    let parts = sums
        .iter()
        .flat_map(|sums| sums.verify_decryption(Center, bytes))
        .map(|part| part.to_bytes());
    let round = Round::from_bytes(market.round.market(), bytes).map(|round| round.to_bytes());
    assert!(parts.chain(round).all(|written| written == bytes));
    if let Ok(part) = sums[0].clone().grant(bytes, &market.keys[0], &market.secrets[0], &mut rng())
    {
        assert!(
            sums.iter().any(|sums| sums.verify_decryption(Center, &part.to_bytes()).is_ok()),
            "it opened other slots"
        );
    }
    if bytes.starts_with(&case.outcome[..2]) {
        assert_eq!(
            begin(market, Case { outcome: bytes.into(), ..case.clone() }).has_failed(),
            bytes != case.outcome
        );
    }
    let _ = regress(bytes, "n ~ c");
}

libfuzzer_sys::fuzz_target!(init: seed("survey", CONTEXT.with_borrow(seeds)), |bytes: &[u8]| {
    CONTEXT.with_borrow(|context| decode(context, bytes));
});
