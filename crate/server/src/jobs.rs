//! Background work. What is to be done lives in the database, so a job may be dropped at any point.

use std::collections::HashMap;
use std::fmt::Display;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use futures::FutureExt;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use crate::{Code, Error, Result};

const TICK: Duration = Duration::from_millis(500);
const LONGEST_PAUSE: Duration = Duration::from_secs(15);

#[derive(Default)]
struct Attempts {
    running: bool,
    failures: u32,
    last: Option<(Instant, Error)>,
}

/// One server's background tasks.
#[derive(Clone, Default)]
pub(crate) struct Jobs {
    tasks: TaskTracker,
    stop: CancellationToken,
    attempts: Arc<Mutex<HashMap<(&'static str, String), Attempts>>>,
}

impl Jobs {
    fn attempts(&self) -> MutexGuard<'_, HashMap<(&'static str, String), Attempts>> {
        self.attempts.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs a task until it ends or the server stops.
    pub fn spawn(&self, task: impl Future<Output = ()> + Send + 'static) {
        self.tasks.spawn(self.stop.clone().run_until_cancelled_owned(task.boxed()));
    }

    /// Starts a job, unless it is running or has just failed.
    pub fn start(
        &self,
        kind: &'static str,
        subject: impl Display,
        job: impl Future<Output = Result<()>> + Send + 'static,
    ) {
        let key = (kind, subject.to_string());
        {
            let mut all = self.attempts();
            let attempts = all.entry(key.clone()).or_default();
            let pause = (TICK * (1 << attempts.failures.min(8)) / 4).min(LONGEST_PAUSE);
            if attempts.running
                || attempts.last.as_ref().is_some_and(|(at, _)| at.elapsed() < pause)
            {
                return;
            }
            attempts.running = true;
        }
        let (jobs, job) = (self.clone(), std::panic::AssertUnwindSafe(job.boxed()).catch_unwind());
        self.spawn(async move {
            let outcome =
                job.await.unwrap_or_else(|_| Err(Code::Internal.because("the job panicked")));
            let mut all = jobs.attempts();
            let failures = all.remove(&key).map_or(0, |attempts| attempts.failures) + 1;
            if let Err(error) = outcome {
                tracing::warn!(job = key.0, subject = key.1, %error, "a job failed");
                all.insert(
                    key,
                    Attempts { running: false, failures, last: Some((Instant::now(), error)) },
                );
            }
        });
    }

    /// Why a job's latest attempt failed.
    pub fn last_error(&self, kind: &'static str, subject: impl Display) -> Option<Error> {
        Some(self.attempts().get(&(kind, subject.to_string()))?.last.clone()?.1)
    }

    /// Forgets a job's failures, so that it can start at once.
    pub fn forgive(&self, kind: &'static str, subject: impl Display) {
        if let Some(attempts) = self.attempts().get_mut(&(kind, subject.to_string())) {
            (attempts.failures, attempts.last) = (0, None);
        }
    }

    /// The number of jobs that are running.
    pub fn running(&self) -> usize {
        self.attempts().values().filter(|attempts| attempts.running).count()
    }

    /// Calls `tick` twice a second.
    pub fn every_tick<F: Future<Output = Result<()>> + Send + 'static>(
        &self,
        tick: impl Fn(Jobs) -> F + Send + 'static,
    ) {
        let jobs = self.clone();
        self.spawn(async move {
            loop {
                jobs.start("tick", "", tick(jobs.clone()));
                tokio::time::sleep(TICK).await;
            }
        });
    }

    /// Drops every task at its next pause.
    pub async fn stop(&self) {
        self.stop.cancel();
        self.tasks.close();
        self.tasks.wait().await;
    }
}
