//! Connections: how many there may be, and how long they may stall.

use std::net::IpAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use axum::extract::Request;
use axum::{Extension, Router};
use hyper::server::conn::http1;
use hyper::service::Service;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use socket2::SockRef;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpListener;
use tokio::sync::{oneshot, watch};
use tokio::time::{sleep, timeout};
use tracing::{debug, warn};

use crate::tls::Tls;

const MAX_CONNECTIONS: usize = 192;
const MAX_CONNECTIONS_PER_ADDRESS: usize = 64;
const MAX_HEAD_BYTES: usize = 32 * 1024;
/// How long a handshake, a request's head or its body may take.
pub const TIMEOUT: Duration = Duration::from_secs(10);
/// How long what is sent may go unconfirmed. It ends the live stream of a vanished workstation,
/// which would otherwise keep its stack.
const UNCONFIRMED: Duration = Duration::from_secs(20);

/// The address that a request comes from.
#[derive(Clone, Copy)]
pub struct Peer(pub IpAddr);

/// An open connection, until its [`Permit`] is dropped.
struct Connection {
    address: IpAddr,
    has_asked: Arc<AtomicBool>,
    /// Sending ends the connection. Dropping does not: a request may outlast its console.
    lease: oneshot::Sender<()>,
}

struct Permit {
    has_asked: Arc<AtomicBool>,
    revoked: oneshot::Receiver<()>,
}

/// The open connections, oldest first.
#[derive(Default)]
struct ConnectionLimit(Vec<Connection>);

impl ConnectionLimit {
    /// At a limit, the oldest connection that has yet to make a request gives way.
    fn admit(&mut self, address: IpAddr) -> Option<Permit> {
        self.0.retain(|open| !open.lease.is_closed());
        let own = self.0.iter().filter(|open| open.address == address).count();
        let has_its_share = own >= MAX_CONNECTIONS_PER_ADDRESS;
        if has_its_share || self.0.len() >= MAX_CONNECTIONS {
            let gives_way = |open: &Connection| {
                !open.has_asked.load(Ordering::Relaxed)
                    && (open.address == address || !has_its_share)
            };
            let _ = self.0.remove(self.0.iter().position(gives_way)?).lease.send(());
        }
        let (has_asked, (lease, revoked)) = (Arc::default(), oneshot::channel());
        self.0.push(Connection { address, has_asked: Arc::clone(&has_asked), lease });
        Some(Permit { has_asked, revoked })
    }
}

/// Once `closing` rings, each connection ends after its present request, and drops its clone.
pub async fn serve(
    listener: TcpListener,
    tls: Option<Tls>,
    routers: watch::Receiver<Router>,
    closing: watch::Receiver<()>,
) {
    let mut limit = ConnectionLimit::default();
    loop {
        let (stream, peer) = match listener.accept().await {
            Ok(accepted) => accepted,
            Err(error) => {
                warn!("the console cannot accept a connection: {error}");
                sleep(Duration::from_secs(1)).await;
                continue;
            }
        };
        let Some(Permit { has_asked, revoked }) = limit.admit(peer.ip()) else {
            debug!("the console has too many connections to take {peer}");
            continue;
        };
        let _ = stream.set_nodelay(true);
        let _ = SockRef::from(&stream).set_tcp_user_timeout(Some(UNCONFIRMED));
        let routers = routers.clone();
        // A connection outlasts a change of site, so each request looks for the routes anew.
        let router = Router::new().fallback(async move |request: Request| {
            has_asked.store(true, Ordering::Relaxed);
            let current = TowerToHyperService::new(routers.borrow().clone());
            current.call(request).await
        });
        let router = router.layer(Extension(Peer(peer.ip())));
        let acceptor = tls.as_ref().map(|tls| tls.acceptor.clone());
        let closing = closing.clone();
        let served = async move {
            let Some(acceptor) = acceptor else {
                return serve_connection(stream, router, closing).await;
            };
            if let Ok(Ok(stream)) = timeout(TIMEOUT, acceptor.accept(stream)).await {
                serve_connection(stream, router, closing).await;
            }
        };
        tokio::spawn(async move {
            tokio::select! {
                Ok(()) = revoked => {}
                () = served => {}
            }
        });
        // A connection that gave way is closed before the next is taken.
        tokio::task::yield_now().await;
    }
}

async fn serve_connection(
    stream: impl AsyncRead + AsyncWrite + Unpin,
    router: Router,
    mut closing: watch::Receiver<()>,
) {
    let connection = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(TIMEOUT)
        .max_buf_size(MAX_HEAD_BYTES)
        .serve_connection(TokioIo::new(stream), TowerToHyperService::new(router));
    let mut connection = std::pin::pin!(connection);
    let ended = tokio::select! {
        ended = connection.as_mut() => ended,
        _ = closing.changed() => {
            connection.as_mut().graceful_shutdown();
            connection.await
        }
    };
    if let Err(error) = ended {
        debug!("a connection to the console has ended: {error}");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn host(number: u8) -> IpAddr {
        IpAddr::from([192, 0, 2, number])
    }

    #[test]
    fn one_address_cannot_take_every_connection() {
        let mut limit = ConnectionLimit::default();
        let mut fill = |number| -> Vec<_> {
            let permits = (0..100).filter_map(|_| limit.admit(host(number)));
            permits.inspect(|permit| permit.has_asked.store(true, Ordering::Relaxed)).collect()
        };
        let held = [1, 2, 3, 4].map(&mut fill);
        assert_eq!(held.each_ref().map(Vec::len), [64, 64, 64, 0]);
        drop(held);
        assert_eq!(fill(4).len(), 64);
    }

    #[test]
    fn connections_that_ask_nothing_keep_nobody_out() {
        let mut limit = ConnectionLimit::default();
        let _held = Vec::from_iter((0..1000).map(|n| limit.admit(host((n % 4) as u8)).unwrap()));
        assert_eq!(limit.0.len(), MAX_CONNECTIONS);
        assert!(limit.admit(host(9)).is_some());
    }
}
