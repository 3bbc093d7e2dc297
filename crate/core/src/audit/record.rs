//! A saved audit: its case, its plan, and every reply, to be checked again without any server.
//!
//! A record has no checksum and needs none: a change to any byte breaks a signature, a hash or a
//! proof. Which rows a sampled record covers, though, was its maker's choice.

use super::plan::Plan;
use super::purchase::Purchase;
use super::{Audit, Case, Report};
use crate::market::Market;
use crate::primitives::codec::{Kind, LATEST_VERSION, Reader, Writer, decode_in_any, encode_in};
use crate::sale::goods::blame;
use crate::{Check, Error, Failure, Party, Result, Rng};

impl Case {
    /// A record has its round's version, so that older software can tell its user to update.
    fn version(&self) -> u8 {
        self.round.first().map_or(1, |version| (*version).clamp(1, LATEST_VERSION))
    }
}

impl Audit {
    /// The start of this audit's record. Each reply follows it as a [`frame`], in order.
    pub fn record_head(&self) -> Vec<u8> {
        encode_in(self.case.version(), Kind::Record, |out| {
            let Case { round, seal, query, outcome } = &self.case;
            out.bytes(&self.market.to_bytes()).blob(round).blob(seal).blob(query).blob(outcome);
            match &self.plan {
                Plan::All => out.u8(0),
                Plan::Rows(indexes) => out.u8(1).u32(indexes.len() as u32).indexes(indexes),
                Plan::Blocks(numbers) => out.u8(2).u32(numbers.len() as u32).indexes(numbers),
            };
        })
    }
}

/// Whether a file starts as a record does.
pub fn begins(start: &[u8]) -> bool {
    Kind::Record.names(start) && (1..=LATEST_VERSION).contains(&start[0])
}

/// One reply, as it stands in a record.
pub fn frame(reply: &[u8]) -> Vec<u8> {
    Writer::collect(|out| _ = out.blob(reply))
}

/// A record that has been split into its parts, and not yet checked.
pub struct Record<'a> {
    market: Market,
    case: Case,
    plan: Plan,
    replies: &'a [u8],
}

impl<'a> Record<'a> {
    /// Splits a record, or just its head.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self> {
        decode_in_any(Kind::Record, bytes, |input| {
            let market = Market::from_bytes(input.take(64)?)?;
            let mut part = || input.blob().map(<[u8]>::to_vec);
            let case = Case { round: part()?, seal: part()?, query: part()?, outcome: part()? };
            let list = |input: &mut Reader| {
                let count = input.u32()?;
                input.many(count as usize, Reader::u32)
            };
            let plan = match input.u8()? {
                0 => Plan::All,
                1 => Plan::Rows(list(input)?),
                2 => Plan::Blocks(list(input)?),
                _ => {
                    return Err(Error::Malformed("its plan is of a type unknown to this software"));
                }
            };
            let version = case.version();
            Ok((Self { market, case, plan, replies: input.rest() }, version))
        })
    }

    /// The keys that the record says are the holders'. Only a pinned copy can confirm them.
    pub fn market(&self) -> Market {
        self.market
    }

    /// Checks the case again, under the `pinned` keys if any, and returns the audit with no step taken.
    pub fn reopen(self, pinned: Option<&Market>, rng: &mut Rng) -> Audit {
        let fail =
            |check, detail: &str| Failure { check, party: Party::Sender, detail: detail.into() };
        let purchase = if pinned.is_some_and(|pinned| *pinned != self.market) {
            Err(fail(Check::Round, "the record is from another market than the pinned one"))
        } else {
            Purchase::verify(&self.market, &self.case, None, rng)
        };
        let purchase = purchase.and_then(|purchase| {
            let detail = "the record's rows are not sealed ones with every match among them";
            if self.plan.suits(&purchase) {
                Ok(purchase)
            } else {
                Err(fail(Check::Evidence, detail))
            }
        });
        Audit::new(self.market, self.case, purchase, self.plan)
    }

    /// Runs the whole audit again. `progress` is told the steps done and their number.
    pub fn verify(
        self,
        pinned: Option<&Market>,
        mut progress: impl FnMut(usize, usize),
        rng: &mut Rng,
    ) -> Report {
        let replies = self.replies;
        let mut audit = self.reopen(pinned, rng);
        let read = Reader::whole(replies, |input| {
            for step in 0..audit.steps() {
                let reply = |input: &mut Reader<'a>| {
                    if input.is_empty() { Ok(&[][..]) } else { input.blob() }
                };
                let replies = input.many(audit.asks(step).len(), reply)?;
                audit.absorb(audit.examine(step, &replies, rng));
                if audit.has_failed() {
                    break;
                }
                progress(step + 1, audit.steps());
            }
            Ok::<_, Error>(())
        });
        audit.failure = audit.failure.or(read.err().map(blame(Check::Evidence, Party::Sender)));
        // Replies are not signed, so whoever made the record could have damaged an honest one.
        audit.failure.iter_mut().for_each(|failure| failure.party = Party::Sender);
        Report { from_record: true, ..audit.report() }
    }
}
