//! What a holder must not assume of PostgreSQL, or of its own replicas.

use std::process::Command;

use sqlx::{AnyConnection, Connection, Executor};
use tpdm_core::api::Code;
use tpdm_core::api::Phase;
use tpdm_core::market::Holder::{self, Center, Provider};

use crate::cluster::*;
use crate::connections::certify;
use crate::postgres::*;
use crate::scene::*;

fn unconnected() -> Cluster {
    sqlx::any::install_default_drivers();
    Cluster::new([(); 2].map(|()| format!("{UNLIMITED}database_url_file = 'url'")))
}

/// A market on two new databases, and their URLs.
fn on(server: &Postgres) -> (Cluster, [String; 2]) {
    let (cluster, urls) = (unconnected(), [(); 2].map(|()| new_database(&server.port)));
    cluster.homes.iter().zip(&urls).for_each(|(home, url)| set_url(home, url));
    (cluster, urls)
}

#[tokio::test(flavor = "multi_thread")]
async fn pg_restore_under_a_running_holder_forks_no_board() {
    let server = Postgres::start();
    let (cluster, urls) = on(&server);
    let (users, _servers) = (&cluster.users, cluster.serve_both().await);
    let (round, tokens) =
        (users.open(&real_plan()).await, users.operator.enrol_generated(2).await.unwrap());
    let dump = server.folder.path().join("dump");
    for (at, url) in urls.iter().enumerate() {
        run(program("pg_dump").args(["--format=custom", url, "--file"]).arg(&dump));
        users.crowd(&round, 5, 5).await;
        // It can deadlock with the server, and then changes nothing.
        let restore = || {
            program("pg_restore")
                .args(["--clean", "--single-transaction", "-d", url])
                .arg(&dump)
                .output()
        };
        eventually(async || restore().unwrap().status.success().then_some(())).await;
        let receipt = insist(async || users.contribute(&round, &tokens[at], &[1, 1]).await).await;
        assert_eq!(receipt.unwrap().listing.index as usize, 6 * at + 5);
    }
    assert_eq!(users.close(&round).await.phase, Phase::Sealed);
    assert!(users.audited(&round, &tokens[0], &near(&[1, 1], 1)).await.unwrap().verified);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_frozen_replica_shows_in_health_and_loses_its_lock() {
    let server = Postgres::start();
    let (cluster, urls) = on(&server);
    let (users, _servers) = (&cluster.users, cluster.serve_both().await);
    let address = free_address();
    let replica =
        Process::start(&cluster.homes[0], &["serve", "--listen", &address.to_string()]).await;

    // The replica takes the writers' lock, waits for a table that the test has locked, and is frozen there.
    let mut test = AnyConnection::connect(&urls[0]).await.unwrap();
    test.execute("BEGIN; LOCK accounts").await.unwrap();
    let token = std::fs::read_to_string(cluster.folder(Center).join("operator.token")).unwrap();
    let link = tpdm_native::link::Link::new(Center, &format!("http://{address}")).unwrap();
    tokio::spawn(async move {
        tpdm::client::Operator::new(link, token.trim().to_owned().into()).enrol_generated(1).await
    });
    let waiting = "SELECT 1 FROM pg_locks WHERE NOT granted AND relation = 'accounts'::regclass";
    eventually(async || test.fetch_optional(waiting).await.unwrap()).await;
    run(Command::new("sh").args(["-c", &format!("kill -STOP {}", replica.child.id())]));
    assert_eq!(code(cluster.health(Center).await), Code::Unavailable);
    test.close().await.unwrap();

    cluster.until_healthy(Center).await;
    users.token().await;
}

#[tokio::test(flavor = "multi_thread")]
async fn holders_start_and_work_while_a_dump_is_being_read() {
    let server = Postgres::start();
    let (cluster, urls) = on(&server);
    drop(cluster.serve_both().await);
    let mut dumps = Vec::new();
    for url in urls {
        let mut dump = AnyConnection::connect(&url).await.unwrap();
        let lock_as_pg_dump_does = "BEGIN; DO $$ DECLARE t record; BEGIN \
            FOR t IN SELECT schemaname, tablename FROM pg_tables WHERE schemaname !~ '^(pg_|information_)' LOOP \
            EXECUTE format('LOCK %I.%I IN ACCESS SHARE MODE', t.schemaname, t.tablename); END LOOP; END $$";
        dump.execute(lock_as_pg_dump_does).await.unwrap();
        dumps.push(dump);
    }
    let _servers = cluster.serve_both().await;
    cluster.users.open(&real_plan()).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn the_manuals_url_and_rights_serve_and_mistakes_in_them_are_named() {
    let (server, cluster) = (Postgres::start(), unconnected());
    let (folder, port) = (server.folder.path(), &server.port);
    for name in ["own", "other"] {
        certify(folder, name);
    }
    std::os::unix::fs::chown(folder.join("own.key"), server.user, None).unwrap();
    let psql = |sql: &str| {
        run(program("psql").args([
            &format!("postgres://tpdm@127.0.0.1:{port}/postgres"),
            "-Atc",
            sql,
        ]))
    };
    for sql in [
        "CREATE ROLE holder LOGIN",
        "CREATE DATABASE own OWNER holder",
        "ALTER SYSTEM SET ssl_cert_file = '../own.pem'",
        "ALTER SYSTEM SET ssl_key_file = '../own.key'",
        "ALTER SYSTEM SET ssl = on",
        "SELECT pg_reload_conf()",
    ] {
        psql(sql);
    }
    eventually(async || (psql("SHOW ssl").trim() == "on").then_some(())).await;
    let url = |port: &str, database: &str, root: &str| {
        let root = folder.join(root);
        format!(
            "postgres://holder:secret@127.0.0.1:{port}/{database}?sslmode=verify-full&sslrootcert={}",
            root.display()
        )
    };
    let closed = free_address().port().to_string();
    for (url, cause) in [
        (url(&closed, "own", "own.pem"), format!("127.0.0.1:{closed}")),
        (url(port, "own", "other.pem"), "certificate".into()),
        (url(port, "postgres", "own.pem"), "permission denied".into()),
    ] {
        set_url(&cluster.homes[1], &url);
        let refusal = cluster.run(Provider, &["serve"]).await.unwrap_err();
        assert!(refusal.contains(&cause) && !refusal.contains("secret"), "{refusal}");
    }
    set_url(&cluster.homes[1], &url(port, "own", "own.pem"));
    let _provider = cluster.serve(Holder::Provider).await;
    cluster.health(Provider).await.unwrap();
}
