//! Intake and one query through two real server processes on SQLite. It reads Linux's `/proc`.

use std::net::TcpListener;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use futures::{StreamExt, TryStreamExt, stream};
use serde_json::{Value, json};
use tpdm::client::{Client, Memory, Order};
use tpdm::home::Home;
use tpdm::progress::Progress;
use tpdm_core::center::Center;
use tpdm_core::contribution::submission::Submission;
use tpdm_core::dishonest::offer;
use tpdm_core::market::Holder;
use tpdm_core::market::offer::{Disclosure, Service};
use tpdm_core::market::round::Round;
use tpdm_native::plan::Plan;
use tpdm_server::node::Node;

use crate::Result;
use crate::protocol::{BOUND, PROFILE, distance, ratings, sign_all};
use crate::unit::Meter;

/// Contributors who each wait for a receipt before the next one sends.
const CLIENTS: usize = 900;
const TICKS_PER_SECOND: f64 = 100.0;

struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

impl Server {
    async fn start(binary: &Path, home: &Home) -> Result<Self> {
        let mut command = Command::new(binary);
        command.args([home.role.name(), "serve", "--log", "warn", "--dir"]).arg(&home.folder);
        let server = Self(command.stdout(Stdio::null()).spawn()?);
        for _ in 0..200 {
            if home.link()?.get("/health").bytes().await.is_ok() {
                return Ok(server);
            }
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
        Err("a server did not start".into())
    }

    fn cpu_seconds(&self) -> Result<f64> {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", self.0.id()))?;
        let ticks = stat.rsplit(')').next().unwrap_or_default().split_whitespace().skip(11).take(2);
        Ok(ticks.map(str::parse::<f64>).sum::<std::result::Result<f64, _>>()? / TICKS_PER_SECOND)
    }

    fn peak_megabytes(&self) -> Result<f64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.0.id()))?;
        let peak = status.split("VmHWM:").nth(1).and_then(|rest| rest.split_whitespace().next());
        Ok(peak.ok_or("no peak memory")?.parse::<f64>()? * 1024.0 / 1e6)
    }
}

/// The wall time of some work, and both servers' CPU time for each row, in pairings.
async fn timed<T>(
    servers: &[Server; 2],
    rows: usize,
    work: impl Future<Output = Result<T>>,
) -> Result<(T, Value)> {
    let cpu = || servers.iter().map(Server::cpu_seconds).sum::<Result<f64>>();
    let (mut meter, before, began) = (Meter::default(), cpu()?, Instant::now());
    let sampling = async {
        loop {
            meter.sample();
            tokio::time::sleep(Duration::from_secs(1)).await;
        }
    };
    let result = tokio::select! {
        biased;
        result = work => result?,
        () = sampling => unreachable!(),
    };
    let pairings = (cpu()? - before) / meter.pairing_seconds() / rows as f64;
    Ok((result, json!({ "seconds": began.elapsed().as_secs_f64(), "pairings_per_row": pairings })))
}

/// Signs for new accounts, and records their credentials straight in the center's database.
async fn prepare(center: &Home, round: &Round, rows: &[Vec<i64>]) -> Result<Vec<Submission>> {
    let role = Center::from_seed(&center.settings()?.seed);
    let accounts: Vec<_> =
        rows.iter().enumerate().map(|(at, row)| (role.account(&at.to_string()), row)).collect();
    let (submissions, node) =
        (sign_all(&role, round, &accounts)?, Node::open(center.settings()?).await?);
    let mut db = node.base.store.write().await?;
    for (at, ((account, _), submission)) in accounts.iter().zip(&submissions).enumerate() {
        db.add_account(*account, &at.to_string(), "").await?;
        db.set_pseudonym(round.id(), *account, submission.pseudonym()).await?;
    }
    db.commit().await?;
    node.stop().await?;
    Ok(submissions)
}

fn init(folder: &Path, role: Holder) -> Result<Home> {
    let address = TcpListener::bind("127.0.0.1:0")?.local_addr()?;
    let home = Home::init(&folder.join(role.name()), role, &format!("http://{address}"), address)?;
    // All the clients share one address.
    std::fs::write(
        home.folder.join("config.toml"),
        format!("listen = '{address}'\nrequests_per_second = 0\n"),
    )?;
    Ok(home)
}

pub async fn measure(
    (count, disclosure): (usize, Disclosure),
    cores: usize,
    binary: &Path,
) -> Result<Value> {
    let folder = tempfile::tempdir()?;
    let (center, provider) =
        (init(folder.path(), Holder::Center)?, init(folder.path(), Holder::Provider)?);
    provider.pair(&center.card())?;
    let (client, operator) =
        (Client::new(&center.pair(&provider.card())?, Memory::fleeting())?, center.operator()?);
    let start = async || {
        Result::Ok([Server::start(binary, &center).await?, Server::start(binary, &provider).await?])
    };

    let servers = start().await?;
    let plan =
        Plan::new("Benchmark", Service::Matching, &offer(Service::Matching, &[10; 10]).attributes);
    let round = client
        .round(
            operator
                .open(&Plan { most_contributors: Some(count as u32), disclosure, ..plan })
                .await?
                .id,
        )
        .await?;
    let buyer = operator.enrol_generated(1).await?.concat();
    drop(servers);
    let rows = ratings(count);
    let submissions = prepare(&center, &round, &rows).await?;

    // From here on, the clients and both servers share just these cores.
    let pin = ["-a", "-c", "-p", &format!("0-{}", cores - 1), &std::process::id().to_string()];
    if !Command::new("taskset").args(pin).output()?.status.success() {
        return Err("taskset failed".into());
    }
    let (servers, path) = (start().await?, format!("/v1/rounds/{}/submissions", round.id()));
    let submit = async |submission: &Submission| {
        let began = Instant::now();
        client.provider.post(&path).body(submission.to_bytes()).bytes().await?;
        Result::Ok(began.elapsed().as_secs_f64())
    };
    let sending =
        stream::iter(&submissions).map(submit).buffer_unordered(CLIENTS).try_collect::<Vec<_>>();
    let (mut waits, mut intake) = timed(&servers, count, sending).await?;
    waits.sort_by(f64::total_cmp);
    intake["clients"] = json!(CLIENTS);
    intake["median_wait"] = json!(waits[count / 2]);
    intake["p99_wait"] = json!(waits[count * 99 / 100]);

    operator.close(round.id()).await?;
    let (sealed, progress) = (client.sealed(&round).await?, Progress::default());
    let threshold = (f64::from(BOUND) - 0.5).sqrt().to_string().parse()?;
    let order = Order::Matches { profile: PROFILE.map(Into::into).to_vec(), threshold };
    let (purchase, query) =
        timed(&servers, count, async { Ok(client.buy(&sealed, &buyer, &order, &progress).await?) })
            .await?;
    let report =
        client.audit(&purchase, purchase.consumer.sample(475.try_into()?), None, &progress).await?;
    let matches =
        report.claim.filter(|_| report.verified).ok_or("the answer did not verify")?.matches.len();
    assert_eq!(matches, rows.iter().filter(|row| distance(row) < BOUND).count());

    let disk =
        |home: &Home| Result::Ok(home.folder.join("tpdm.sqlite").metadata()?.len() as f64 / 1e6);
    Ok(json!({
        "rows": count,
        "cores": cores,
        "disclosure": disclosure,
        "intake": intake,
        "query": query,
        "peak_megabytes": [servers[0].peak_megabytes()?, servers[1].peak_megabytes()?],
        "disk_megabytes": [disk(&center)?, disk(&provider)?],
    }))
}
