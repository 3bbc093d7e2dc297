//! Ordering a result, and waiting for it.

use super::{Activity, Asked, Call, Client, Host, Progress, Purchase, Slot};
use crate::api::{Code, Error, Hex, QueryStatus, Result, Stage};
use crate::audit::Case;
use crate::market::Holder::{self, Center, Provider};
use crate::market::round::Round;
use crate::market::seal::SealedRound;
use crate::primitives::random_bytes;
use crate::primitives::signing::SigningKey;
use crate::sale::request::Ask;
use crate::sale::voucher::redemption;
use crate::services::{Order, seller};

/// How often a query is sent again, uncharged, because a restored holder has lost it.
const MOST_RESENDS: usize = 3;

impl<H: Host> Client<H> {
    /// Makes a purchase, and spends any voucher on it. The same order again is the same purchase, and spends none.
    pub async fn order(
        &self,
        round: &Round,
        token: &str,
        order: &Order,
        voucher: Option<&str>,
    ) -> Result<Purchase> {
        let needs_one = round.offer().vouchers.is_some();
        let purchase = self.purchase(round, token, order, needs_one && voucher.is_none()).await?;
        if let Some(code) = voucher.filter(|_| needs_one) {
            let message = redemption(&purchase.ticket.0, code);
            self.persist(Call::post(
                Provider,
                format!("/v1/rounds/{}/redemptions", round.id()),
                &message,
            ))
            .await?;
        }
        Ok(purchase)
    }

    /// Gets a ticket, and encrypts and stores the order, unless that has been done.
    async fn purchase(
        &self,
        round: &Round,
        token: &str,
        order: &Order,
        lacks_voucher: bool,
    ) -> Result<Purchase> {
        let question = order.question(round.terms())?;
        let (sealed, account) = (self.sealed(round).await?, self.account_name(token).await?);
        let slot = Slot::Purchase(round.id(), &account, question.as_ref());
        let _turn = self.host.lock(slot).await?;
        if let Some(kept) = self.host.load_purchase(slot).await? {
            return Ok(Purchase {
                verdict: self.host.load(Slot::Verdict(&kept.ticket.0)).await?.map(Hex),
                ..kept
            });
        }
        Code::VoucherRequired.unless(
            !lacks_voucher,
            "each purchase in this round takes a voucher from the provider",
        )?;
        let profile = question.as_ref().and_then(|asked| asked.profile_to_keep(round.terms()));
        if let Some(profile) = &profile {
            self.require_unspoiled(profile).await?;
        }
        self.show(Activity::Ticket);
        let secret = self.compute(|rng| Ok(random_bytes(rng))).await?;
        let key = *SigningKey::from_seed(&secret).public().as_bytes();
        let call = Call::post(Center, format!("/v1/rounds/{}/tickets", round.id()), &key);
        let (ticket, secret) = (Hex(self.persist(call.bearer(token)).await?), Hex(secret.to_vec()));
        let mut purchase =
            Purchase { round: round.id(), query: None, ticket, secret, verdict: None };
        let consumer = purchase.consumer(round)?;
        if let Some(question) = question.clone() {
            self.show(Activity::Encrypting);
            let (id, bytes) =
                self.compute(move |rng| Ok(question.encrypt(&sealed, &consumer, rng))).await?;
            purchase.query = Some(Asked { id, bytes: Hex(bytes), profile: profile.map(Hex) });
        }
        self.host.store_purchase(slot, &purchase).await.map(|()| purchase)
    }

    /// Has a purchase answered, which is charged the first time only. Nothing in the case is verified.
    pub async fn collect(&self, round: &Round, purchase: &Purchase) -> Result<Case> {
        let (sealed, consumer) = (self.sealed(round).await?, purchase.consumer(round)?);
        let query = purchase.query.as_ref().map_or(Vec::new(), |query| query.bytes.0.clone());
        let (holder, mut backoff) = (seller(&query, &[]).holder, self.backoff());
        let request = consumer.request(holder, purchase.query_id(), Ask::Outcome);
        let mut resends = 0..MOST_RESENDS;
        loop {
            let followed = match &purchase.query {
                Some(query) => self.follow(&sealed, purchase, query).await,
                None => Ok(()),
            };
            let outcome = match followed {
                Ok(()) => self.ask(holder, &request).await,
                Err(error) => Err(error),
            };
            match outcome {
                Err(error) if error.code == Code::NotReady => self.show(Activity::Waiting),
                Err(error) if error.code == Code::NotFound && resends.next().is_some() => {}
                outcome => {
                    let (round, seal) = (round.to_bytes(), sealed.seal_bytes());
                    return Ok(Case { round, seal, query, outcome: outcome? });
                }
            }
            backoff.wait().await;
        }
    }

    /// Sends a consumer's signed request.
    pub async fn ask(&self, holder: Holder, request: &[u8]) -> Result<Vec<u8>> {
        self.persist(Call::post(holder, "/v1/requests".into(), request)).await
    }

    /// Posts a query, and follows it until it is answered.
    async fn follow(&self, round: &SealedRound, purchase: &Purchase, query: &Asked) -> Result<()> {
        let (mut backoff, mut is_posted) = (self.backoff(), false);
        loop {
            let call = match is_posted {
                true => Call::get(Provider, format!("/v1/queries/{}", query.id)),
                false => Call::post(
                    Provider,
                    format!("/v1/rounds/{}/queries", round.id()),
                    &query.bytes.0,
                ),
            };
            let QueryStatus { stage, done, total, error, .. } = self.json(call).await?;
            let waits_for_her = stage == Stage::Received && round.offer().is_blind();
            let stage = match (stage, error) {
                (Stage::Answered, _) => return Ok(()),
                (_, Some(error)) => return Err(error),
                (Stage::Failed, _) => return Err(Error::internal("the query failed")),
                (Stage::Received | Stage::Evaluating, _) => Activity::Evaluating,
                (Stage::Checking, _) => Activity::Checking,
                (Stage::Decrypting, _) => Activity::Decrypting,
            };
            self.host.show(Progress {
                stage,
                done: done as usize,
                total: total as usize,
                checks: &[],
            });
            // Posting it has a restored center take it again, and afterwards has the provider go on.
            if waits_for_her && !is_posted {
                self.unlock(round, purchase, query).await?;
            }
            is_posted = !waits_for_her;
            backoff.wait().await;
        }
    }

    /// Writes to the row at an index, if there is a letter. Returns the purchase's introductions, as JSON.
    pub async fn introduce(
        &self,
        round: &Round,
        purchase: &Purchase,
        letter: Option<(u32, String)>,
    ) -> Result<Vec<u8>> {
        Code::InvalidArgument
            .unless(purchase.query.is_some(), "only a query has matches to write to")?;
        let consumer = purchase.consumer(round)?;
        let request = |holder, ask| consumer.request(holder, purchase.query_id(), ask);
        let ask = match letter {
            None => Ask::Replies,
            Some((index, message)) if round.offer().is_blind() => {
                let referral =
                    self.ask(Provider, &request(Provider, Ask::Referral { index })).await?;
                Ask::Referred { index, message, referral }
            }
            Some((index, message)) => Ask::Introduction { index, message },
        };
        self.ask(Center, &request(Center, ask)).await
    }
}
