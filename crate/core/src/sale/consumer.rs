//! The consumer: she holds a ticket and its key, and signs her requests with them.

use super::request::{Ask, Request};
use crate::market::round::Round;
use crate::market::ticket::Ticket;
use crate::market::{Holder, QueryId};
use crate::primitives::signing::SigningKey;
use crate::{Check, Party, Result};

/// The holder of one ticket.
#[derive(Debug)]
pub struct Consumer {
    pub(crate) key: SigningKey,
    pub(crate) ticket: Ticket,
}

impl Consumer {
    /// Checks that the center's ticket is for this round and this key.
    pub fn new(round: &Round, key: SigningKey, ticket: &[u8]) -> Result<Self> {
        let ticket = Ticket::from_bytes(round.market(), ticket)?;
        let hers = ticket.round == round.id() && ticket.key == key.public();
        Check::Query.require(hers, Party::Center, "the ticket is for another round or key")?;
        Ok(Self { key, ticket })
    }

    /// Her ticket.
    pub fn ticket(&self) -> &Ticket {
        &self.ticket
    }

    /// Signs a request to a holder, about her query or about the round's fit.
    pub fn request(&self, holder: Holder, query: Option<QueryId>, ask: Ask) -> Vec<u8> {
        Request { holder, ticket: self.ticket.clone(), query, ask }.sign(&self.key)
    }
}
