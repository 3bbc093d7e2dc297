//! The three groups behind one trait, written additively.

use crate::Scalar;

/// See [`Element::fill_buckets`].
pub type Throw = (u32, u32, bool);

pub(crate) fn thrown<E: Element>(elements: &[E], (_, at, negative): Throw) -> E {
    if negative { elements[at as usize].negated() } else { elements[at as usize] }
}

pub(crate) fn fill_one_by_one<E: Element>(
    elements: &[E],
    throws: &[Throw],
    count: usize,
) -> Vec<Option<E>> {
    let mut buckets: Vec<Option<E::Sum>> = vec![None; count];
    for throw in throws {
        match &mut buckets[throw.0 as usize] {
            Some(bucket) => E::accumulate(bucket, &thrown(elements, *throw)),
            empty => *empty = Some(thrown(elements, *throw).into()),
        }
    }
    let mut filled =
        E::from_sums(&buckets.iter().flatten().copied().collect::<Vec<_>>()).into_iter();
    buckets.iter().map(|bucket| bucket.and_then(|_| filled.next())).collect()
}

/// An element of G1, G2 or GT, in the form in which it is stored and compared.
pub trait Element: Copy + Eq + std::hash::Hash + Send + Sync + 'static {
    /// The form in which sums are accumulated. Its default is the identity.
    type Sum: Copy + Default + From<Self>;
    /// The length of the encoding.
    const LEN: usize;
    /// [`Element::shifted`] multiplies by this power of `|x|`.
    const SHIFT: usize;

    /// `G`, `H` or `e(G, H)`.
    fn base() -> Self;
    /// `−self`.
    #[must_use]
    fn negated(self) -> Self;
    /// `|x|^SHIFT · self`, by an endomorphism. That is true only within the prime-order group.
    #[must_use]
    fn shifted(self) -> Self;
    /// `sum += element`.
    fn accumulate(sum: &mut Self::Sum, element: &Self);
    /// `sum += other`.
    fn merge(sum: &mut Self::Sum, other: &Self::Sum);
    /// `sum += sum`.
    fn double(sum: &mut Self::Sum);
    /// Brings sums to the stored form, with one inversion for all.
    fn from_sums(sums: &[Self::Sum]) -> Vec<Self>;
    /// Appends the canonical encoding.
    fn write(&self, out: &mut Vec<u8>);
    /// Reads a canonical encoding, without the subgroup check.
    fn parse(bytes: &[u8]) -> Option<Self>;
    /// Whether a parsed element is in the prime-order group.
    fn in_subgroup(&self) -> bool;
    /// `Σ scalars[i] · elements[i]`, for elements of the prime-order group.
    fn weighted_sum(elements: &[Self], scalars: &[Scalar]) -> Self::Sum;

    /// The sum of what is thrown into each of `count` buckets, if anything is. A throw is a bucket, an
    /// element's position, and whether to negate it. It holds outside the prime-order group too.
    fn fill_buckets(elements: &[Self], throws: &[Throw], count: usize) -> Vec<Option<Self>> {
        fill_one_by_one(elements, throws, count)
    }

    /// [`Element::weighted_sum`], in the stored form.
    fn combine(elements: &[Self], scalars: &[Scalar]) -> Self {
        Self::from_sum(Self::weighted_sum(elements, scalars))
    }

    /// Brings a sum to the stored form.
    fn from_sum(sum: Self::Sum) -> Self {
        Self::from_sums(&[sum])[0]
    }

    /// The neutral element.
    fn identity() -> Self {
        Self::from_sum(Self::Sum::default())
    }

    /// `scalar · self`.
    #[must_use]
    fn times(self, scalar: Scalar) -> Self {
        Self::combine(&[self], &[scalar])
    }

    /// `self + other`.
    #[must_use]
    fn plus(self, other: Self) -> Self {
        let mut sum = self.into();
        Self::accumulate(&mut sum, &other);
        Self::from_sum(sum)
    }

    /// `self − other`.
    #[must_use]
    fn minus(self, other: Self) -> Self {
        self.plus(other.negated())
    }
}
