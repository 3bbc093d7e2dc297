//! A receipt is a promise, and a result is released once, whatever is killed, lost, full or restored.
//!
//! `TPDM_KILLS` sets how many kills to survive, and `TPDM_SEED` picks the mishaps. A restore or a
//! rewind begins with a kill.

use std::time::Duration;

use futures::future::join_all;
use rand::{RngExt, SeedableRng, rngs::StdRng};
use tempfile::TempDir;
use tpdm::client::Order;
use tpdm_core::api::Code;
use tpdm_core::api::{Phase, RoundStatus};
use tpdm_core::market::Holder::{self, Center, Provider};
use tpdm_core::market::board::Checkpoint;
use tpdm_core::market::entry::{Event, Listing};
use tpdm_core::market::offer::Disclosure;
use tpdm_core::market::offer::Service::{Fitting, Matching};
use tpdm_core::market::round::Round;
use tpdm_core::matching::paired::query::Query;
use tpdm_native::plan::Plan;

use crate::backups::*;
use crate::cluster::*;
use crate::scene::*;

fn setting(name: &str, usual: u64) -> u64 {
    std::env::var(name).map_or(usual, |value| value.parse().unwrap())
}

#[derive(Debug, Default)]
struct Tally {
    rounds: u64,
    /// In intake, in sealing and in purchases.
    kills: [u64; 3],
    full_disks: u64,
    backups: u64,
    restores: u64,
    rewinds: u64,
    /// Rewinds that took entries of which the provider had yet to hear.
    accepted_losses: u64,
    lying_peers: u64,
}

/// One round of one market, and what befalls it.
struct Storm<'a> {
    cluster: &'a Cluster,
    servers: [Process; 2],
    /// Each holder's, from after the round was opened: earlier ones lack its key.
    backups: [Vec<TempDir>; 2],
    rng: &'a mut StdRng,
    tally: &'a mut Tally,
}

impl Storm<'_> {
    /// Runs `work` among mishaps, at lengthening intervals so that it can end.
    async fn over<T>(&mut self, phase: usize, first_gap: u64, work: impl Future<Output = T>) -> T {
        let (ended, mut calm) = tokio::sync::watch::channel(false);
        let rage = async {
            for round in 0.. {
                let gap = Duration::from_millis(self.rng.random_range(0..first_gap + 150 * round));
                if tokio::time::timeout(gap, calm.changed()).await.is_ok() {
                    return;
                }
                self.resume_if_held_again().await;
                let holder = Holder::BOTH[self.rng.random_range(0..2)];
                if self.rng.random_bool(0.5) {
                    self.back_up(holder).await;
                }
                let loss = match self.rng.random_range(0..8) {
                    0 | 1 => {
                        self.fill_disk(holder).await;
                        continue;
                    }
                    2 => Some(Loss::Restore),
                    3 => Some(Loss::Rewind),
                    _ => None,
                };
                self.tally.kills[phase] += 1;
                self.restart(holder, loss).await;
                if let Some(loss) = loss {
                    *[&mut self.tally.restores, &mut self.tally.rewinds][loss as usize] += 1;
                    self.resume(holder).await;
                }
            }
        };
        let work = async {
            let result = work.await;
            ended.send_replace(true);
            result
        };
        tokio::join!(work, rage).0
    }

    async fn back_up(&mut self, holder: Holder) {
        self.backups[holder as usize].push(self.cluster.back_up(holder).await);
        self.tally.backups += 1;
    }

    async fn lose(&mut self, holder: Holder, loss: Loss) {
        let backups = &self.backups[holder as usize];
        self.cluster.lose(holder, loss, &backups[self.rng.random_range(0..backups.len())]).await;
    }

    async fn restart(&mut self, holder: Holder, loss: Option<Loss>) {
        self.servers[holder as usize].kill();
        if let Some(loss) = loss {
            self.lose(holder, loss).await;
        }
        self.servers[holder as usize] = self.cluster.serve(holder).await;
    }

    /// What an operator does who trusts the other holder.
    async fn resume(&mut self, holder: Holder) {
        let mut accepted = false;
        eventually(async || match self.cluster.run(holder, &["resume"]).await {
            Err(refusal) if refusal.contains("does not supply") => {
                accepted = true;
                self.cluster.run(holder, &["resume", "--accept-loss"]).await.ok().and(None)
            }
            resumed => resumed.ok(),
        })
        .await;
        self.tally.accepted_losses += u64::from(accepted);
    }

    /// A late copy of a call from before a restore can show a resumed center that it had signed more.
    async fn resume_if_held_again(&mut self) {
        let rounds = self
            .cluster
            .users
            .client
            .center
            .get("/v1/rounds?format=2")
            .parse::<Vec<RoundStatus>>()
            .await;
        if rounds.is_ok_and(|rounds| rounds.iter().any(|round| round.held)) {
            self.resume(Center).await;
        }
    }

    /// For a while, every write fails that reaches past some point in the database's log.
    async fn fill_disk(&mut self, holder: Holder) {
        let log = self.cluster.folder(holder).join("tpdm.sqlite-wal").metadata();
        let (log, server) = (log.map_or(0, |log| log.len()), &self.servers[holder as usize]);
        server.limit_files(Some(self.rng.random_range(log / 2..log + 20_000)));
        tokio::time::sleep(Duration::from_millis(self.rng.random_range(100..500))).await;
        server.limit_files(None);
        self.tally.full_disks += 1;
    }

    async fn one_round(&mut self, plan: Plan) {
        let (users, second) = (&self.cluster.users, &self.cluster.other_device());
        let id = insist(async || users.operator.open(&plan).await).await.unwrap().id;
        let (round, tokens) = (
            &users.client.round(id).await.unwrap(),
            users.operator.enrol_generated(12).await.unwrap(),
        );
        for holder in Holder::BOTH {
            self.back_up(holder).await;
        }

        // Everyone also tries from a second device, which voids or loses to the first.
        let contribute = async |device: &Users, token: &str, value: i64| loop {
            match insist(async || device.contribute(round, token, &[value, 0]).await).await {
                // An admission can be lost before it is a receipt.
                Err(error) if [Code::CredentialVoid, Code::NotFound].contains(&error.code) => {
                    tokio::time::sleep(Duration::from_millis(rand::random_range(0..300))).await
                }
                Err(error) if error.code == Code::AlreadyContributed => return None,
                receipt => return Some((receipt.unwrap().listing, value)),
            }
        };
        let attempts = tokens
            .iter()
            .flat_map(|token| [contribute(users, token, 0), contribute(second, token, 9)]);
        let receipts: Vec<_> =
            self.over(0, 150, join_all(attempts)).await.into_iter().flatten().collect();
        assert_eq!(receipts.len(), tokens.len(), "each account counts exactly once");

        let closed =
            self.over(1, 30, insist(async || users.operator.close(id).await)).await.unwrap();
        assert_eq!((closed.phase, closed.contributors), (Phase::Sealed, 12));
        for (listing, _) in &receipts {
            assert!(users.client.is_sealed(round, *listing).await.unwrap());
        }
        let spare = match plan.service {
            Matching if plan.disclosure != Disclosure::Blind => {
                Some(users.query(round, &users.consumer(round, &tokens[3]).await.unwrap()).await)
            }
            _ => None,
        };
        match plan.service {
            Matching => self.buy_matches(round, &tokens, &receipts).await,
            _ => self.buy_fit(round, &tokens[0], &receipts).await,
        }
        assert_eq!(users.account(&tokens[0]).await.credits, 7);
        // Both holders' boards extend everything that either device has ever been shown.
        for holder in Holder::BOTH {
            let message = users.client.link(holder).get("/v1/board/checkpoint").bytes().await;
            let checkpoint =
                Checkpoint::from_bytes(&users.client.market, &message.unwrap()).unwrap();
            for device in [users, second] {
                device.client.witness(&checkpoint).await.unwrap();
            }
        }
        self.betray(round, spare).await;
        self.tally.rounds += 1;
    }

    async fn buy_fit(&mut self, round: &Round, token: &str, receipts: &[(Listing, i64)]) {
        let users = &self.cluster.users;
        let buy = insist(async || users.audited(round, token, &Order::Fit).await);
        let report = self.over(2, 30, buy).await.unwrap();
        let mean = receipts.iter().map(|(_, value)| *value as f64).sum::<f64>() / 12.0;
        assert_eq!(
            (report.verified, report.claim.unwrap().moments.unwrap().nearest.mean[0]),
            (true, mean)
        );
    }

    async fn buy_matches(&mut self, round: &Round, tokens: &[String], receipts: &[(Listing, i64)]) {
        let users = &self.cluster.users;
        let buy =
            |token| insist(async move || users.audited(round, token, &near(&[0, 0], 1)).await);
        let reports =
            self.over(2, 300, join_all(tokens[..3].iter().map(|token| buy(token.as_str())))).await;
        let mut zeros: Vec<_> = receipts
            .iter()
            .filter(|(_, value)| *value == 0)
            .map(|(listing, _)| listing.index)
            .collect();
        zeros.sort_unstable();
        let mut outcomes: Vec<_> = reports
            .into_iter()
            .map(|r| r.map(|r| (r.verified, r.claim.unwrap().matches)).map_err(|e| e.code))
            .collect();
        outcomes.sort_by_key(std::result::Result::is_err);
        assert_eq!(
            outcomes,
            [Ok((true, zeros.clone())), Ok((true, zeros)), Err(Code::BudgetSpent)],
            "the budget is used exactly"
        );

        let events = users.events(round).await;
        let count = |is: fn(&Event) -> bool| events.iter().filter(|event| is(event)).count();
        assert_eq!(
            [
                count(|e| matches!(e, Event::Query { .. })),
                count(|e| matches!(e, Event::Verdict { .. }))
            ],
            [2, 2]
        );
        assert_eq!(users.status(Holder::Provider, round).await.queries, 2);
    }

    /// One holder loses its memory, and the other goes back to any moment of its own and asks for more.
    async fn betray(&mut self, round: &Round, spare: Option<Query>) {
        let (cluster, victim) = (self.cluster, Holder::BOTH[self.rng.random_range(0..2)]);
        let users = &cluster.users;
        let seal = users.client.sealed(round).await.unwrap().seal_bytes();
        let loss = [Loss::Restore, Loss::Rewind][self.rng.random_range(0..2)];
        self.servers.iter_mut().for_each(Process::kill);
        self.lose(victim, loss).await;
        self.lose(victim.other(), Loss::Restore).await;
        self.servers = cluster.serve_both().await;
        self.resume(victim.other()).await;

        // The bad link may lose any one attempt, and newcomers would make any new seal another one.
        for _ in 0..4 {
            if let Ok(mut tokens) = users.operator.enrol_generated(12).await {
                let signed = join_all(tokens.drain(..).map(async |token| {
                    let values = round.terms().encode(&decimals(&[1, 1])).unwrap();
                    let credential = users.credential(round, &token).await.ok()?;
                    Some(tpdm_core::contribution::contributor::contribute(
                        round,
                        credential,
                        &values,
                        &mut rand::rng(),
                    ))
                }));
                join_all(
                    signed.await.iter().flatten().map(|submission| users.appeal(round, submission)),
                )
                .await;
            }
            let _ = users.operator.close(round.id()).await;
            if let Some(query) = &spare {
                let charge = format!("/v1/peer/rounds/{}/queries", round.id());
                let _ =
                    cluster.as_holder(Provider).post(&charge).body(query.to_bytes()).bytes().await;
                let _ = users.post(query).await;
            }
        }
        for holder in [Center, Provider] {
            let mut database = connect(cluster.folder(holder)).await;
            let seals = sqlx::query_scalar("SELECT seal FROM rounds WHERE seal IS NOT NULL");
            let seals: Vec<Vec<u8>> = seals.fetch_all(&mut database).await.unwrap();
            assert!(seals.iter().all(|found| *found == seal), "a second seal from the {victim:?}");
            let sql = format!("SELECT COUNT({}_share) FROM queries WHERE id = $1", victim.name());
            let shares = sqlx::query_scalar(sqlx::AssertSqlSafe(sql));
            let shares =
                shares.bind(spare.as_ref().map_or(Vec::new(), |query| query.id().0.to_vec()));
            let shares: i64 = shares.fetch_one(&mut database).await.unwrap();
            assert_eq!(shares, 0, "a query beyond the budget, from the {victim:?}");
        }
        self.tally.lying_peers += 1;
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn nothing_is_lost_or_released_twice() {
    let seed = setting("TPDM_SEED", 1);
    let (mut rng, mut tally) = (StdRng::seed_from_u64(seed), Tally::default());
    while tally.kills.iter().sum::<u64>() < setting("TPDM_KILLS", 15)
        || tally.kills.contains(&0)
        || [tally.full_disks, tally.restores, tally.rewinds, tally.rounds / 3].contains(&0)
    {
        let relays = [free_address(), free_address()];
        let cluster =
            Cluster::new(relays.map(|relay| format!("{UNLIMITED}peer_url = 'http://{relay}'")));
        for holder in Holder::BOTH {
            let other = cluster.homes[holder.other() as usize].config.listen;
            relay(relays[holder as usize], vec![other], 0.15, rng.random()).await;
        }
        let plan = match tally.rounds % 3 {
            1 => Plan { least_contributors: Some(10), ..plan(Fitting) },
            2 => Plan { budget_total: Some(2), disclosure: Disclosure::Blind, ..real_plan() },
            _ => Plan { budget_total: Some(2), ..real_plan() },
        };
        let (servers, backups) = (cluster.serve_both().await, Default::default());
        Storm { cluster: &cluster, servers, backups, rng: &mut rng, tally: &mut tally }
            .one_round(plan)
            .await;
    }
    println!("{tally:?}");
}
