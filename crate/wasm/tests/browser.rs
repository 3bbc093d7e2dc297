//! The bindings in a browser, against holders in memory.
#![cfg(target_arch = "wasm32")]

use js_sys::{Array, Function, Reflect, Uint8Array};
use rand_core::UnwrapErr;
use tpdm_core::audit::Case;
use tpdm_core::dishonest::{Sale, Sandbox, invented_result, offer};
use tpdm_core::primitives::signing::PublicKey;
use tpdm_core::protocol::AccountId;
use tpdm_core::protocol::market::Holder;
use tpdm_core::protocol::offer::Service;
use tpdm_core::protocol::query::Query;
use tpdm_core::protocol::submission::{Row, Submission};
use tpdm_wasm::{Audit, Round, public_key, verify_record};
use wasm_bindgen::JsValue;
use wasm_bindgen_test::{wasm_bindgen_test, wasm_bindgen_test_configure};

wasm_bindgen_test_configure!(run_in_browser);

const SEED: [u8; 32] = [7; 32];

fn texts(values: [&str; 2]) -> Vec<String> {
    values.map(String::from).to_vec()
}

/// The JSON at a dotted path.
fn at(value: &JsValue, path: &str) -> String {
    let value = path
        .split('.')
        .fold(value.clone(), |value, key| Reflect::get(&value, &key.into()).expect("an object"));
    js_sys::JSON::stringify(&value).expect("JSON").into()
}

/// A sealed round whose three rows came through the bindings, and a ticket for it.
struct Scene {
    market: Sandbox,
    round: Round,
    ticket: Vec<u8>,
}

impl Scene {
    fn new(service: Service) -> Result<Self, JsValue> {
        let mut market =
            Sandbox::open(offer(service, &[10, 10]), Box::new(UnwrapErr(getrandom::SysRng)));
        let round = Round::new(&market.round.market().to_bytes(), &market.round.to_bytes())?;
        for values in [["5", "5"], ["0", "10"], [" 6,0", "4"]] {
            let bytes = round.contribute(&market.credential().to_bytes(), texts(values))?;
            let receipt =
                market.admit(Submission::from_bytes(&market.round, &bytes).expect("a submission"));
            let verified = round.verify_receipt(&receipt, Some(bytes))?;
            assert_eq!(at(&verified, "0.index"), (market.rows.len() - 1).to_string());
        }
        market.seal();
        let key = PublicKey::from_bytes(&public_key(&SEED)?).expect("a key");
        let ticket = market
            .center
            .ticket(market.round.id(), &AccountId([1; 32]), key, &mut *market.rng)
            .to_bytes();
        Ok(Self { market, round, ticket })
    }

    fn sell_matches(
        &mut self,
        cheat: impl FnOnce(&mut Sandbox, &mut Sale),
    ) -> Result<Case, JsValue> {
        let sealed = self.market.sealed();
        let query =
            self.round.query(&sealed.seal_bytes(), &SEED, &self.ticket, texts(["5", "5"]), "2")?;
        let bytes = Uint8Array::new(&Array::from(&query).get(1)).to_vec();
        let query =
            Query::from_bytes(&sealed, &bytes, &mut *self.market.rng).expect("a valid query");
        let mut sale = self.market.evaluate(query);
        cheat(&mut self.market, &mut sale);
        Ok(self.market.post(sale))
    }

    /// Audits all rows as a pool of workers would, and returns the report and the record.
    fn audit(
        &mut self,
        Case { seal, query, outcome, .. }: Case,
    ) -> Result<(JsValue, Vec<u8>), JsValue> {
        let mut audit = Audit::new(&self.round, &SEED, &self.ticket, seal, query, outcome, &[], 0)?;
        let mut record = audit.record_head();
        let helper = Audit::reopen(&record)?;
        for step in 0..audit.steps() {
            let mut replies = Vec::new();
            for request in audit.requests(step, &self.round, &SEED, &self.ticket)? {
                let request = Array::from(&request);
                let holder =
                    if request.get(0) == "center" { Holder::Center } else { Holder::Provider };
                let reply = self.market.reply(holder, &Uint8Array::new(&request.get(1)).to_vec());
                record.extend(Audit::frame(&reply));
                replies.push(Uint8Array::from(&reply[..]));
            }
            audit.absorb(helper.examine(step, replies)?)?;
        }
        Ok((audit.report()?, record))
    }
}

#[wasm_bindgen_test]
fn contributes_queries_and_verifies() -> Result<(), JsValue> {
    let mut scene = Scene::new(Service::Matching)?;
    let case = scene.sell_matches(|_, _| ())?;
    let (report, record) = scene.audit(case)?;
    assert_eq!([at(&report, "verified"), at(&report, "claim.matches")], ["true", "[0,2]"]);
    assert_eq!(at(&verify_record(&record, None, &Function::default())?, "0.verified"), "true");
    Ok(())
}

#[wasm_bindgen_test]
fn catches_an_invented_result() -> Result<(), JsValue> {
    let mut scene = Scene::new(Service::Matching)?;
    let case = scene.sell_matches(|market, sale| {
        sale.results[1] = invented_result(&market.round, 50, &mut *market.rng)
    })?;
    assert_eq!(at(&scene.audit(case)?.0, "failure.check"), "\"evaluation\"");
    Ok(())
}

#[wasm_bindgen_test]
fn verifies_a_fit() -> Result<(), JsValue> {
    let mut scene = Scene::new(Service::Fitting)?;
    let fit = scene.market.fit(Row::sum(&scene.market.round, &scene.market.points()));
    let (report, _) = scene.audit(scene.market.sell(&fit))?;
    assert_eq!(
        [at(&report, "verified"), at(&report, "claim.moments.exact.mean")],
        ["true", r#"["11/3","19/3"]"#]
    );
    Ok(())
}

#[wasm_bindgen_test]
fn bad_input_throws_a_coded_error_and_leaves_the_round_usable() -> Result<(), JsValue> {
    let Scene { round, mut market, .. } = Scene::new(Service::Matching)?;
    let credential = market.credential().to_bytes();
    let code = |credential: &[u8], values| {
        at(&round.contribute(credential, values).expect_err("a refusal").into(), "code")
    };
    assert_eq!(code(&credential, texts(["5", "11"])), "\"out_of_range\"");
    assert_eq!(code(&credential, vec!["5".into()]), "\"wrong_value_count\"");
    assert_eq!(code(&credential, texts(["5", "five"])), "\"invalid_argument\"");
    assert_eq!(code(&credential[1..], texts(["5", "5"])), "\"malformed\"");
    assert_eq!(round.preview(0, "2,5")?, "3");
    Ok(())
}
