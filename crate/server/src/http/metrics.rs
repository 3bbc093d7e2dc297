//! Prometheus metrics. They are labelled by route, never by round, account or pseudonym.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::metrics::{counter::Counter, family::Family, gauge::Gauge};
use prometheus_client::registry::Registry;

use crate::holder::Base;
use crate::jobs::Jobs;
use crate::{Error, Result};

type Labels = Vec<(&'static str, String)>;

pub(super) struct Metrics {
    base: Arc<Base>,
    jobs: Jobs,
    requests: Family<Labels, Counter>,
    seconds: Family<Labels, Histogram, fn() -> Histogram>,
}

impl Metrics {
    pub fn new(base: Arc<Base>, jobs: Jobs) -> Self {
        let histogram = || Histogram::new(exponential_buckets(0.001, 4.0, 9));
        Self {
            base,
            jobs,
            requests: Family::default(),
            seconds: Family::new_with_constructor(histogram),
        }
    }

    pub fn record(&self, route: &str, status: u16, took: Duration) {
        let mut labels = vec![("route", route.to_owned())];
        self.seconds.get_or_create(&labels).observe(took.as_secs_f64());
        labels.push(("status", status.to_string()));
        self.requests.get_or_create(&labels).inc();
    }
}

pub(super) async fn render(State(metrics): State<Arc<Metrics>>) -> Result<impl IntoResponse> {
    let mut registry = Registry::with_prefix("tpdm");
    registry.register("http_requests", "Requests answered", metrics.requests.clone());
    registry.register("http_request_seconds", "Time to answer a request", metrics.seconds.clone());
    let mut db = metrics.base.store.read().await?;
    let (entries, signed) = (db.board_size().await?, db.signed_size().await?);
    let held = db.statuses().await?.iter().filter(|round| round.held).count();
    for (name, help, value) in [
        ("board_entries", "Entries on the board", entries),
        (
            "board_unsigned_entries",
            "Entries that wait for the provider's signature",
            entries.saturating_sub(signed),
        ),
        ("held_rounds", "Rounds that wait for the operator to resume", held as u64),
        ("open_queries", "Queries not yet answered", db.open_queries().await?.len() as u64),
        ("running_jobs", "Background jobs under way", metrics.jobs.running() as u64),
    ] {
        let gauge: Gauge = Gauge::default();
        gauge.set(value as i64);
        registry.register(name, help, gauge);
    }
    let mut text = String::new();
    prometheus_client::encoding::text::encode(&mut text, &registry).map_err(Error::internal)?;
    Ok((
        [(header::CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")],
        text,
    ))
}
