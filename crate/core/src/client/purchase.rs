//! What a buyer keeps, so that asking the same again costs nothing.

use serde::{Deserialize, Serialize};

use crate::api::{Hex, Result};
use crate::market::round::Round;
use crate::market::{QueryId, RoundId};
use crate::primitives::signing::SigningKey;
use crate::sale::consumer::Consumer;

/// A paid query or fit. Whoever has it can read the answer.
#[derive(Clone, Serialize, Deserialize)]
pub struct Purchase {
    /// Its round.
    pub round: RoundId,
    /// Its query, if the round takes one.
    pub query: Option<Asked>,
    /// The center's message.
    pub ticket: Hex,
    /// The seed of the ticket's key.
    pub secret: Hex,
    /// The pin of its result, once an audit has begun.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub verdict: Option<Hex>,
}

/// An encrypted query.
#[derive(Clone, Serialize, Deserialize)]
pub struct Asked {
    /// Its id.
    pub id: QueryId,
    /// Its message.
    pub bytes: Hex,
    /// The profile of a blind query, from which the buyer derives what each holder is told.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub profile: Option<Hex>,
}

impl Purchase {
    /// The holder of its ticket.
    pub fn consumer(&self, round: &Round) -> Result<Consumer> {
        let key = SigningKey::from_seed(&self.secret.clone().array()?);
        Ok(Consumer::new(round, key, &self.ticket.0)?)
    }

    /// Its query's id.
    pub fn query_id(&self) -> Option<QueryId> {
        self.query.as_ref().map(|query| query.id)
    }
}
