//! Sealed rows as evidence for an audit, with the second layer: one aggregate signature.

use super::credential::Signer;
use super::screening::Proved;
use super::submission::{Row, Submission, digest, proof_hash, proof_len};
use crate::market::entry::{Entry, Listing};
use crate::market::seal::{SealedRound, write_proof};
use crate::market::{Digest, Pseudonym};
use crate::primitives::codec::{Kind, Reader, decode, encode, scalar_bytes};
use crate::primitives::group::{Element, G1, Scalar, all_in_subgroup};
use crate::primitives::merkle::Tree;
use crate::{Check, Error, Party, Result, Rng};

/// The message for some rows under the seal's `tree`, with their value proofs or only their hashes.
pub fn prove_rows(
    tree: &Tree,
    rows: &[(Listing, Submission)],
    with_proofs: bool,
) -> Result<Vec<u8>> {
    let mut aggregate = <G1 as Element>::Sum::default();
    for (_, submission) in rows {
        let sigma =
            G1::parse(&submission.sigma).ok_or(Error::Malformed("a stored row is damaged"))?;
        G1::accumulate(&mut aggregate, &sigma);
    }
    let indexes: Vec<_> = rows.iter().map(|(listing, _)| listing.index).collect();
    Ok(encode(Kind::Rows, |out| {
        for (listing, submission) in rows {
            out.u8(listing.appealed.into()).bytes(&submission.pseudonym().0).bytes(&submission.row);
            if with_proofs {
                out.bytes(&submission.proof);
            } else {
                out.bytes(&proof_hash(&submission.proof));
            }
        }
        write_proof(out, tree, &indexes);
        out.elements(&[G1::from_sum(aggregate)]);
    }))
}

/// A row as it was sent. Its proof is a hash, unless proofs were asked for.
struct Sent<'a> {
    listing: Listing,
    h: Scalar,
    row: &'a [u8],
    proof: &'a [u8],
}

/// Checks that the rows are under the seal and signed and, if they come with proofs, in range.
pub(crate) fn verify_rows(
    round: &SealedRound,
    indexes: &[u32],
    with_proofs: bool,
    message: &[u8],
    rng: &mut Rng,
) -> Result<(Vec<Pseudonym>, Vec<Row>)> {
    let (sent, sealed, aggregate) = decode(Kind::Rows, message, |input| {
        let sent = indexes.iter().map(|index| read_row(input, round, *index, with_proofs));
        let sent = sent.collect::<Result<Vec<_>>>()?;
        let leaves: Vec<_> =
            sent.iter().map(|row| Entry::whitelist(round.id(), row.listing).leaf()).collect();
        let sealed = round.read_proof(input, round.head.root, indexes, &leaves)?;
        Ok((sent, sealed, input.element()?))
    })?;
    Check::Rows.require(
        sealed,
        Party::Provider,
        "a contribution is not the one that was sealed",
    )?;

    let signers = sent.iter().map(|row| Signer::new(round, &row.listing.pseudonym, row.h));
    let signed = signers.collect::<Result<Vec<_>>>().is_ok_and(|signers| {
        all_in_subgroup(&signers.iter().map(|signer| signer.pid1).collect::<Vec<_>>(), rng)
            && Signer::all_signed(round, &signers, &vec![Scalar::from(1); signers.len()], aggregate)
    });
    let detail = "a sealed contribution comes without a signature from any credential";
    Check::Signatures.require(signed, Party::Provider, detail)?;

    let rows =
        if with_proofs { proved_rows(round, &sent, rng) } else { bare_rows(round, &sent, rng) };
    Ok((sent.iter().map(|row| row.listing.pseudonym).collect(), rows?))
}

fn read_row<'a>(
    input: &mut Reader<'a>,
    round: &SealedRound,
    index: u32,
    with_proofs: bool,
) -> Result<Sent<'a>> {
    let (appealed, pseudonym) = (input.flag()?, Pseudonym(input.array()?));
    let row = input.take(Row::encoded_len(round))?;
    let proof = input.take(if with_proofs { proof_len(round) } else { 32 })?;
    let hash = if with_proofs { proof_hash(proof) } else { Reader::whole(proof, Reader::array)? };
    let h = digest(round, &pseudonym, row, &hash);
    let listing = Listing { index, pseudonym, digest: Digest(scalar_bytes(&h)), appealed };
    Ok(Sent { listing, h, row, proof })
}

fn invalid_points() -> Error {
    Check::Rows.failed(Party::Both, "a sealed contribution is not a valid ciphertext")
}

fn bare_rows(round: &SealedRound, sent: &[Sent], rng: &mut Rng) -> Result<Vec<Row>> {
    let read = |sent: &Sent| Reader::whole(sent.row, |row| Row::read_outside_subgroup(row, round));
    let rows = sent.iter().map(read).collect::<Result<Vec<_>>>().map_err(|_| invalid_points())?;
    let points: Vec<_> = rows.iter().flat_map(|row| row.0.iter().copied()).collect();
    all_in_subgroup(&points, rng).then_some(rows).ok_or_else(invalid_points)
}

fn proved_rows(round: &SealedRound, sent: &[Sent], rng: &mut Rng) -> Result<Vec<Row>> {
    let read = |sent: &Sent| Proved::new(round, sent.listing.pseudonym, sent.row, sent.proof);
    let proved = sent.iter().map(read).collect::<Result<Vec<_>>>().map_err(|_| invalid_points())?;
    if !all_in_subgroup(&proved.iter().flat_map(Proved::points).collect::<Vec<_>>(), rng) {
        return Err(invalid_points());
    }
    let detail = "a sealed contribution holds values that the round does not allow";
    Check::ValueProofs.require(Proved::all_hold(round, &proved, rng), Party::Both, detail)?;
    Ok(proved.into_iter().map(|proved| proved.row).collect())
}
