//! Many equations as one, each under a private weight of the verifier's.

use std::collections::HashMap;

use super::group::{Element, Scalar};

/// A weighted sum that must come to the identity.
pub(crate) struct Terms<E> {
    elements: Vec<E>,
    scalars: Vec<Scalar>,
    /// Where the elements stand that many proofs may have in common.
    common: HashMap<E, usize>,
}

impl<E: Element> Terms<E> {
    pub fn new() -> Self {
        Self { elements: Vec::new(), scalars: Vec::new(), common: HashMap::new() }
    }

    pub fn add(&mut self, element: E, scalar: Scalar) {
        self.elements.push(element);
        self.scalars.push(scalar);
    }

    pub fn add_common(&mut self, element: E, scalar: Scalar) {
        let next = self.elements.len();
        match *self.common.entry(element).or_insert(next) {
            at if at == next => self.add(element, scalar),
            at => self.scalars[at] += scalar,
        }
    }

    pub fn add_folded(&mut self, (elements, weights): (&[E], &[Scalar]), factor: Scalar) {
        elements.iter().zip(weights).for_each(|(e, weight)| self.add(*e, factor * weight));
    }

    pub fn vanish(&self) -> bool {
        E::combine(&self.elements, &self.scalars) == E::identity()
    }
}
