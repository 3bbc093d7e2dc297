//! When a call is sent again, and what its failure means.

use serde::de::DeserializeOwned;

use super::{Call, Client, Host};
use crate::api::{Code, Result};

/// Waits a little longer each time.
pub(super) struct Backoff<'a, H> {
    host: &'a H,
    began: u64,
    pause: u32,
}

impl<H: Host> Backoff<'_, H> {
    pub async fn wait(&mut self) {
        self.host.sleep(self.pause).await;
        self.pause = (self.pause * 3 / 2).min(750);
    }

    pub fn has_taken(&self, milliseconds: u32) -> bool {
        self.host.now().saturating_sub(self.began) >= milliseconds.into()
    }
}

impl<H: Host> Client<H> {
    pub(super) fn backoff(&self) -> Backoff<'_, H> {
        Backoff { host: &self.host, began: self.host.now(), pause: 30 }
    }

    /// Sends an idempotent call until it has a final answer, or patience runs out.
    pub async fn persist(&self, call: Call<'_>) -> Result<Vec<u8>> {
        let mut backoff = self.backoff();
        loop {
            match self.host.send(&call).await {
                Err(error) if error.code.is_transient() && !backoff.has_taken(self.patience) => {
                    backoff.wait().await;
                }
                answer => return answer,
            }
        }
    }

    /// A refusal to give evidence becomes empty evidence, which fails the check that needs it.
    pub(super) async fn evidence(&self, call: Call<'_>) -> Result<Vec<u8>> {
        self.persist(call)
            .await
            .or_else(|error| if error.is_refusal() { Ok(Vec::new()) } else { Err(error) })
    }

    pub(super) async fn json<T: DeserializeOwned>(&self, call: Call<'_>) -> Result<T> {
        let holder = call.holder.name();
        let value = self.host.parse(&self.persist(call).await?);
        value.ok_or_else(|| {
            Code::Malformed.because(format!("the {holder}'s answer is not the expected JSON"))
        })
    }
}
