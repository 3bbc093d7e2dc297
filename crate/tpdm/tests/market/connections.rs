//! What one client can hold open, and which client a request is counted against.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::process::{Command, Stdio};
use std::time::Duration;

use tpdm_core::market::Holder::Provider;

use crate::cluster::*;
use crate::scene::*;

/// A connection from this address of the loopback range that has had an answer, and stays open.
async fn seated(from: u8, server: SocketAddr) -> Option<TcpStream> {
    let socket = tokio::net::TcpSocket::new_v4().unwrap();
    socket.bind(([127, 0, 0, from], 0).into()).unwrap();
    let mut stream = socket.connect(server).await.unwrap().into_std().unwrap();
    stream.set_nonblocking(false).unwrap();
    stream.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
    stream.write_all(b"GET /v1/info HTTP/1.1\r\nhost: test\r\n\r\n").ok()?;
    stream.read_exact(&mut [0; 12]).ok().map(|()| stream)
}

#[tokio::test(flavor = "multi_thread")]
async fn open_connections_are_limited_for_each_address_and_in_all() {
    let cluster = Cluster::new(["", "most_connections = 16"].map(String::from));
    let (_provider, server) = (cluster.serve(Provider).await, cluster.homes[1].config.listen);
    let mut open = Vec::new();
    for from in 2..10 {
        open.extend([seated(from, server).await.unwrap(), seated(from, server).await.unwrap()]);
        assert!(seated(from, server).await.is_none());
    }
    assert!(seated(10, server).await.is_none());
    open.pop();
    eventually(async || seated(10, server).await).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_proxy_may_name_a_client_with_its_port() {
    let cluster =
        Cluster::new(["", "behind_proxy = true\nrequests_per_second = 1"].map(String::from));
    let _provider = cluster.serve(Provider).await;
    let client = reqwest::Client::builder().no_proxy().build().unwrap();
    let url = format!("http://{}/v1/info", cluster.homes[1].config.listen);
    let refused = async |forwarded: Vec<String>| {
        let calls =
            forwarded.iter().map(|from| client.get(&url).header("x-forwarded-for", from).send());
        futures::future::join_all(calls)
            .await
            .into_iter()
            .any(|reply| reply.unwrap().status() == 429)
    };
    for form in
        ["127.0.1.N:4711", "unknown, 127.0.2.N", "[::ffff:127.0.3.N]:4711", "[::ffff:127.0.4.N]"]
    {
        assert!(
            !refused((1..30).map(|n| form.replace('N', &n.to_string())).collect()).await,
            "{form}"
        );
    }
    assert!(refused((1..30).map(|port| format!("127.0.5.1:{port}")).collect()).await);
}

/// A certificate for 127.0.0.1 that signs itself, and its key.
pub fn certify(folder: &std::path::Path, name: &str) {
    let line = format!(
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout {name}.key -out {name}.pem -days 2 \
         -subj /CN={name} -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE"
    );
    let made = Command::new("openssl").args(line.split(' ')).current_dir(folder).output();
    assert!(made.unwrap().status.success());
}

#[tokio::test(flavor = "multi_thread")]
async fn over_tls_there_is_no_http_2_and_idle_connections_close() {
    let cluster =
        Cluster::new(["", "tls_certificate = 'own.pem'\ntls_key = 'own.key'"].map(String::from));
    certify(cluster.folder(Provider), "own");
    let (_provider, server) =
        (cluster.serve(Provider).await, cluster.homes[1].config.listen.to_string());
    // The client keeps its end open. The time limit only ends a hung test, and then the status says so.
    let begin = |sent: &[u8]| {
        let mut command = Command::new("timeout");
        command.args(["60", "openssl", "s_client", "-quiet", "-connect", &server]);
        let mut client = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        client.stdin.take().unwrap().write_all(sent).unwrap();
        client
    };
    let http_2 = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\0\0\0\x04\0\0\0\0\0";
    let clients =
        [begin(b""), begin(http_2), begin(b"GET /v1/info HTTP/1.1\r\nhost: test\r\n\r\n")];
    let mut no_handshake = TcpStream::connect(&server).unwrap();
    for (client, answered) in clients.into_iter().zip([false, false, true]) {
        let output = client.wait_with_output().unwrap();
        assert_ne!(output.status.code(), Some(124), "the connection stayed open");
        assert_eq!(output.stdout.starts_with(b"HTTP/1.1 200"), answered);
        assert!(output.stdout.is_empty() || output.stdout.starts_with(b"HTTP/1.1"));
    }
    no_handshake.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    assert_eq!(no_handshake.read(&mut [0]).unwrap(), 0);
}
