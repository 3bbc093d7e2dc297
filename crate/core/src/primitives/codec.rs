//! Strict binary encoding. A message is `version ‖ kind ‖ fields`; integers are big-endian.

use ark_ff::{BigInt, PrimeField};

use super::group::{Element, G1, Scalar};
use crate::{Error, Result};

/// The newest format that this build reads.
pub(crate) const LATEST_VERSION: u8 = 2;

/// The bytes that precede every message's fields.
pub const HEADER_LEN: usize = 2;

/// The second byte of every message. The numbers are part of the format.
#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Proposal = 1,
    Acceptance = 2,
    Round = 3,
    Credential = 4,
    Submission = 5,
    Entry = 6,
    Checkpoint = 7,
    Receipt = 8,
    Admission = 9,
    Consistency = 10,
    Page = 11,
    Extension = 12,
    Seal = 13,
    Ticket = 14,
    Query = 15,
    Share = 16,
    Request = 17,
    Outcome = 18,
    Rows = 19,
    Results = 20,
    AnswerProof = 21,
    SignedSums = 22,
    Decryption = 23,
    Fit = 24,
    Record = 25,
    Inclusion = 26,
    RoundSecrets = 27,
    StoredRow = 28,
    BlindQuery = 29,
    Transfer = 30,
    KeyHalf = 31,
    Part = 32,
    Shuffle = 33,
    Marks = 34,
    Block = 35,
    BlindOutcome = 36,
    Referral = 37,
    Summary = 38,
    Demand = 39,
    Partial = 40,
    Tabulation = 41,
    NoiseRow = 42,
    Toss = 43,
    NoisyDemand = 44,
    NoisyTabulation = 45,
    AmendedSeal = 46,
    Redemption = 47,
}

impl Kind {
    /// The format that brought this kind in.
    fn version(self) -> u8 {
        if self as u8 <= Self::StoredRow as u8 { 1 } else { 2 }
    }

    /// Whether a message says that it is of this kind, in whichever version.
    pub fn names(self, message: &[u8]) -> bool {
        message.get(1) == Some(&(self as u8))
    }
}

/// Builds a message of the given kind.
pub(crate) fn encode(kind: Kind, fields: impl FnOnce(&mut Writer)) -> Vec<u8> {
    encode_in(kind.version(), kind, fields)
}

/// The same, for a kind whose version follows from its contents.
pub(crate) fn encode_in(version: u8, kind: Kind, fields: impl FnOnce(&mut Writer)) -> Vec<u8> {
    Writer::collect(|out| fields(out.u8(version).u8(kind as u8)))
}

/// Reads what [`encode_in`] wrote. `fields` also returns the version that its contents call for.
pub(crate) fn decode_in_any<'a, T>(
    kind: Kind,
    bytes: &'a [u8],
    fields: impl FnOnce(&mut Reader<'a>) -> Result<(T, u8)>,
) -> Result<T> {
    Reader::whole(bytes, |input| {
        let version = input.header(kind, LATEST_VERSION)?;
        let (value, needed) = fields(input)?;
        let mismatch = Error::Malformed("its version is not that of its contents");
        (version == needed).then_some(value).ok_or(mismatch)
    })
}

/// Reads a whole message of the given kind.
pub(crate) fn decode<'a, T>(
    kind: Kind,
    bytes: &'a [u8],
    fields: impl FnOnce(&mut Reader<'a>) -> Result<T>,
) -> Result<T> {
    Reader::whole(bytes, |input| input.message(kind, fields))
}

/// Appends fields to a buffer.
pub(crate) struct Writer(Vec<u8>);

impl Writer {
    pub fn collect(fields: impl FnOnce(&mut Writer)) -> Vec<u8> {
        let mut writer = Writer(Vec::new());
        fields(&mut writer);
        writer.0
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.0.extend_from_slice(bytes);
        self
    }

    pub fn u8(&mut self, value: u8) -> &mut Self {
        self.bytes(&[value])
    }

    pub fn u32(&mut self, value: u32) -> &mut Self {
        self.bytes(&value.to_be_bytes())
    }

    pub fn u64(&mut self, value: u64) -> &mut Self {
        self.bytes(&value.to_be_bytes())
    }

    /// Bytes behind their length.
    pub fn blob(&mut self, bytes: &[u8]) -> &mut Self {
        self.u32(bytes.len() as u32).bytes(bytes)
    }

    /// Items behind their number.
    pub fn list<T>(&mut self, items: &[T], write: impl Fn(&mut Self, &T)) -> &mut Self {
        self.u32(items.len() as u32);
        items.iter().for_each(|item| write(self, item));
        self
    }

    pub fn indexes(&mut self, indexes: &[u32]) -> &mut Self {
        indexes.iter().fold(self, |out, index| out.u32(*index))
    }

    /// Eight to a byte, from the least significant bit on.
    pub fn bits(&mut self, bits: &[bool]) -> &mut Self {
        let byte = |bits: &[bool]| bits.iter().rfold(0, |byte, bit| byte << 1 | u8::from(*bit));
        bits.chunks(8).map(byte).fold(self, Self::u8)
    }

    pub fn scalars(&mut self, scalars: &[Scalar]) -> &mut Self {
        scalars.iter().fold(self, |out, scalar| out.bytes(&scalar_bytes(scalar)))
    }

    pub fn elements<E: Element>(&mut self, elements: &[E]) -> &mut Self {
        elements.iter().for_each(|element| element.write(&mut self.0));
        self
    }
}

/// A scalar as 32 big-endian bytes.
pub(crate) fn scalar_bytes(scalar: &Scalar) -> [u8; 32] {
    let mut bytes = [0; 32];
    for (chunk, limb) in bytes.rchunks_exact_mut(8).zip(scalar.into_bigint().0) {
        chunk.copy_from_slice(&limb.to_be_bytes());
    }
    bytes
}

/// Takes fields from the front of a buffer.
pub(crate) struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    /// Reads fields that must use up `bytes` exactly.
    pub fn whole<T>(bytes: &'a [u8], fields: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let mut reader = Reader(bytes);
        let value = fields(&mut reader)?;
        if reader.0.is_empty() { Ok(value) } else { Err(Error::Malformed("it has trailing bytes")) }
    }

    /// Reads a header, then the fields behind it.
    pub fn message<T>(
        &mut self,
        kind: Kind,
        fields: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.header(kind, kind.version())?;
        fields(self)
    }

    fn header(&mut self, kind: Kind, latest: u8) -> Result<u8> {
        match self.array()? {
            [_, found] if found != kind as u8 => Err(Error::Malformed("it is of another kind")),
            [version, _] if (kind.version()..=latest).contains(&version) => Ok(version),
            [version, _] => Err(Error::Version(version)),
        }
    }

    pub fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        self.0.split_off(..len).ok_or(Error::Malformed("it ends too early"))
    }

    pub fn rest(&mut self) -> &'a [u8] {
        std::mem::take(&mut self.0)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut array = [0; N];
        array.copy_from_slice(self.take(N)?);
        Ok(array)
    }

    pub fn u8(&mut self) -> Result<u8> {
        self.array().map(u8::from_be_bytes)
    }

    pub fn u32(&mut self) -> Result<u32> {
        self.array().map(u32::from_be_bytes)
    }

    pub fn u64(&mut self) -> Result<u64> {
        self.array().map(u64::from_be_bytes)
    }

    pub fn flag(&mut self) -> Result<bool> {
        match self.u8()? {
            0 => Ok(false),
            1 => Ok(true),
            _ => Err(Error::Malformed("a flag is neither 0 nor 1")),
        }
    }

    pub fn bits(&mut self, count: usize) -> Result<Vec<bool>> {
        let bytes = self.take(count.div_ceil(8))?;
        let mut bits: Vec<_> =
            (0..8 * bytes.len()).map(|at| bytes[at / 8] >> (at % 8) & 1 == 1).collect();
        if bits.drain(count..).any(|bit| bit) {
            return Err(Error::Malformed("a spare bit is set"));
        }
        Ok(bits)
    }

    pub fn blob(&mut self) -> Result<&'a [u8]> {
        let len = self.u32()?;
        self.take(len as usize)
    }

    pub fn text(&mut self, most_bytes: usize) -> Result<String> {
        let bytes = self.blob()?;
        if bytes.len() > most_bytes {
            return Err(Error::Malformed("a text is too long"));
        }
        str::from_utf8(bytes).map(str::to_owned).or(Err(Error::Malformed("a text is not UTF-8")))
    }

    pub fn scalar(&mut self) -> Result<Scalar> {
        let (d, c, b, a) = (self.u64()?, self.u64()?, self.u64()?, self.u64()?);
        Scalar::from_bigint(BigInt([a, b, c, d])).ok_or(Error::Malformed("a scalar is not reduced"))
    }

    /// An element that is checked to be in the prime-order group.
    pub fn element<E: Element>(&mut self) -> Result<E> {
        Some(self.element_outside_subgroup()?)
            .filter(E::in_subgroup)
            .ok_or(Error::Malformed("a point is outside its group"))
    }

    /// An element whose subgroup check the caller still owes.
    pub fn element_outside_subgroup<E: Element>(&mut self) -> Result<E> {
        E::parse(self.take(E::LEN)?).ok_or(Error::Malformed("a point is not validly encoded"))
    }

    /// `count` points whose subgroup check the caller still owes.
    pub fn points_outside_subgroup(&mut self, count: usize) -> Result<Vec<G1>> {
        self.many(count, Self::element_outside_subgroup)
    }

    /// An element of the prime-order group other than the identity.
    pub fn key<E: Element>(&mut self) -> Result<E> {
        Some(self.element()?)
            .filter(|key| *key != E::identity())
            .ok_or(Error::Malformed("a key is the identity"))
    }

    /// Items behind their number, which is at most `most`.
    pub fn list<T>(
        &mut self,
        most: usize,
        item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        match self.u32()? as usize {
            count if count <= most => self.many(count, item),
            _ => Err(Error::Malformed("a list in it is too long")),
        }
    }

    /// `count` items. Memory grows with the items read, never with the count claimed.
    pub fn many<T>(
        &mut self,
        count: usize,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = Vec::new();
        for _ in 0..count {
            items.push(item(self)?);
        }
        Ok(items)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn refuses_other_versions_kinds_and_lengths() {
        let read = |bytes: &[u8]| decode(Kind::Seal, bytes, Reader::u8);
        assert_eq!(read(&[1, 13, 7]), Ok(7));
        assert_eq!(read(&[2, 13, 7]), Err(Error::Version(2)));
        assert_eq!(read(&[1, 14, 7]), Err(Error::Malformed("it is of another kind")));
        assert_eq!(read(&[1, 13]), Err(Error::Malformed("it ends too early")));
        assert_eq!(read(&[1, 13, 7, 0]), Err(Error::Malformed("it has trailing bytes")));
    }

    #[test]
    fn refuses_the_group_order_as_a_scalar() {
        let mut bytes = scalar_bytes(&-Scalar::from(1));
        assert_eq!(Reader::whole(&bytes, Reader::scalar), Ok(-Scalar::from(1)));
        bytes[31] += 1;
        assert!(Reader::whole(&bytes, Reader::scalar).is_err());
    }
}
