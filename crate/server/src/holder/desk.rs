//! How a holder reaches a service, and how a buyer's request gets there.

use std::sync::Arc;

use futures::future::BoxFuture;
use tpdm_core::market::offer::Service;
use tpdm_core::market::round::RoundSecrets;
use tpdm_core::market::seal::SealedRound;
use tpdm_core::sale::request::Request;

use super::Base;
use crate::http::Routes;
use crate::{Code, Error, Result};

/// A buyer's request whose ticket, rows and query are verified.
pub(crate) struct Visit {
    pub request: Request,
    pub round: SealedRound,
    pub secrets: RoundSecrets,
}

type Reply = Option<Vec<u8>>;
type Work<T> = BoxFuture<'static, Result<T>>;

/// All that the holder `H` knows of a service.
pub(crate) struct Desk<H> {
    /// The rounds that it is for.
    pub sells: &'static [Service],
    pub routes: fn(&Arc<H>) -> Routes,
    /// Answers a request that is not for rows or the board. None is for an ask that it does not serve.
    pub reply: fn(Arc<H>, Visit) -> Work<Reply>,
    /// Starts whatever time or an interruption has left to do.
    pub tick: Option<fn(Arc<H>) -> Work<()>>,
}

impl<H> Desk<H> {
    /// The routes of all the desks.
    pub fn routes_of(desks: &[Self], holder: &Arc<H>) -> Routes {
        desks.iter().map(|desk| (desk.routes)(holder)).fold(Routes::default(), Routes::and)
    }

    /// The reply of the desk for the visit's round.
    pub async fn reply_of(desks: &[Self], holder: Arc<H>, visit: Visit) -> Result<Vec<u8>> {
        let (role, service) = (visit.request.holder, visit.round.offer().service);
        let reply = match desks.iter().find(|desk| desk.sells.contains(&service)) {
            Some(desk) => (desk.reply)(holder, visit).await?,
            None => None,
        };
        reply.ok_or_else(|| {
            let (own, other) = (role.name(), role.other().name());
            Code::InvalidArgument.because(format!("the {own} does not serve that: ask the {other}"))
        })
    }

    /// Gives each desk its tick.
    pub async fn tick_of(desks: &[Self], holder: &Arc<H>) -> Result<()> {
        for desk in desks {
            if let Some(tick) = desk.tick {
                tick(Arc::clone(holder)).await?;
            }
        }
        Ok(())
    }
}

impl Base {
    /// Has `reply` answer a consumer's request, once her ticket, rows and query are verified.
    pub(crate) async fn serve<F: Future<Output = Result<Vec<u8>>>>(
        &self,
        message: &[u8],
        reply: impl FnOnce(Visit) -> F,
    ) -> Result<Vec<u8>> {
        let unauthorized = |error: tpdm_core::Error| Code::Unauthorized.because(error.to_string());
        let request =
            Request::from_bytes(&self.market, self.role, message).map_err(unauthorized)?;
        let query = request.query;
        let replied = match self.authorize(&request).await {
            Ok((round, secrets)) => reply(Visit { request, round, secrets }).await,
            Err(refusal) => Err(refusal),
        };
        // A refusal would fail her audit, and an answer that a restore took can be made again.
        if let (Err(Error { code: Code::NotFound | Code::NotReady, .. }), Some(id)) =
            (&replied, query)
        {
            let message = "the answer is not at hand, as after a restore: audit the purchase again, \
                           which is free";
            Code::Unavailable.unless(!self.store.read().await?.has_verdict(id).await?, message)?;
        }
        replied
    }

    async fn authorize(&self, request: &Request) -> Result<(SealedRound, RoundSecrets)> {
        let round = self.sealed(request.ticket.round()).await?;
        let secrets = self.secrets(&round).await?;
        request.ask.check_against(&round)?;
        let hers = match request.query {
            Some(id) if round.offer().is_blind() => {
                *self.blind_query(id).await?.ticket() == request.ticket
            }
            Some(id) => *self.unlocked(id).await?.query().ticket() == request.ticket,
            None => !round.offer().service.takes_queries(),
        };
        Code::Unauthorized
            .unless(hers, "the request must name the query that its ticket paid for")?;
        Ok((round, secrets))
    }
}
