//! The core's client, with JavaScript's values for its arguments and results.

use std::num::NonZeroU32;

use js_sys::{Array, Function};
use serde::Serialize;
use tpdm_core::api::{Code, Hex};
use tpdm_core::audit::Scope;
use tpdm_core::client::{self, Call, Host, KnownRounds, Purchase, Receipt};
use tpdm_core::contribution::contributor::read_receipt;
use tpdm_core::contribution::submission::Submission;
use tpdm_core::market::round::Round;
use tpdm_core::market::survey::{Answer, Kind};
use tpdm_core::market::{Digest, Holder, Market, Pseudonym, RoundId};
use tpdm_core::primitives::decimal::Decimal;
use tpdm_core::services::Order;
use wasm_bindgen::prelude::*;
use web_sys::{Blob, BlobPropertyBag};

use crate::host::{Outside, Package, bytes};
use crate::{Result, from_js, set, to_js};

thread_local! {
    static ROUNDS: KnownRounds = KnownRounds::default();
}

/// One call into a market. Each method uses it up.
#[wasm_bindgen]
pub struct Client(client::Client<Package>);

fn numbers(round: &Round, typed: &[String]) -> Result<Vec<Decimal>> {
    let attributes = &round.offer().attributes;
    let read = |(at, text): (usize, &String)| {
        Decimal::from_typed(text).map_err(|error| match attributes.get(at) {
            Some(attribute) => tpdm_core::Error::Input(format!("{}: {error}", attribute.name)),
            None => tpdm_core::Error::ValueCount { expected: attributes.len(), given: typed.len() },
        })
    };
    Ok(typed.iter().enumerate().map(read).collect::<tpdm_core::Result<_>>()?)
}

fn texts(list: &Array) -> Vec<String> {
    list.iter().filter_map(|text| text.as_string()).collect()
}

fn answer(given: JsValue) -> Answer {
    match given.dyn_ref() {
        Some(list) => Answer::Several(texts(list)),
        None => given.as_string().map_or(Answer::Blank, Answer::One),
    }
}

fn of_submission(round: &Round, submission: &Submission) -> JsValue {
    #[derive(Serialize)]
    struct Shown {
        round: RoundId,
        pseudonym: Pseudonym,
        digest: Digest,
        bytes: Hex,
    }
    let (pseudonym, digest) = (submission.pseudonym(), submission.digest());
    to_js(&Shown { round: round.id(), pseudonym, digest, bytes: Hex(submission.to_bytes()) })
}

fn of_receipt(round: &Round, Receipt { listing, bytes }: Receipt) -> JsValue {
    let shown = to_js(&listing);
    set(&shown, "round", &to_js(&round.id()));
    set(&shown, "bytes", &to_js(&Hex(bytes)));
    shown
}

/// The platform keeps a blob outside the module's memory, and may keep it on disk.
fn blob(parts: &Array) -> tpdm_core::api::Result<Blob> {
    let options = BlobPropertyBag::new();
    options.set_type("application/octet-stream");
    Blob::new_with_u8_array_sequence_and_options(parts, &options)
        .map_err(|_| Code::TooLarge.because("there is no room for the record"))
}

impl Client {
    async fn verified(&self, round: &str) -> Result<Round> {
        Ok(self.0.round(round.parse()?).await?)
    }
}

#[wasm_bindgen]
impl Client {
    /// `keys` are the center's followed by the provider's.
    #[wasm_bindgen(constructor)]
    pub fn new(keys: &[u8], patience: u32, workers: usize, outside: Function) -> Result<Client> {
        let host = Package { outside: Outside(outside), workers, has_helpers: false.into() };
        let (market, rounds) = (Market::from_bytes(keys)?, ROUNDS.with(Clone::clone));
        Ok(Self(client::Client { market, host, patience, rounds }))
    }

    /// A call whose reply needs no verifying. Unless it is `idempotent`, it is sent once.
    pub async fn call(
        self,
        path: String,
        body: Option<Vec<u8>>,
        token: Option<String>,
        idempotent: bool,
        to_provider: bool,
    ) -> Result<Vec<u8>> {
        let call = Call {
            body: body.as_deref(),
            token: token.as_deref(),
            ..Call::get(Holder::BOTH[usize::from(to_provider)], path)
        };
        Ok(if idempotent { self.0.persist(call).await } else { self.0.host.send(&call).await }?)
    }

    /// A round's verified terms.
    pub async fn terms(self, round: String) -> Result<JsValue> {
        Ok(to_js(self.verified(&round).await?.offer()))
    }

    /// What a typed value of one attribute, or of a question that takes a number, would be submitted as.
    pub async fn preview(self, round: String, position: usize, typed: String) -> Result<String> {
        let questions = self.verified(&round).await?.offer().questions();
        let surplus = tpdm_core::Error::ValueCount {
            expected: questions.len(),
            given: position.saturating_add(1),
        };
        let Kind::Number { scale, .. } = &questions.get(position).ok_or(surplus)?.kind else {
            return Err(Code::InvalidArgument.because("that question takes no number").into());
        };
        Ok(scale.decode(scale.encode(&Decimal::from_typed(&typed)?)?).to_string())
    }

    /// Tells the package each page of `entries`, and returns the board's `[size, root]`.
    pub async fn board(self, from: f64, to: f64) -> Result<JsValue> {
        let take = |page: &[_]| _ = self.0.host.outside.tell("entries", &[to_js(&page)]);
        let head = self.0.read_board(from as u64..to as u64, take).await?;
        Ok(to_js(&(head.size, hex::encode(head.root))))
    }

    /// The account's submission, signed now or earlier. `values` has one per attribute or, with `names`, an answer
    /// to each of those: a text, a list of texts, or null.
    pub async fn sign(
        self,
        round: String,
        token: String,
        values: Array,
        names: Option<Vec<String>>,
        replace: bool,
    ) -> Result<JsValue> {
        let round = self.verified(&round).await?;
        let values = match names {
            Some(names) => round.terms().encode_answers(
                &names.into_iter().zip(values.iter().map(answer)).collect::<Vec<_>>(),
            ),
            None => round.terms().encode(&numbers(&round, &texts(&values))?),
        };
        let signed = self.0.sign(&round, &token, values?, replace).await?;
        let shown = of_submission(&round, &signed.submission);
        set(&shown, "signedEarlier", &signed.earlier.into());
        Ok(shown)
    }

    /// The account's stored submission, if there is one.
    pub async fn submission(self, round: String, token: String) -> Result<JsValue> {
        let round = self.verified(&round).await?;
        Ok(self
            .0
            .submission(&round, &token)
            .await?
            .map(|stored| of_submission(&round, &stored))
            .into())
    }

    /// A submission's receipt, through the provider unless it is an `appeal`.
    pub async fn deliver(
        self,
        round: String,
        submission: Vec<u8>,
        appeal: bool,
    ) -> Result<JsValue> {
        let round = self.verified(&round).await?;
        let submission = Submission::from_bytes(&round, &submission)?;
        let receipt = match appeal {
            true => self.0.appeal(&round, &submission).await,
            false => self.0.deliver(&round, &[&submission]).await?.remove(0),
        };
        Ok(of_receipt(&round, receipt?))
    }

    /// The receipt for a digest.
    pub async fn receipt(self, round: String, digest: String) -> Result<JsValue> {
        let round = self.verified(&round).await?;
        Ok(of_receipt(&round, self.0.receipt(&round, digest.parse()?).await?))
    }

    /// Checks that a receipt's contribution is under the seal.
    #[wasm_bindgen(js_name = verifySealed)]
    pub async fn verify_sealed(self, round: String, receipt: Vec<u8>) -> Result<()> {
        let round = self.verified(&round).await?;
        Ok(self.0.verify_sealed(&round, read_receipt(&round, &receipt)?.0).await?)
    }

    /// The purchase of matches or, without a threshold, of a fit.
    pub async fn order(
        self,
        round: String,
        token: String,
        voucher: Option<String>,
        profile: Vec<String>,
        threshold: Option<String>,
    ) -> Result<JsValue> {
        let round = self.verified(&round).await?;
        let order = match threshold {
            Some(typed) => Order::Matches {
                profile: numbers(&round, &profile)?,
                threshold: Decimal::from_typed(&typed)?,
            },
            None => Order::Fit,
        };
        Ok(to_js(&self.0.order(&round, &token, &order, voucher.as_deref()).await?))
    }

    /// Has a purchase answered, and tells the package what is `pinned`. Then it audits a sample, or
    /// with 0 all rows, and returns `[report, record]`.
    pub async fn audit(self, purchase: JsValue, sample: u32, recorded: bool) -> Result<Array> {
        let mut purchase: Purchase = from_js(purchase)?;
        let round = self.0.round(purchase.round).await?;
        let (case, consumer) =
            (self.0.collect(&round, &purchase).await?, purchase.consumer(&round)?);
        let scope = NonZeroU32::new(sample).map_or(Scope::All, |size| consumer.sample(size));
        let audit = self.0.begin_audit(&mut purchase, case, scope).await?;
        if let Some(verdict) = &purchase.verdict {
            let _ = self.0.host.outside.tell("pinned", &[to_js(verdict)]);
        }
        let parts = Array::new();
        let keep = |piece: &[u8]| {
            if recorded {
                parts.push(&blob(&Array::of1(&bytes(piece)))?.into());
            }
            Ok(())
        };
        let report = self.0.finish_audit((&round, &consumer), audit, keep).await?;
        Ok(Array::of2(&to_js(&report), &recorded.then(|| blob(&parts)).transpose()?.into()))
    }

    /// Writes to the row at `index` if there is a message, and returns all introductions as JSON.
    pub async fn introduce(
        self,
        purchase: JsValue,
        index: u32,
        message: Option<String>,
    ) -> Result<Vec<u8>> {
        let purchase: Purchase = from_js(purchase)?;
        let round = self.0.round(purchase.round).await?;
        Ok(self.0.introduce(&round, &purchase, message.map(|message| (index, message))).await?)
    }
}
