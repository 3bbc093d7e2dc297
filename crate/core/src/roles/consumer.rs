//! The consumer: she holds a ticket and its key, and signs a query and requests with them.

use std::num::NonZeroU32;

use crate::audit::Scope;
use crate::primitives::signing::SigningKey;
use crate::protocol::QueryId;
use crate::protocol::market::Holder;
use crate::protocol::query::{Query, shape};
use crate::protocol::request::{Ask, Request};
use crate::protocol::round::Round;
use crate::protocol::seal::SealedRound;
use crate::protocol::terms::Values;
use crate::protocol::ticket::Ticket;
use crate::{Check, Party, Result, Rng};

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

    /// Encrypts a profile. `bound` comes from the round's terms. A ticket pays for one query.
    pub fn query(&self, round: &SealedRound, profile: &Values, bound: u32, rng: &mut Rng) -> Query {
        let plaintexts = shape(round).plaintexts(&profile.0);
        Query::new(round, (&self.ticket, &self.key), (&profile.0, &plaintexts), bound, rng)
    }

    /// A sample that the holders cannot foresee, and that is the same whenever she audits this purchase.
    pub fn sample(&self, size: NonZeroU32) -> Scope {
        Scope::Sample { size, seed: self.key.derive("sample") }
    }

    /// Signs a request to a holder, about her query or about the round's fit.
    pub fn request(&self, holder: Holder, query: Option<QueryId>, ask: Ask) -> Vec<u8> {
        Request { holder, ticket: self.ticket.clone(), query, ask }.sign(&self.key)
    }
}
