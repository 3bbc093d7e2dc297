//! A real PostgreSQL on loopback: the other tests again, then replicas and workers.

use std::os::unix::fs::{PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;
use tpdm::client::{Client, Memory};
use tpdm::home::Home;
use tpdm::progress::Progress;
use tpdm_core::api::Code;
use tpdm_core::audit::Scope;
use tpdm_core::contribution::submission::Row;
use tpdm_core::market::Holder;
use tpdm_core::market::round::RoundSecrets;
use tpdm_core::matching::paired::evaluation::Evaluator;
use tpdm_core::matching::paired::unmasking::{Share, UnlockedQuery};
use tpdm_native::plan::Plan;
use tpdm_server::node::Node;
use tpdm_server::store::Location;

use crate::cluster::*;
use crate::scene::*;

/// Set for the second run of the tests: the port of the server to keep their databases on.
const PORT_VARIABLE: &str = "TPDM_TEST_POSTGRES_PORT";

/// Debian keeps the server's programs off the PATH.
pub fn program(name: &str) -> Command {
    let versions = std::fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
    let installed = versions
        .map(|version| version.path().join("bin"))
        .filter(|bin| bin.join("initdb").exists())
        .max();
    Command::new(installed.map_or(PathBuf::from(name), |bin| bin.join(name)))
}

#[track_caller]
pub fn run(command: &mut Command) -> String {
    let output = command.output().expect("`make test` installs PostgreSQL");
    let [out, error] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(output.status.success(), "{command:?}: {out}{error}");
    out
}

pub fn new_database(port: &str) -> String {
    let name = format!("d{}", rand::random::<u64>());
    run(program("createdb").args(["-h", "127.0.0.1", "-p", port, "-U", "tpdm", &name]));
    format!("postgres://tpdm@127.0.0.1:{port}/{name}")
}

/// Writes the file `url`, for a holder whose settings name it.
pub fn set_url(home: &Home, url: &str) {
    let path = home.folder.join("url");
    std::fs::write(&path, url)
        .and_then(|()| std::fs::set_permissions(path, PermissionsExt::from_mode(0o600)))
        .unwrap();
}

/// A new database, if this is the run on PostgreSQL.
pub fn chosen() -> Option<Location> {
    std::env::var(PORT_VARIABLE).ok().map(|port| Location::Postgres(new_database(&port)))
}

pub struct Postgres {
    pub folder: TempDir,
    pub port: String,
    /// It refuses to run as root.
    pub user: Option<u32>,
}

impl Postgres {
    pub fn start() -> Self {
        let id =
            |arguments: &[&str]| run(Command::new("id").args(arguments)).trim().parse().unwrap();
        let user = (id(&["-u"]) == 0).then(|| id(&["-u", "postgres"]));
        let server = Self {
            folder: tempfile::tempdir().unwrap(),
            port: free_address().port().to_string(),
            user,
        };
        chown(server.folder.path(), user, None).unwrap();
        run(server.command("initdb").args([
            "--no-sync",
            "--auth=trust",
            "--username=tpdm",
            "--encoding=UTF8",
            "--no-locale",
        ]));
        let options = format!(
            "-p {} -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c fsync=off -c max_connections=400",
            server.port
        );
        run(server.command("pg_ctl").args(["start", "--wait", "--log", "log", "-o", &options]));
        server
    }

    fn command(&self, name: &str) -> Command {
        let mut command = program(name);
        command.current_dir(self.folder.path()).args(["-D", "data"]);
        self.user.map(|user| command.uid(user));
        command
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        let _ = self.command("pg_ctl").args(["stop", "--mode=immediate"]).output();
    }
}

#[test]
fn the_same_tests_pass_on_postgresql() {
    let server = Postgres::start();
    let modules = [
        "accountability::",
        "blind::",
        "cheats::",
        "distrust::",
        "lifecycle::",
        "members::",
        "races::",
        "vouchers::",
        "withdrawals::from_any_device",
        "withdrawals::a_withdrawal_and_the_close",
        "routes::",
        "version_1::a_database",
    ];
    let printed = run(Command::new(std::env::current_exe().unwrap())
        .args(modules)
        .env(PORT_VARIABLE, &server.port));
    assert!(modules.iter().all(|module| printed.contains(module)), "{printed}");
    let databases =
        run(program("psql").args(["-h", "127.0.0.1", "-p", &server.port, "-U", "tpdm", "-Atl"]));
    assert!(databases.lines().count() > 60, "the tests did not use this server");
}

#[tokio::test(flavor = "multi_thread")]
async fn replicas_keep_one_board_and_budget_and_a_killed_workers_chunk_is_redone() {
    let (server, balancers, seconds) =
        (Postgres::start(), [free_address(), free_address()], [free_address(), free_address()]);
    let settings = |other: usize| {
        format!(
            "{UNLIMITED}database_url_file = 'url'\nworkers_only = true\npeer_url = 'http://{}'",
            balancers[other]
        )
    };
    let cluster = Cluster::new([1, 0].map(settings));
    let (mut file, mut replicas) = (cluster.homes[0].market().unwrap(), Vec::new());
    for (at, home) in cluster.homes.iter().enumerate() {
        set_url(home, &new_database(&server.port));
        let second = ["serve", "--listen", &seconds[at].to_string()];
        replicas.push(tokio::join!(cluster.serve(home.role), Process::start(home, &second)));
        relay(balancers[at], vec![home.config.listen, seconds[at]], 0.0, at as u64).await;
    }
    [file.center.url, file.provider.url] = balancers.map(|address| format!("http://{address}"));
    let users =
        Users { client: Client::new(&file, Memory::fleeting()).unwrap(), ..cluster.users.clone() };
    let (round, zeros) = users.large_round(&Plan { budget_total: Some(2), ..real_plan() }).await;
    assert!(
        [&replicas[0].0, &replicas[0].1].iter().all(|center| center.log().contains("/credentials"))
    );

    let query =
        users.query(&round, &users.consumer(&round, &users.token().await).await.unwrap()).await;
    users.post(&query).await.unwrap();

    // While the test holds the writers' lock, no worker can store its chunk: the kill is sure to hit one.
    let store = Node::open(cluster.homes[1].settings().unwrap()).await.unwrap().base.store.clone();
    let lock = store.write().await.unwrap();
    let (doomed, survivor) = tokio::join!(
        Process::start(&cluster.homes[1], &["worker"]),
        Process::start(&cluster.homes[1], &["worker"])
    );
    let lost = eventually(async || doomed.evaluated().pop()).await;
    drop((doomed, lock));
    let all: Vec<_> = (0..1030).collect();
    let results =
        eventually(async || store.read().await.unwrap().results(query.id(), &all).await.ok()).await;
    assert!(survivor.evaluated().contains(&lost) && replicas[1].0.evaluated().is_empty());

    let secrets = async |holder: Holder| {
        let node = Node::open(cluster.homes[holder as usize].settings().unwrap()).await.unwrap();
        RoundSecrets::from_bytes(
            &round,
            &node.base.store.read().await.unwrap().secrets(round.id(), 0).await.unwrap().unwrap(),
        )
        .unwrap()
    };
    let secrets = [secrets(Holder::Center).await, secrets(Holder::Provider).await];
    let shares = Holder::BOTH.map(|holder| Share::new(&query, holder, &secrets[holder as usize]));
    let alone = Evaluator::new(&UnlockedQuery::new(query, shares), &secrets[1]);
    let rows = store.read().await.unwrap().points(round.id(), &all).await.unwrap();
    assert!(
        rows.iter()
            .map(|row| alone.evaluate(&Row::from_stored(&round, row).unwrap()).to_bytes())
            .eq(results)
    );

    let (buyers, order) = (users.operator.enrol_generated(3).await.unwrap(), near(&[0, 0], 1));
    let bought =
        futures::future::join_all(buyers.iter().map(|buyer| users.buy(&round, buyer, &order)))
            .await;
    let (mut won, lost): (Vec<_>, Vec<_>) = bought.into_iter().partition(Result::is_ok);
    assert_eq!(lost.into_iter().map(code).collect::<Vec<_>>(), [Code::BudgetSpent; 2]);
    let report = users
        .client
        .audit(&won.remove(0).unwrap(), Scope::All, None, &Progress::default())
        .await
        .unwrap();
    assert_eq!((report.verified, report.claim.unwrap().matches), (true, zeros));
}

#[tokio::test(flavor = "multi_thread")]
async fn both_holders_move_from_sqlite_in_the_middle_of_a_round() {
    let (server, cluster) = (Postgres::start(), Cluster::unlimited());
    let (users, servers) = (&cluster.users, cluster.serve_both().await);
    let round = users.open(&Plan { least_contributors: Some(10), ..blind_plan() }).await;
    let tokens = users.fill(&round).await;
    users.crowd(&round, 8, 0).await;
    users.client.withdraw(round.id(), &tokens[0]).await.unwrap();
    let move_it = async |holder| {
        let url = cluster.folder(holder).join("url");
        cluster.run(holder, &["move-database", "--url-file", url.to_str().unwrap()]).await
    };
    let databases = [(); 2].map(|()| new_database(&server.port));
    cluster.homes.iter().for_each(|home| set_url(home, &databases[0]));
    assert!(move_it(Holder::Center).await.unwrap_err().contains("stop the server first"));
    drop(servers);
    move_it(Holder::Center).await.unwrap();
    assert!(move_it(Holder::Provider).await.is_err(), "that database is the center's");
    set_url(&cluster.homes[1], &databases[1]);
    move_it(Holder::Provider).await.unwrap();
    assert!(move_it(Holder::Provider).await.unwrap_err().contains("already"));

    let _servers = cluster.serve_both().await;
    assert!(!cluster.folder(Holder::Center).join(crate::backups::DATABASE).exists());
    users.replace(&round, &tokens[2], &[5, 5]).await.unwrap();
    users.close(&round).await;
    let report = users.audited(&round, &tokens[3], &near(&[5, 5], 3)).await.unwrap();
    assert!(report.verified && report.claim.unwrap().matches == [1, 12]);
}
