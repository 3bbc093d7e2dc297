//! The bindings in a browser, against holders in memory.
#![cfg(target_arch = "wasm32")]

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use js_sys::{Array, Function, Promise, Reflect, Uint8Array};
use rand_core::UnwrapErr;
use tpdm_core::contribution::submission::{Row, Submission};
use tpdm_core::dishonest::{Sandbox, invented_result, offer};
use tpdm_core::market::board::prove_consistency;
use tpdm_core::market::offer::Service;
use tpdm_core::market::{AccountId, Holder};
use tpdm_core::matching::paired::query::Query;
use tpdm_core::primitives::signing::PublicKey;
use tpdm_core::sale::request::{Ask, Request};
use tpdm_wasm::{Client, Examiner, verify_record};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use wasm_bindgen_test::{wasm_bindgen_test, wasm_bindgen_test_configure};

wasm_bindgen_test_configure!(run_in_browser);

fn texts(values: [&str; 2]) -> Vec<String> {
    values.map(String::from).to_vec()
}

fn listed(texts: Vec<String>) -> js_sys::Array {
    texts.into_iter().map(JsValue::from).collect()
}

/// The JSON at a dotted path.
fn at(value: &JsValue, path: &str) -> String {
    let value = path
        .split('.')
        .fold(value.clone(), |value, key| Reflect::get(&value, &key.into()).expect("an object"));
    js_sys::JSON::stringify(&value).expect("JSON").into()
}

/// Both holders, the storage and a helper worker, in the package's place.
struct World {
    market: Sandbox,
    items: HashMap<String, JsValue>,
    outcome: Vec<u8>,
    helper: Option<Examiner>,
    invents: bool,
    spoils_credentials: bool,
}

impl World {
    fn answer(&mut self, holder: Holder, path: &str, body: &[u8], token: &str) -> Vec<u8> {
        let market = &mut self.market;
        match path.rsplit('/').next().expect("a path") {
            "account" => format!(r#"{{"name":"{token}"}}"#).into(),
            "credentials" => {
                market.credential().to_bytes()[usize::from(self.spoils_credentials)..].to_vec()
            }
            "submissions" => {
                market.admit(Submission::from_bytes(&market.round, body).expect("a submission"))
            }
            "seal" => market.sealed().seal_bytes(),
            "tickets" => {
                let key = PublicKey::from_bytes(body).expect("a key");
                market
                    .center
                    .ticket(market.round.id(), &AccountId([1; 32]), key, &mut *market.rng)
                    .to_bytes()
            }
            "queries" => {
                let query = Query::from_bytes(&market.sealed(), body, &mut *market.rng)
                    .expect("a valid query");
                let (id, mut sale) = (query.id(), market.evaluate(query));
                if self.invents {
                    sale.results[1] = invented_result(&market.round, 50, &mut *market.rng);
                }
                self.outcome = market.post(sale).outcome;
                format!(r#"{{"id":"{id}","stage":"answered","done":0,"total":3,"error":null}}"#)
                    .into()
            }
            "requests" => match Request::from_bytes(market.round.market(), holder, body)
                .expect("a request")
                .ask
            {
                Ask::Outcome => self.outcome.clone(),
                _ => market.reply(holder, body),
            },
            last => match last
                .strip_prefix("consistency?from=")
                .and_then(|span| span.split_once("&to="))
            {
                Some((from, to)) => prove_consistency(
                    &market.board_tree(),
                    from.parse().expect("a size"),
                    to.parse().expect("a size"),
                ),
                None => market.round.to_bytes(),
            },
        }
    }

    fn serve(&mut self, call: &Array) -> JsValue {
        let text = |at| call.get(at).as_string().unwrap_or_default();
        let bytes = |at| call.get(at).dyn_ref().map_or(Vec::new(), Uint8Array::to_vec);
        match text(0).as_str() {
            "send" => {
                let holder = if text(1) == "center" { Holder::Center } else { Holder::Provider };
                return Uint8Array::from(&self.answer(holder, &text(2), &bytes(3), &text(4))[..])
                    .into();
            }
            "get" => return self.items.get(&text(1)).cloned().into(),
            "set" => _ = self.items.insert(text(1), call.get(2)),
            "hire" => self.helper = Some(Examiner::new(&bytes(2)).expect("a record's head")),
            "examine" => {
                let replies =
                    Array::from(&call.get(2)).iter().map(JsCast::unchecked_into).collect();
                let step = call.get(1).as_f64().expect("a step") as usize;
                return self.helper.as_ref().expect("a helper").examine(step, replies);
            }
            _ => {}
        }
        JsValue::UNDEFINED
    }
}

/// A sealed round whose three rows came through the bindings.
struct Scene {
    world: Rc<RefCell<World>>,
    outside: Function,
    round: String,
}

impl Scene {
    async fn new(service: Service) -> Result<Self, JsValue> {
        let market =
            Sandbox::open(offer(service, &[10, 10]), Box::new(UnwrapErr(getrandom::SysRng)));
        let round = market.round.id().to_string();
        let (items, outcome, helper, invents, spoils_credentials) = Default::default();
        let world = Rc::new(RefCell::new(World {
            market,
            items,
            outcome,
            helper,
            invents,
            spoils_credentials,
        }));
        let served = Rc::clone(&world);
        let serve = Closure::<dyn Fn(Array) -> Promise>::new(move |call: Array| {
            Promise::resolve(&served.borrow_mut().serve(&call))
        });
        let gather = Function::new_with_args("serve", "return (...call) => serve(call)");
        let outside = gather.call1(&JsValue::NULL, &serve.into_js_value())?.unchecked_into();
        let scene = Self { world, outside, round };
        for (index, values) in [["5", "5"], ["0", "10"], [" 6,0", "4"]].into_iter().enumerate() {
            let signed = scene
                .client()
                .sign(scene.round.clone(), index.to_string(), listed(texts(values)), None, false)
                .await?;
            let bytes = hex::decode(at(&signed, "bytes").trim_matches('"')).expect("hexadecimal");
            let receipt = scene.client().deliver(scene.round.clone(), bytes, false).await?;
            assert_eq!(at(&receipt, "index"), index.to_string());
        }
        scene.world.borrow_mut().market.seal();
        Ok(scene)
    }

    fn client(&self) -> Client {
        let keys = self.world.borrow().market.round.market().to_bytes();
        Client::new(&keys, 0, 2, self.outside.clone()).expect("two keys")
    }

    /// Audits all rows as a pool of workers would, and returns the report and the record.
    async fn buy(&self, threshold: Option<&str>) -> Result<(JsValue, Vec<u8>), JsValue> {
        let (profile, threshold) = (texts(["5", "5"]), threshold.map(String::from));
        let purchase = self
            .client()
            .order(self.round.clone(), "buyer".into(), None, profile, threshold)
            .await?;
        let audited = self.client().audit(purchase, 0, true).await?;
        assert!(self.world.borrow().helper.is_some());
        let record =
            JsFuture::from(audited.get(1).unchecked_into::<web_sys::Blob>().array_buffer()).await?;
        Ok((audited.get(0), Uint8Array::new(&record).to_vec()))
    }
}

#[wasm_bindgen_test]
async fn contributes_queries_and_verifies() -> Result<(), JsValue> {
    let (report, record) = Scene::new(Service::Matching).await?.buy(Some("2")).await?;
    assert_eq!([at(&report, "verified"), at(&report, "claim.matches")], ["true", "[0,2]"]);
    assert_eq!(at(&verify_record(&record, None, Function::default())?, "0.verified"), "true");
    Ok(())
}

#[wasm_bindgen_test]
async fn catches_an_invented_result() -> Result<(), JsValue> {
    let scene = Scene::new(Service::Matching).await?;
    scene.world.borrow_mut().invents = true;
    assert_eq!(at(&scene.buy(Some("2")).await?.0, "failure.check"), "\"evaluation\"");
    Ok(())
}

#[wasm_bindgen_test]
async fn verifies_a_fit() -> Result<(), JsValue> {
    let scene = Scene::new(Service::Fitting).await?;
    {
        let World { market, outcome, .. } = &mut *scene.world.borrow_mut();
        let fit = market.fit(Row::sum(&market.round, &market.points()));
        *outcome = market.sell(&fit).outcome;
    }
    let (report, _) = scene.buy(None).await?;
    assert_eq!(
        [at(&report, "verified"), at(&report, "claim.moments.exact.mean")],
        ["true", r#"["11/3","19/3"]"#]
    );
    Ok(())
}

#[wasm_bindgen_test]
async fn bad_input_throws_a_coded_error_and_leaves_the_round_usable() -> Result<(), JsValue> {
    let scene = Scene::new(Service::Matching).await?;
    let code = async |values| {
        let signed = scene
            .client()
            .sign(scene.round.clone(), "careless".into(), listed(values), None, false)
            .await;
        at(&signed.expect_err("a refusal").into(), "code")
    };
    assert_eq!(code(texts(["5", "11"])).await, "\"out_of_range\"");
    assert_eq!(code(vec!["5".into()]).await, "\"wrong_value_count\"");
    assert_eq!(code(texts(["5", "five"])).await, "\"invalid_argument\"");
    scene.world.borrow_mut().spoils_credentials = true;
    assert_eq!(code(texts(["5", "5"])).await, "\"malformed\"");
    assert_eq!(scene.client().preview(scene.round.clone(), 0, "2,5".into()).await?, "3");
    Ok(())
}
