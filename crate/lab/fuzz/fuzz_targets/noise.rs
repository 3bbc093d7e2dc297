//! The messages of a survey with noise, in their context.
#![no_main]

use tpdm_core::audit::{Audit, Case, Scope};
use tpdm_core::dishonest::Sandbox;
use tpdm_core::dishonest::surveys::{choice, noisy, number, survey};
use tpdm_core::market::Holder::Center;
use tpdm_core::market::round::Round;
use tpdm_core::statistics::noise::{NoiseRow, read_toss, write_toss};
use tpdm_core::statistics::regression::regress;
use tpdm_core::statistics::sums::{Sums, coin_in};
use tpdm_fuzz::{rng, seed};

struct Context {
    market: Sandbox,
    row: NoiseRow,
    sums: Sums,
    case: Case,
}

thread_local! {
    static CONTEXT: Context = {
        let questions = [number("n", [0, 3, 1], &[]), choice("c", "a b", &[])];
        let mut market = Sandbox::open(noisy(survey(&questions, &["moments n c"]), 8.0), Box::new(rng()));
        market.fill_survey(&["1 a", "3 b"]);
        market.seal();
        let rows = market.draw_noise();
        let (row, sums) = (rows[0].clone(), market.add_noise(rows));
        let finished = market.finish(sums.clone());
        Context { case: market.sell(&finished), market, row, sums }
    };
}

fn begin(market: &Sandbox, case: Case) -> Audit {
    Audit::begin(*market.round.market(), case, None, Scope::All, &mut rng())
}

fn seeds(Context { market, row, sums, case }: &Context) -> Vec<Vec<u8>> {
    let totals = begin(market, case.clone()).report().claim.expect("it is genuine").totals;
    let toss = write_toss(row, &market.secrets[0].coin());
    vec![
        row.message.clone(),
        toss,
        sums.demand(&market.keys[1]),
        case.round.clone(),
        case.outcome.clone(),
        totals,
    ]
}

fn decode(Context { market, row, sums, case }: &Context, bytes: &[u8]) {
    let sealed = market.sealed();
    let tossed = read_toss(&sealed, bytes, &mut rng()).map(|(row, _)| row);
    assert!(
        NoiseRow::from_bytes(&sealed, Center, bytes, &mut rng())
            .into_iter()
            .chain(tossed)
            .all(|read| read.message == row.message)
    );
    assert!(
        Round::from_bytes(market.round.market(), bytes)
            .into_iter()
            .all(|round| round.to_bytes() == bytes)
    );
    if coin_in(bytes).is_ok_and(|coin| coin == market.secrets[1].coin()) {
        let granted = sums.clone().grant(bytes, &market.keys[0], &market.secrets[0], &mut rng());
        assert_eq!(granted.is_ok(), bytes == sums.demand(&market.keys[1]));
    }
    if bytes.starts_with(&case.outcome[..2]) {
        assert_eq!(
            begin(market, Case { outcome: bytes.into(), ..case.clone() }).has_failed(),
            bytes != case.outcome
        );
    }
    let _ = regress(bytes, "n ~ c");
}

libfuzzer_sys::fuzz_target!(init: seed("noise", CONTEXT.with(seeds)), |bytes: &[u8]| {
    CONTEXT.with(|context| decode(context, bytes));
});
