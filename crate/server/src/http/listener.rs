//! Accepts connections: HTTP/1.1 alone, with or without TLS, and only so many of them.

use std::collections::HashMap;
use std::net::{IpAddr, SocketAddr};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use axum::Router;
use axum::extract::ConnectInfo;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream};
use tokio::time::timeout;
use tokio_rustls::TlsAcceptor;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use super::gate::subscriber;
use crate::{Error, Result};

/// How long a client has for the handshake, for a request's headers, or between two requests.
const HEADER_TIMEOUT: Duration = Duration::from_secs(10);
/// How long requests under way have to finish when the server stops.
const GRACE: Duration = Duration::from_secs(20);
/// Open files that are kept for the database, the mark and calls to the other holder.
const SPARE_FILES: usize = 128;
/// One address may take this fraction of the connections.
const ADDRESSES_TO_FILL: usize = 8;

/// A certificate chain and its key, in PEM files.
pub struct Tls {
    /// The chain.
    pub certificate: PathBuf,
    /// The key.
    pub key: PathBuf,
}

impl Tls {
    fn acceptor(&self) -> Result<TlsAcceptor> {
        let chain = CertificateDer::pem_file_iter(&self.certificate).and_then(Iterator::collect);
        let chain = chain.map_err(Error::file(&self.certificate))?;
        let key = PrivateKeyDer::from_pem_file(&self.key).map_err(Error::file(&self.key))?;
        let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
        let config = rustls::ServerConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .and_then(|config| config.with_no_client_auth().with_single_cert(chain, key));
        let mut config = config.map_err(Error::file(&self.certificate))?;
        config.alpn_protocols = vec![b"http/1.1".to_vec()];
        Ok(TlsAcceptor::from(Arc::new(config)))
    }
}

/// The open connections, by address.
pub(super) struct Seats {
    most: usize,
    most_for_one: usize,
    taken: Mutex<(usize, HashMap<IpAddr, usize>)>,
}

/// One of them, until it is dropped.
struct Seat(Arc<Seats>, IpAddr);

/// Raises the limit on open files as far as it goes, and returns it.
fn most_files() -> usize {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        let maximum = getrlimit(Resource::Nofile).maximum;
        // Where that is refused, the present limit stands.
        let _ = setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum });
        getrlimit(Resource::Nofile).current.map_or(usize::MAX, |files| files as usize)
    }
    #[cfg(not(unix))]
    usize::MAX
}

impl Seats {
    pub fn new(most: usize, by_address: bool) -> Self {
        let most = most.min(most_files().saturating_sub(SPARE_FILES).max(1));
        let most_for_one = if by_address { most.div_ceil(ADDRESSES_TO_FILL) } else { most };
        Self { most, most_for_one, taken: Mutex::default() }
    }

    fn taken(&self) -> MutexGuard<'_, (usize, HashMap<IpAddr, usize>)> {
        self.taken.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take(self: &Arc<Self>, address: IpAddr) -> Option<Seat> {
        let (all, by_address) = &mut *self.taken();
        if *all >= self.most || by_address.get(&address) >= Some(&self.most_for_one) {
            return None;
        }
        *all += 1;
        *by_address.entry(address).or_default() += 1;
        Some(Seat(Arc::clone(self), address))
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        let (all, by_address) = &mut *self.0.taken();
        *all -= 1;
        if let Some(own) = by_address.remove(&self.1).filter(|own| *own > 1) {
            by_address.insert(self.1, own - 1);
        }
    }
}

/// A listening socket, and the connections that it has accepted.
#[derive(Clone, Default)]
pub(crate) struct Listener {
    tasks: TaskTracker,
    stopping: CancellationToken,
    stopped: CancellationToken,
}

impl Listener {
    pub(super) fn start(
        socket: std::net::TcpListener,
        tls: Option<Tls>,
        seats: Seats,
        router: Router,
    ) -> Result<Self> {
        let tls = tls.map(|tls| tls.acceptor()).transpose()?;
        socket.set_nonblocking(true).map_err(Error::internal)?;
        let (socket, listener) =
            (TcpListener::from_std(socket).map_err(Error::internal)?, Self::default());
        let accepting = listener.clone().accept(socket, tls, Arc::new(seats), router);
        listener.tasks.spawn(listener.stopping.clone().run_until_cancelled_owned(accepting));
        Ok(listener)
    }

    async fn accept(
        self,
        socket: TcpListener,
        tls: Option<TlsAcceptor>,
        seats: Arc<Seats>,
        router: Router,
    ) {
        loop {
            let Ok((stream, from)) = socket.accept().await else {
                tokio::time::sleep(Duration::from_millis(50)).await;
                continue;
            };
            let Some(seat) = seats.take(subscriber(from.ip())) else { continue };
            let (listener, tls, router) = (self.clone(), tls.clone(), router.clone());
            self.tasks.spawn(self.stopped.clone().run_until_cancelled_owned(async move {
                let _seat = seat;
                tune(&stream).ok()?;
                let stream: Box<dyn Stream> = match tls {
                    None => Box::new(stream),
                    Some(tls) => {
                        Box::new(timeout(HEADER_TIMEOUT, tls.accept(stream)).await.ok()?.ok()?)
                    }
                };
                listener.converse(stream, from, router).await.ok()
            }));
        }
    }

    async fn converse(
        &self,
        stream: Box<dyn Stream>,
        from: SocketAddr,
        router: Router,
    ) -> hyper::Result<()> {
        let router = TowerToHyperService::new(router);
        let service = service_fn(move |mut request| {
            request.extensions_mut().insert(ConnectInfo(from));
            router.call(request)
        });
        let connection = hyper::server::conn::http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(HEADER_TIMEOUT)
            .max_buf_size(64 << 10)
            .serve_connection(TokioIo::new(stream), service);
        let mut connection = std::pin::pin!(connection);
        if let Some(ended) = self.stopping.run_until_cancelled(connection.as_mut()).await {
            return ended;
        }
        connection.as_mut().graceful_shutdown();
        connection.await
    }

    /// Stops accepting, and lets the requests under way finish.
    pub async fn stop(&self) {
        self.stopping.cancel();
        self.tasks.close();
        let _ = timeout(GRACE, self.tasks.wait()).await;
        self.stopped.cancel();
        self.tasks.wait().await;
    }
}

trait Stream: AsyncRead + AsyncWrite + Send + Unpin {}

impl<S: AsyncRead + AsyncWrite + Send + Unpin> Stream for S {}

fn tune(stream: &TcpStream) -> std::io::Result<()> {
    // A client that stops reading its answer would keep its seat for good.
    #[cfg(target_os = "linux")]
    rustix::net::sockopt::set_tcp_user_timeout(stream, 60_000)?;
    stream.set_nodelay(true)
}
