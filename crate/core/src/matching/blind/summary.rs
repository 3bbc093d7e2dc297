//! What the verdict says of one block, and step d: which rows stand at its marked places.
//!
//! ```text
//! Σ_matches C_i − Σ_marked G_o = γ·G_0
//! ```

use super::block::Block;
use super::mix::Mixing;
use super::query::Query;
use crate::primitives::Hash;
use crate::primitives::codec::{Kind, Reader, Writer, encode};
use crate::primitives::generators::COMMITMENT;
use crate::primitives::group::{Element, G1, Scalar};
use crate::primitives::merkle::{self, Head, Tree, proof_len};
use crate::{Check, Error, Party, Result};

/// One leaf of the verdict's tree.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Summary {
    pub number: u32,
    /// Over the `C_i`.
    pub root: Hash,
    /// Of messages a to c.
    pub digest: Hash,
    pub marked: Vec<bool>,
}

fn leaf(commitment: &G1) -> Hash {
    merkle::leaf(&Writer::collect(|out| _ = out.elements(&[*commitment])))
}

fn tree(commitments: &[G1]) -> Tree {
    commitments.iter().map(leaf).collect()
}

impl Summary {
    pub fn new(block: &Block, messages: [&[u8]; 3], commitments: &[G1], marked: &[bool]) -> Self {
        let (root, digest) = (tree(commitments).head().root, block.after(&messages).hash("digest"));
        Self { number: block.number, root, digest, marked: marked.to_vec() }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        encode(Kind::Summary, |out| {
            out.u32(self.number).bytes(&self.root).bytes(&self.digest).bits(&self.marked);
        })
    }

    pub fn read(input: &mut Reader, query: &Query, number: u32) -> Result<Self> {
        input.message(Kind::Summary, |input| {
            if input.u32()? != number {
                return Err(Error::Malformed("a summary is of another block"));
            }
            let (root, digest) = (input.array()?, input.array()?);
            Ok(Self { number, root, digest, marked: input.bits(query.block(number)?.len())? })
        })
    }

    pub fn marks(&self) -> usize {
        self.marked.iter().filter(|marked| **marked).count()
    }
}

/// A block's matches, for the buyer alone.
pub(crate) struct Matches {
    /// Where they stand among the block's rows.
    pub rows: Vec<u64>,
    pub commitments: Vec<G1>,
    pub path: Vec<Hash>,
    /// `γ`.
    pub blind: Scalar,
}

impl Matches {
    /// The marks must be verified: a center that is also the buyer could mark what it likes.
    pub fn new(mixing: &Mixing, all: &[G1], marked: &[bool]) -> Self {
        let places = mixing.order.iter().zip(marked).filter(|(_, marked)| **marked);
        let mut rows: Vec<_> = places.map(|(row, _)| *row as u64).collect();
        rows.sort_unstable();
        Self {
            commitments: rows.iter().map(|row| all[*row as usize]).collect(),
            path: if rows.is_empty() {
                Vec::new()
            } else {
                tree(all).prove(all.len() as u64, &rows)
            },
            blind: rows.iter().map(|row| mixing.blinds[*row as usize]).sum(),
            rows,
        }
    }

    /// A block without marks has none of these fields.
    pub fn write(&self, out: &mut Writer) {
        if !self.rows.is_empty() {
            self.rows.iter().for_each(|row| _ = out.u32(*row as u32));
            out.elements(&self.commitments).bytes(self.path.as_flattened()).scalars(&[self.blind]);
        }
    }

    /// Reads as many as the summary has marks. The caller still owes the commitments' subgroup check.
    pub fn read(input: &mut Reader, summary: &Summary) -> Result<Self> {
        let rows = input.many(summary.marks(), |input| input.u32().map(u64::from))?;
        Ok(Self {
            commitments: input.points_outside_subgroup(rows.len())?,
            path: input.many(proof_len(summary.marked.len() as u64, &rows), Reader::array)?,
            blind: if rows.is_empty() { 0.into() } else { input.scalar()? },
            rows,
        })
    }

    pub fn verify(&self, summary: &Summary) -> Result<()> {
        if self.rows.is_empty() {
            return Ok(());
        }
        let require = |holds, detail| Check::Answer.require(holds, Party::Provider, detail);
        let head = Head { size: summary.marked.len() as u64, root: summary.root };
        let leaves: Vec<_> = self.commitments.iter().map(leaf).collect();
        let committed = head.includes(&self.rows, &leaves, &self.path);
        require(committed, "the matches are not distinct rows of their block")?;

        let generators = COMMITMENT.at_least(summary.marked.len() + 1);
        let mut sum = G1::weighted_sum(&[generators[0]], &[self.blind]);
        let places = generators[1..].iter().zip(&summary.marked).filter(|(_, marked)| **marked);
        places.for_each(|(place, _)| G1::accumulate(&mut sum, place));
        self.commitments.iter().for_each(|one| G1::accumulate(&mut sum, &one.negated()));
        require(G1::from_sum(sum) == G1::identity(), "a match is not a row that the center marked")
    }
}
