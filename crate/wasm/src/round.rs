//! One verified round, and what a contributor or a consumer does with it.

use tpdm_core::primitives::decimal::Decimal;
use tpdm_core::primitives::signing::SigningKey;
use tpdm_core::protocol::credential::Credential;
use tpdm_core::protocol::market::{Holder, Market};
use tpdm_core::protocol::request::Ask;
use tpdm_core::protocol::seal::SealedRound;
use tpdm_core::protocol::submission::Submission;
use tpdm_core::protocol::terms::Values;
use tpdm_core::protocol::{QueryId, round};
use tpdm_core::roles::{consumer::Consumer, contributor};
use wasm_bindgen::prelude::*;

use crate::{Result, rng, to_js};

fn signing_key(seed: &[u8]) -> Result<SigningKey> {
    Ok(SigningKey::from_seed(
        seed.try_into().or(Err(tpdm_core::Error::Malformed("a key has 32 bytes")))?,
    ))
}

/// The public key of a consumer's secret.
#[wasm_bindgen(js_name = publicKey)]
pub fn public_key(seed: &[u8]) -> Result<Vec<u8>> {
    Ok(signing_key(seed)?.public().as_bytes().to_vec())
}

/// A round that both pinned keys have signed.
#[wasm_bindgen]
pub struct Round(pub(crate) round::Round);

impl Round {
    fn encode(&self, typed: &[String]) -> Result<Values> {
        let attributes = &self.0.offer().attributes;
        let read = |(at, text): (usize, &String)| {
            Decimal::from_typed(text).map_err(|error| match attributes.get(at) {
                Some(attribute) => tpdm_core::Error::Input(format!("{}: {error}", attribute.name)),
                None => {
                    tpdm_core::Error::ValueCount { expected: attributes.len(), given: typed.len() }
                }
            })
        };
        Ok(self
            .0
            .terms()
            .encode(&typed.iter().enumerate().map(read).collect::<tpdm_core::Result<Vec<_>>>()?)?)
    }

    pub(crate) fn consumer(&self, seed: &[u8], ticket: &[u8]) -> Result<Consumer> {
        Ok(Consumer::new(&self.0, signing_key(seed)?, ticket)?)
    }
}

#[wasm_bindgen]
impl Round {
    /// Checks a round against the center's key followed by the provider's.
    #[wasm_bindgen(constructor)]
    pub fn new(keys: &[u8], round: &[u8]) -> Result<Round> {
        Ok(Self(round::Round::from_bytes(&Market::from_bytes(keys)?, round)?))
    }

    /// `[id, terms]`.
    pub fn describe(&self) -> Result<JsValue> {
        to_js(&(self.0.id(), self.0.offer()))
    }

    /// What a typed value of one attribute would be submitted as.
    pub fn preview(&self, attribute: usize, typed: &str) -> Result<String> {
        let attributes = &self.0.offer().attributes;
        let surplus = tpdm_core::Error::ValueCount {
            expected: attributes.len(),
            given: attribute.saturating_add(1),
        };
        let attribute = attributes.get(attribute).ok_or(surplus)?;
        Ok(attribute.decode(attribute.encode(&Decimal::from_typed(typed)?)?).to_string())
    }

    /// Refuses values that the round would not take.
    #[wasm_bindgen(js_name = checkValues)]
    pub fn check_values(&self, values: Vec<String>) -> Result<()> {
        self.encode(&values).map(drop)
    }

    /// The bound `τ` of a typed threshold.
    pub fn bound(&self, threshold: &str) -> Result<u32> {
        Ok(self.0.terms().bound(&Decimal::from_typed(threshold)?)?)
    }

    /// Checks the credential, then encrypts, proves and signs.
    pub fn contribute(&self, credential: &[u8], values: Vec<String>) -> Result<Vec<u8>> {
        let (values, rng) = (self.encode(&values)?, &mut rng());
        let credential = Credential::from_bytes(&self.0, credential, rng)?;
        Ok(contributor::contribute(&self.0, credential, &values, rng).to_bytes())
    }

    /// A submission's `[pseudonym, digest]`.
    pub fn identify(&self, submission: &[u8]) -> Result<JsValue> {
        let submission = Submission::from_bytes(&self.0, submission)?;
        to_js(&(submission.pseudonym(), submission.digest()))
    }

    /// A verified receipt's `[listing, checkpoint]`, which must be for the submission if there is one.
    #[wasm_bindgen(js_name = verifyReceipt)]
    pub fn verify_receipt(&self, receipt: &[u8], submission: Option<Vec<u8>>) -> Result<JsValue> {
        let (listing, checkpoint) = match submission {
            Some(bytes) => contributor::verify_receipt(
                &self.0,
                &Submission::from_bytes(&self.0, &bytes)?,
                receipt,
            )?,
            None => contributor::read_receipt(&self.0, receipt)?,
        };
        to_js(&(listing, checkpoint.to_bytes()))
    }

    /// The listing that the center alone has signed for a submission.
    #[wasm_bindgen(js_name = verifyAdmission)]
    pub fn verify_admission(&self, admission: &[u8], submission: &[u8]) -> Result<JsValue> {
        to_js(&contributor::verify_admission(
            &self.0,
            &Submission::from_bytes(&self.0, submission)?,
            admission,
        )?)
    }

    /// The number of rows under a seal that both holders have signed.
    #[wasm_bindgen(js_name = verifySeal)]
    pub fn verify_seal(&self, seal: &[u8]) -> Result<u32> {
        Ok(SealedRound::from_bytes(&self.0, seal)?.count())
    }

    /// Checks that a receipt's listing is under the seal.
    #[wasm_bindgen(js_name = verifyInclusion)]
    pub fn verify_inclusion(&self, seal: &[u8], receipt: &[u8], proof: &[u8]) -> Result<()> {
        let (listing, _) = contributor::read_receipt(&self.0, receipt)?;
        Ok(SealedRound::from_bytes(&self.0, seal)?.verify_inclusion(listing, proof)?)
    }

    /// An encrypted query's `[id, bytes]`.
    pub fn query(
        &self,
        seal: &[u8],
        seed: &[u8],
        ticket: &[u8],
        profile: Vec<String>,
        threshold: &str,
    ) -> Result<JsValue> {
        let (sealed, profile) = (SealedRound::from_bytes(&self.0, seal)?, self.encode(&profile)?);
        let query = self.consumer(seed, ticket)?.query(
            &sealed,
            &profile,
            self.bound(threshold)?,
            &mut rng(),
        );
        to_js(&(query.id(), query.to_bytes()))
    }

    /// The request for a query's answer or, without a query, for the round's fit.
    #[wasm_bindgen(js_name = requestOutcome)]
    pub fn request_outcome(
        &self,
        seed: &[u8],
        ticket: &[u8],
        query: Option<String>,
    ) -> Result<Vec<u8>> {
        let query = query.map(|id| id.parse::<QueryId>()).transpose()?;
        let seller = if query.is_some() { Holder::Center } else { Holder::Provider };
        Ok(self.consumer(seed, ticket)?.request(seller, query, Ask::Outcome))
    }

    /// The request that writes to the row at `index` or, without a message, just asks for the replies.
    #[wasm_bindgen(js_name = requestIntroduction)]
    pub fn request_introduction(
        &self,
        seed: &[u8],
        ticket: &[u8],
        query: &str,
        index: u32,
        message: Option<String>,
    ) -> Result<Vec<u8>> {
        let ask = message.map_or(Ask::Replies, |message| Ask::Introduction { index, message });
        Ok(self.consumer(seed, ticket)?.request(Holder::Center, Some(query.parse()?), ask))
    }
}
