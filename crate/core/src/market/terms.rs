//! A round's terms, and how values become the integers and slots that are encrypted.

use std::fmt;

use zeroize::Zeroizing;

use super::issuer::IssuerKeys;
use super::offer::{
    Attribute, Budget, Disclosure, MOST_ATTRIBUTES, MOST_TEXT_BYTES, Offer, Service, Vouchers,
};
use super::survey::{Answer, Layout, Survey, encode_answers};
use crate::primitives::codec::{Reader, Writer};
use crate::primitives::decimal::Decimal;
use crate::primitives::merkle::Head;
use crate::primitives::value_proof::Shape;
use crate::{Error, Result};

/// Added to the disclosure's number in a round that takes vouchers.
const VOUCHERS: u8 = 128;

/// One person's valid answers, as the values of her proof. An attribute's is its steps above the minimum.
#[derive(Clone)]
pub struct Values(pub(crate) Zeroizing<Vec<u64>>);

impl fmt::Debug for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Values(redacted)")
    }
}

/// A valid offer, bound to one center and to one moment of its board.
#[derive(Clone)]
pub struct Terms {
    offer: Offer,
    nonce: [u8; 32],
    board: Head,
    pub(crate) issuer: IssuerKeys,
    pub(crate) shape: Shape,
    pub(crate) layout: Layout,
}

impl Terms {
    pub(crate) fn new(
        offer: Offer,
        nonce: [u8; 32],
        board: Head,
        issuer: IssuerKeys,
    ) -> Result<Self> {
        let (shape, layout) = offer.compile()?;
        Ok(Self { offer, nonce, board, issuer, shape, layout })
    }

    /// What the operator chose.
    pub fn offer(&self) -> &Offer {
        &self.offer
    }

    /// The board as it was when the terms were written. The round's id depends on it, so none of
    /// those entries can name the round, and an audit need not read them.
    pub fn board(&self) -> Head {
        self.board
    }

    /// The number of ciphertexts in a submission.
    pub fn slots(&self) -> usize {
        self.shape.polynomials.len()
    }

    /// Checks and rounds answers, each given with its question's name. An optional one may be left out.
    pub fn encode_answers(&self, answers: &[(String, Answer)]) -> Result<Values> {
        encode_answers(&self.offer.questions(), answers).map(Values)
    }

    /// Checks and rounds one value per attribute.
    pub fn encode(&self, values: &[Decimal]) -> Result<Values> {
        let attributes = &self.offer.attributes;
        if self.offer.survey.is_some() {
            return Err(Error::Input("a survey takes answers by their questions' names".into()));
        }
        if values.len() != attributes.len() {
            return Err(Error::ValueCount { expected: attributes.len(), given: values.len() });
        }
        let steps = attributes.iter().zip(values).map(|(attribute, value)| attribute.encode(value));
        steps.collect::<Result<_>>().map(|steps| Values(Zeroizing::new(steps)))
    }

    pub(crate) fn write(&self, out: &mut Writer) {
        let offer = &self.offer;
        out.blob(offer.title.as_bytes()).blob(offer.description.as_bytes());
        out.u8(offer.service as u8)
            .u8(offer.disclosure as u8 + if offer.vouchers.is_some() { VOUCHERS } else { 0 });
        offer.vouchers.iter().for_each(|vouchers| _ = out.blob(vouchers.price.as_bytes()));
        out.list(&offer.attributes, |out, attribute| attribute.write(out));
        offer.survey.iter().for_each(|survey| survey.write(out));
        out.u64(offer.closes_at).u64(offer.erases_at);
        out.u32(offer.least_contributors).u32(offer.most_contributors);
        out.u8(offer.tracing_depth).u32(offer.reward);
        out.u32(offer.budget.total).u32(offer.budget.per_consumer);
        out.bytes(&self.nonce).u64(self.board.size).bytes(&self.board.root);
        self.issuer.write(out);
    }

    pub(crate) fn read(input: &mut Reader) -> Result<Self> {
        let (title, description) = (input.text(MOST_TEXT_BYTES)?, input.text(MOST_TEXT_BYTES)?);
        let service = Service::numbered(input.u8()?)
            .ok_or(Error::Malformed("its service is unknown to this software"))?;
        let mode = input.u8()?;
        let price = (mode >= VOUCHERS).then(|| input.text(MOST_TEXT_BYTES)).transpose()?;
        let disclosure = match mode % VOUCHERS {
            1 => Disclosure::Matches,
            2 => Disclosure::Distances,
            3 => Disclosure::Blind,
            _ => return Err(Error::Malformed("its disclosure mode is unknown to this software")),
        };
        let offer = Offer {
            title,
            description,
            service,
            disclosure,
            attributes: input.list(MOST_ATTRIBUTES, Attribute::read)?,
            survey: if service == Service::Survey { Some(Survey::read(input)?) } else { None },
            closes_at: input.u64()?,
            erases_at: input.u64()?,
            least_contributors: input.u32()?,
            most_contributors: input.u32()?,
            tracing_depth: input.u8()?,
            reward: input.u32()?,
            budget: Budget { total: input.u32()?, per_consumer: input.u32()? },
            vouchers: price.map(|price| Vouchers { price }),
        };
        let nonce = input.array()?;
        let board = Head { size: input.u64()?, root: input.array()? };
        Self::new(offer, nonce, board, IssuerKeys::read(input)?)
    }
}
