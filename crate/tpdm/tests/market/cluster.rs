//! The holders as real processes, and a relay that can misbehave between them.

use std::io::{BufRead, BufReader};
use std::net::{SocketAddr, TcpListener};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use axum::extract::Request;
use axum::http::StatusCode;
use rand::{RngExt, SeedableRng, rngs::StdRng};
use tempfile::TempDir;
use tpdm::client::{Client, Memory, Receipt};
use tpdm::home::Home;
use tpdm::progress::Progress;
use tpdm_core::api::Result;
use tpdm_core::market::Holder;
use tpdm_core::market::offer::Service::Matching;
use tpdm_core::market::round::Round;
use tpdm_core::primitives::signing::SigningKey;
use tpdm_native::link::Link;
use tpdm_native::plan::Plan;

use crate::scene::*;

/// A free address below the ports that the system hands out, so that it stays free while its server is down.
pub fn free_address() -> SocketAddr {
    static TAKEN: Mutex<Vec<u16>> = Mutex::new(Vec::new());
    loop {
        let (address, mut taken) = (
            SocketAddr::from(([127, 0, 0, 1], rand::random_range(10_000..32_000))),
            TAKEN.lock().unwrap(),
        );
        if !taken.contains(&address.port()) && TcpListener::bind(address).is_ok() {
            taken.push(address.port());
            return address;
        }
    }
}

/// `TPDM_BINARY` names another build, such as an earlier release that a new test should fail on.
pub fn binary() -> String {
    std::env::var("TPDM_BINARY").unwrap_or(env!("CARGO_BIN_EXE_tpdm").into())
}

/// A running `tpdm`, which gets SIGKILL when this is dropped.
pub struct Process {
    pub child: Child,
    log: Arc<Mutex<String>>,
}

impl Process {
    pub async fn start(home: &Home, command: &[&str]) -> Self {
        // With the signal ignored, a write past the file size limit fails as on a full disk.
        let mut shell = Command::new("sh");
        shell.args(["-c", "trap '' XFSZ; exec \"$@\"", "sh", &binary(), home.role.name()]);
        let mut child = shell
            .args(command)
            .args(["--log", "debug", "--dir"])
            .arg(&home.folder)
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let (log, lines) =
            (Arc::<Mutex<String>>::default(), BufReader::new(child.stderr.take().unwrap()).lines());
        let mut process = Self { child, log: Arc::clone(&log) };
        std::thread::spawn(move || {
            lines.map_while(Result::ok).for_each(|line| *log.lock().unwrap() += &(line + "\n"))
        });
        eventually(async || {
            assert!(process.child.try_wait().unwrap().is_none(), "it ended: {}", process.log());
            ["\"listening\"", "\"working\""]
                .iter()
                .any(|word| process.log().contains(word))
                .then_some(())
        })
        .await;
        process
    }

    pub fn log(&self) -> String {
        self.log.lock().unwrap().clone()
    }

    pub fn kill(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }

    /// Makes every write fail that reaches past this many bytes of a file, or else none.
    pub fn limit_files(&self, bytes: Option<u64>) {
        let limit =
            format!("--fsize={}:", bytes.map_or("unlimited".into(), |bytes| bytes.to_string()));
        let set =
            Command::new("prlimit").args(["--pid", &self.child.id().to_string(), &limit]).status();
        assert!(set.unwrap().success());
    }

    /// Where each chunk began, or the number of each block, that this process has set out to evaluate.
    pub fn evaluated(&self) -> Vec<u64> {
        let lines = self
            .log()
            .lines()
            .filter_map(|line| serde_json::from_str(line).ok())
            .collect::<Vec<serde_json::Value>>();
        lines
            .iter()
            .filter(|line| line["message"] == "evaluating")
            .map(|line| line["start"].as_u64().unwrap())
            .collect()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let log = self.log();
            let notable: Vec<_> = log.lines().filter(|line| !line.contains("DEBUG")).collect();
            eprintln!("{}\n", notable[notable.len().saturating_sub(20)..].join("\n"));
        }
        self.kill();
    }
}

/// Passes each call to one of `targets`. It loses, repeats or delays that `share` of them.
pub async fn relay(address: SocketAddr, targets: Vec<SocketAddr>, share: f64, seed: u64) {
    let rng = Arc::new(Mutex::new(StdRng::seed_from_u64(seed)));
    let client = reqwest::Client::builder().no_proxy().pool_max_idle_per_host(0).build().unwrap();
    let pass = async move |request: Request| {
        let (target, mishap, delay) = {
            let mut rng = rng.lock().unwrap();
            let mishap = rng.random_bool(share).then(|| rng.random_range(0..4));
            (
                targets[rng.random_range(0..targets.len())],
                mishap,
                Duration::from_millis(rng.random_range(0..400)),
            )
        };
        let (parts, body) = request.into_parts();
        let body = axum::body::to_bytes(body, usize::MAX).await.or(Err(StatusCode::BAD_GATEWAY))?;
        let call = || {
            client
                .request(parts.method.clone(), format!("http://{target}{}", parts.uri))
                .headers(parts.headers.clone())
                .body(body.clone())
        };
        match mishap {
            Some(0) => return Err(StatusCode::BAD_GATEWAY),
            Some(1) => {
                return call()
                    .send()
                    .await
                    .or(Err(StatusCode::BAD_GATEWAY))
                    .and(Err(StatusCode::BAD_GATEWAY));
            }
            Some(2) => tokio::time::sleep(delay).await,
            Some(_) => {
                let echo = call();
                tokio::spawn(async move {
                    tokio::time::sleep(delay).await;
                    echo.send().await
                });
            }
            None => {}
        }
        let response = call().send().await.or(Err(StatusCode::BAD_GATEWAY))?;
        Ok((response.status(), response.bytes().await.or(Err(StatusCode::BAD_GATEWAY))?))
    };
    let listener = tokio::net::TcpListener::bind(address).await.unwrap();
    tokio::spawn(axum::serve(listener, axum::Router::new().fallback(pass)).into_future());
}

/// Two paired folders. Nothing runs until a test starts it.
pub struct Cluster {
    pub homes: [Home; 2],
    pub users: Users,
    _folder: TempDir,
}

impl Cluster {
    /// `settings` are each holder's lines of `config.toml`, besides where it listens.
    pub fn new(settings: [String; 2]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let homes = Holder::BOTH.map(|role| {
            let (path, address) = (folder.path().join(role.name()), free_address());
            Home::init(&path, role, &format!("http://{address}"), address).unwrap();
            std::fs::write(
                path.join("config.toml"),
                format!("listen = '{address}'\n{}", settings[role as usize]),
            )
            .unwrap();
            Home::open(&path, role).unwrap()
        });
        homes[1].pair(&homes[0].card()).unwrap();
        let client =
            Client::new(&homes[0].pair(&homes[1].card()).unwrap(), Memory::fleeting()).unwrap();
        Self {
            users: Users { client, operator: homes[0].operator().unwrap() },
            homes,
            _folder: folder,
        }
    }

    pub async fn serve(&self, holder: Holder) -> Process {
        Process::start(&self.homes[holder as usize], &["serve"]).await
    }

    pub async fn serve_both(&self) -> [Process; 2] {
        [self.serve(Holder::Center).await, self.serve(Holder::Provider).await]
    }

    pub fn unlimited() -> Self {
        Self::new([UNLIMITED; 2].map(String::from))
    }

    pub async fn health(&self, holder: Holder) -> Result<Vec<u8>> {
        self.users.client.link(holder).get("/health").bytes().await
    }

    pub async fn until_healthy(&self, holder: Holder) {
        eventually(async || self.health(holder).await.ok()).await;
    }

    /// A client that remembers nothing of what the cluster's own has done.
    pub fn other_device(&self) -> Users {
        let client = Client::new(&self.homes[0].market().unwrap(), Memory::fleeting()).unwrap();
        Users { client, ..self.users.clone() }
    }

    /// A link on which a test speaks as `holder` to the other one.
    pub fn as_holder(&self, holder: Holder) -> Link {
        let key = SigningKey::from_seed(&self.homes[holder as usize].settings().unwrap().seed);
        self.users.client.link(holder.other()).clone().signed_by(key)
    }
}

pub const UNLIMITED: &str = "requests_per_second = 0\n";

/// A plan that real servers agree to.
pub fn real_plan() -> Plan {
    Plan { least_contributors: Some(10), ..plan(Matching) }
}

impl Users {
    /// Has `count` new accounts contribute `[value, 0]`.
    pub async fn crowd(&self, round: &Round, count: usize, value: i64) -> Vec<Receipt> {
        let tokens = self.operator.enrol_generated(count).await.unwrap().into_iter();
        let entries: Vec<_> = tokens.map(|token| (token, decimals(&[value, 0]))).collect();
        let receipts = self.client.contribute(round, &entries, &Progress::default()).await;
        receipts.into_iter().map(Result::unwrap).collect()
    }

    /// A sealed round of three chunks, and the indexes of the rows that are `[0, 0]`.
    pub async fn large_round(&self, plan: &Plan) -> (Round, Vec<u32>) {
        let round = self.open(plan).await;
        let tokens = self.operator.enrol_generated(1030).await.unwrap();
        let entries: Vec<_> = tokens
            .into_iter()
            .zip(0..)
            .map(|(token, at)| (token, decimals(&[at % 11, at % 7])))
            .collect();
        let receipts = self.client.contribute(&round, &entries, &Progress::default()).await;
        let receipts: Vec<Receipt> = receipts.into_iter().map(Result::unwrap).collect();
        self.close(&round).await;
        let mut zeros: Vec<_> =
            receipts.iter().step_by(77).map(|receipt| receipt.listing.index).collect();
        zeros.sort_unstable();
        (round, zeros)
    }
}
