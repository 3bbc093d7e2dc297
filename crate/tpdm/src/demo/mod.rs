//! `tpdm demo`: a whole market on this machine, with generated contributors and open sign-up.

mod generated;

use std::path::PathBuf;
use std::sync::Arc;

use axum::extract::State;
use serde::Deserialize;
use tpdm_core::api::{Phase, RoundStatus};
use tpdm_core::audit::Scope;
use tpdm_core::market::RoundId;
use tpdm_core::market::offer::Service;
use tpdm_core::market::round::Round;
use tpdm_server::http::{Json, Path, Routes};
use tpdm_server::pages::{NO_PAGES, Pages};

use self::generated::Theme;
use crate::cheat::{Cheat, Cheats};
use crate::client::{Client, Operator, Order, all_rounds};
use crate::home::FLOOR;
use crate::local::LocalMarket;
use crate::output;
use crate::progress::Progress;
use crate::{Error, Result};

/// The generated contributors of a round that a visitor joins, or sees cheated in.
const COMPANY: usize = 20;
/// Noise needs numbers.
const NOISY_FACTOR: usize = 4;

#[derive(clap::Args)]
pub struct Demo {
    /// The port of the pages and the center; 0 for any
    #[arg(long, default_value_t = 8400)]
    port: u16,
    /// The number of generated contributors in each sealed round; the one with noise has four times as many
    #[arg(long, default_value_t = 300, value_parser = clap::value_parser!(u32).range(i64::from(FLOOR)..=100_000))]
    contributors: u32,
    /// Keep both holders' folders here, for the operator's commands [default: a temporary folder]
    #[arg(long)]
    dir: Option<PathBuf>,
    /// Also allow pages from this site, such as http://localhost:5173
    #[arg(long, value_name = "URL")]
    origin: Vec<String>,
    /// Serve the pages from this folder, not the built-in ones
    #[arg(long, value_name = "DIR")]
    pages: Option<PathBuf>,
}

/// What sets rounds up, at the start and whenever a visitor asks.
struct Stagehand {
    operator: Operator,
    client: Client,
    cheats: Cheats,
    /// Held while an open round is replaced, so that two clicks do not open two.
    replacing: tokio::sync::Mutex<()>,
}

impl Stagehand {
    async fn fill(
        &self,
        theme: Theme,
        occasion: &str,
        count: usize,
        progress: &Progress,
    ) -> Result<Round> {
        let round =
            self.client.round(self.operator.open(&theme.plan(occasion, count)?).await?.id).await?;
        let tokens = self.operator.enrol_generated(count).await?;
        let entries: Vec<_> = tokens.into_iter().map(|token| (token, theme.person())).collect();
        self.client
            .contribute(&round, &entries, progress)
            .await
            .into_iter()
            .try_for_each(|receipt| receipt.map(drop))?;
        Ok(round)
    }

    async fn open_next(&self, theme: Theme) -> Result<()> {
        let rounds = all_rounds(&self.client.center).await?;
        let earlier = rounds
            .iter()
            .filter(|round| Theme::of_round(round) == theme && round.title.contains("visitors"));
        let occasion = format!("visitors' round {}", earlier.count() + 1);
        self.fill(theme, &occasion, COMPANY, &Progress::default()).await.map(drop)
    }

    /// Seals one round of each kind, opens one of each, and prints the pay survey's verified results. That
    /// comes last, since lists start with the newest.
    async fn set_up(&self, count: usize) -> Result<()> {
        let progress = &Progress::shown();
        let energy = self.fill(Theme::Energy, "generated homes", count, progress).await?;
        let music = self.fill(Theme::Music, "generated listeners", count, progress).await?;
        let commuting = self
            .fill(Theme::Commuting, "generated commuters", NOISY_FACTOR * count, progress)
            .await?;
        let pay = self.fill(Theme::Pay, "generated members", count, progress).await?;
        for round in [&energy, &music, &commuting, &pay] {
            self.operator.close(round.id()).await?;
        }
        for theme in [Theme::Energy, Theme::Music, Theme::Commuting, Theme::Pay] {
            self.open_next(theme).await?;
        }
        let buyer = self.operator.enrol_generated(1).await?.concat();
        let purchase = self.client.buy(&pay, &buyer, &Order::Fit, progress).await?;
        let report = self.client.audit(&purchase, Scope::All, None, progress).await?;
        let heading = format!("\n{}\n", pay.offer().title);
        output::of_report(&report, |index| Some(index as usize + 1))
            .headed(().into(), &heading)
            .print(false);
        Ok(())
    }
}

/// Closes a round for a visitor, and opens the next one.
async fn close(
    State(hand): State<Arc<Stagehand>>,
    Path(id): Path<RoundId>,
) -> Result<Json<RoundStatus>> {
    // In a task of its own, so that a visitor who leaves does not leave the demo without an open round.
    let replace = tokio::spawn(async move {
        let _turn = hand.replacing.lock().await;
        let before: RoundStatus =
            hand.client.center.get(&format!("/v1/rounds/{id}/status")).parse().await?;
        let after = hand.operator.close(id).await?;
        if before.phase == Phase::Open {
            hand.open_next(Theme::of_round(&before)).await?;
        }
        Ok(Json(after))
    });
    replace.await.map_err(Error::internal)?
}

#[derive(Deserialize)]
struct Wish {
    service: Service,
    cheat: Cheat,
}

/// Seals a new small round in which the provider cheats and the center goes along.
async fn cheat(
    State(hand): State<Arc<Stagehand>>,
    Json(Wish { service, cheat }): Json<Wish>,
) -> Result<Json<RoundStatus>> {
    cheat.require_fits(service)?;
    let round =
        hand.fill(Theme::of(service), "rigged for show", COMPANY, &Progress::default()).await?;
    hand.cheats.arrange(&round, cheat, true).await?;
    hand.operator.close(round.id()).await.map(Json)
}

impl Demo {
    /// Runs until it is interrupted.
    pub async fn run(self, built_in: Pages) -> Result<()> {
        let pages = self.pages.as_deref().map_or(Ok(built_in), Pages::load)?;
        if pages.0.is_empty() {
            eprintln!("Note: {NO_PAGES}.");
        }
        let scratch = tempfile::tempdir().map_err(Error::internal)?;
        let folder = self.dir.as_deref().unwrap_or(scratch.path());
        let mut market =
            LocalMarket::prepare(folder, self.port, |settings| settings.open_sign_up = true)
                .await?;
        let (operator, client, cheats) =
            (market.operator.clone(), market.client.clone(), market.cheats.clone());
        let hand = Arc::new(Stagehand { operator, client, cheats, replacing: Default::default() });
        let routes = Routes::serving(&hand)
            .post("/demo/rounds/{round}/close", close)
            .post("/demo/cheats", cheat);
        market.serve(pages, &self.origin, Some(routes.done())).await?;
        let run = async {
            hand.set_up(self.contributors as usize).await?;
            println!(
                "\nThe market file is {}. Ctrl-C stops the demo.",
                folder.join("center/market.json").display()
            );
            println!("Open {}/", market.file.center.url);
            std::future::pending().await
        };
        let outcome = tokio::select! {
            outcome = run => outcome,
            () = crate::signals::interruption()? => Ok(()),
        };
        market.stop().await.and(outcome)
    }
}
