//! One holder's part of a query, and the buyer's commitment to it.

use zeroize::{Zeroize, ZeroizeOnDrop, Zeroizing};

use super::bases::QUERY_KEYS;
use crate::Result;
use crate::market::Holder;
use crate::primitives::codec::{Reader, Writer};
use crate::primitives::group::{Element, G1, Scalar, mask};

/// `(w^p, c^p, t^p)`. It must never reach the other holder, a record or a log.
#[derive(Clone, Zeroize, ZeroizeOnDrop)]
pub(crate) struct Opening {
    #[zeroize(skip)]
    pub holder: Holder,
    /// Each `|w_j^p|`. The provider's weights are never positive.
    pub magnitudes: Vec<u64>,
    pub constant: Scalar,
    pub randomness: Scalar,
}

impl Opening {
    /// `w_1^p … w_β^p, c^p, t^p`.
    pub fn scalars(&self) -> Zeroizing<Vec<Scalar>> {
        let signed = |magnitude: &u64| match self.holder {
            Holder::Center => Scalar::from(*magnitude),
            Holder::Provider => -Scalar::from(*magnitude),
        };
        let weights = self.magnitudes.iter().map(signed);
        Zeroizing::new(weights.chain([self.constant, self.randomness]).collect())
    }

    /// `Q^p`: `t·G`, and then each weight and the constant under its `J`.
    pub fn commitment(&self) -> Vec<G1> {
        let (scalars, first) = (self.scalars(), G1::base().times(self.randomness));
        let keys = QUERY_KEYS.at_least(scalars.len());
        let hidden = scalars.iter().zip(&keys[1..scalars.len()]);
        let hidden = hidden.map(|(value, key)| mask(*value, self.randomness, &first, *key));
        G1::from_sums(&[first.into()].into_iter().chain(hidden).collect::<Vec<_>>())
    }

    /// `Σ w_j^p·points[j]`.
    pub fn weigh(&self, points: &[G1]) -> G1 {
        let magnitudes = self.magnitudes.iter().copied().map(Scalar::from).collect::<Vec<_>>();
        let sum = G1::combine(&points[..magnitudes.len()], &Zeroizing::new(magnitudes));
        if self.holder == Holder::Center { sum } else { sum.negated() }
    }

    pub fn to_bytes(&self) -> Zeroizing<Vec<u8>> {
        Zeroizing::new(Writer::collect(|out| {
            self.magnitudes.iter().for_each(|magnitude| _ = out.u64(*magnitude));
            out.scalars(&[self.constant, self.randomness]);
        }))
    }

    /// A weight of more than 64 bits cannot even be written.
    pub fn from_bytes(holder: Holder, attributes: usize, bytes: &[u8]) -> Result<Self> {
        Reader::whole(bytes, |input| {
            let magnitudes = input.many(attributes, Reader::u64)?;
            Ok(Self { holder, magnitudes, constant: input.scalar()?, randomness: input.scalar()? })
        })
    }
}
