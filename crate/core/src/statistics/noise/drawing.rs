//! A holder draws its noise: the same again for the same seal, and unrelated noise for any other.

use num_traits::ToPrimitive;
use prio::dp::Rational;
use prio::dp::distributions::DiscreteGaussian;
use rand::distr::Distribution;
use zeroize::Zeroizing;

use super::row::{NoiseRow, RUN, shapes, statement};
use crate::contribution::submission::Row;
use crate::market::Holder;
use crate::market::round::RoundSecrets;
use crate::market::seal::SealedRound;
use crate::market::survey::NOISE_CUT;
use crate::primitives::codec::{Kind, encode};
use crate::primitives::group::Scalar;
use crate::primitives::transcript::Transcript;

/// One exact sample of the discrete Gaussian, drawn again while it is beyond the cut.
pub(crate) fn sample(sigma: u64, stream: &mut Transcript) -> i64 {
    let gaussian = Rational::from_unsigned(sigma, 1)
        .and_then(DiscreteGaussian::new)
        .expect("the denominator is 1");
    loop {
        if let Some(noise) = gaussian
            .sample(stream)
            .to_i64()
            .filter(|noise| noise.unsigned_abs() <= NOISE_CUT * sigma)
        {
            return noise;
        }
    }
}

/// It takes all that fixes which rows count: the same noise over two sets of rows would give a row away.
fn derivation(purpose: &str, round: &SealedRound, secrets: &RoundSecrets) -> Transcript {
    let transcript = round.transcript("noise").with("secrets", &secrets.to_bytes());
    transcript.with("seal", &round.signed_part()).with("purpose", purpose.as_bytes())
}

pub(crate) fn noises(round: &SealedRound, secrets: &RoundSecrets) -> Zeroizing<Vec<i64>> {
    let mut stream = derivation("samples", round, secrets);
    Zeroizing::new(
        round.terms().layout.sigmas.iter().map(|sigma| sample(*sigma, &mut stream)).collect(),
    )
}

impl NoiseRow {
    /// A holder's own row, in a survey with noise.
    pub fn draw(round: &SealedRound, holder: Holder, secrets: &RoundSecrets) -> Self {
        Self::of(round, holder, secrets, &noises(round, secrets))
    }

    pub(crate) fn of(
        round: &SealedRound,
        holder: Holder,
        secrets: &RoundSecrets,
        noises: &[i64],
    ) -> Self {
        let plaintexts =
            Zeroizing::new(noises.iter().copied().map(Scalar::from).collect::<Vec<_>>());
        let rho =
            derivation("randomness", round, secrets).with_secrets(&plaintexts).secrets("rho", 1);
        let row = Row::encrypt(round, &plaintexts, rho[0]);
        let raised = noises
            .iter()
            .zip(&round.terms().layout.sigmas)
            .map(|(noise, sigma)| (NOISE_CUT * sigma).wrapping_add_signed(*noise));
        let raised = Zeroizing::new(raised.collect::<Vec<_>>());
        let message = encode(Kind::NoiseRow, |out| {
            row.write(out);
            for (run, values) in shapes(round).iter().enumerate().zip(raised.chunks(RUN)) {
                statement(round, holder, &row, run).prove_repeatably(values, &rho, &[]).write(out);
            }
        });
        Self { row, message }
    }
}
