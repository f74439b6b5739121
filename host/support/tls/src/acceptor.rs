//! Runs a server's handshakes side by side, and yields the connections that are a master's.

use std::collections::VecDeque;
use std::future::poll_fn;
use std::net::SocketAddr;
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use jiff::SignedDuration;
use tokio::net::TcpStream;
use tokio::time::{Interval, interval, timeout};
use tracing::{info, warn};
use vigie_model::Stamp;
use vigie_network::LogLimit;

use crate::verifier::Verifier;
use crate::{MasterCertificates, Server, Stream};

const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(10);
const HANDSHAKES_PER_MASTER: usize = 8;
const EXPIRY_NOTICE: SignedDuration = SignedDuration::from_hours(30 * 24);
const REMINDER_PERIOD: Duration = Duration::from_secs(24 * 3600);

/// A connection that is a master's.
pub struct Accepted {
    /// The master's index, as it was given to [`Acceptor::begin`].
    pub index: usize,
    /// Where it comes from.
    pub peer: SocketAddr,
    /// The connection.
    pub stream: Stream,
}

struct Pending {
    index: usize,
    name: String,
    peer: SocketAddr,
    handshake: Pin<Box<dyn Future<Output = Result<Stream, String>> + Send>>,
}

/// The handshakes of one server. Without TLS, a connection passes straight through.
pub struct Acceptor {
    protocol: &'static str,
    tls: Option<(Server, Interval)>,
    clock: Box<dyn Fn() -> Stamp + Send + Sync>,
    /// Oldest first.
    pending: VecDeque<Pending>,
    log: LogLimit,
}

impl Acceptor {
    /// `protocol` begins its lines in the log. Certificates' dates are checked against `clock`.
    pub fn new(
        protocol: &'static str,
        server: Option<Server>,
        clock: impl Fn() -> Stamp + Send + Sync + 'static,
    ) -> Self {
        if let Some(server) = &server {
            info!("{protocol}: TLS is on, with the certificate {}", server.identity.fingerprint());
        }
        let tls = server.map(|server| (server, interval(REMINDER_PERIOD)));
        Self {
            protocol,
            tls,
            clock: Box::new(clock),
            pending: VecDeque::new(),
            log: LogLimit::default(),
        }
    }

    /// Begins the handshake of a connection from an address of the master at `index` in the
    /// server's list. A master that has `certificates` must use TLS.
    ///
    /// Past the limit, that master's oldest handshake makes way, so that stalled ones can keep out
    /// neither a live one nor another master.
    pub fn begin(
        &mut self,
        index: usize,
        name: &str,
        certificates: Option<MasterCertificates>,
        stream: TcpStream,
        peer: SocketAddr,
    ) {
        let mut own = (0..self.pending.len()).filter(|&at| self.pending[at].index == index);
        if let Some(oldest) = own.nth_back(HANDSHAKES_PER_MASTER - 1)
            && let Some(oldest) = self.pending.remove(oldest)
        {
            self.refuse(&oldest, "its handshake made way for a newer one");
        }
        // It fails only on a broken connection, which the first read then finds.
        let _ = stream.set_nodelay(true);
        let needs_tls = certificates.is_some();
        let verifier = self.tls.as_ref().map(|(server, _)| {
            Verifier::new(server.clone(), certificates.unwrap_or_default(), (self.clock)())
        });
        let handshake = Box::pin(async move {
            match verifier {
                Some(verifier) => timeout(HANDSHAKE_TIMEOUT, verifier.accept(stream))
                    .await
                    .unwrap_or_else(|_| Err(format!("no handshake within {HANDSHAKE_TIMEOUT:?}"))),
                None if needs_tls => Err("this server has no certificate".to_owned()),
                None => Ok(Box::new(stream) as Stream),
            }
        });
        self.pending.push_back(Pending { index, name: name.to_owned(), peer, handshake });
    }

    /// Carries the handshakes on until one succeeds, and logs those that fail. It may be cancelled.
    pub async fn next(&mut self) -> Accepted {
        poll_fn(|context| {
            self.watch_expiry(context);
            while let Some((ended, outcome)) = self.take_ended(context) {
                let Pending { index, peer, .. } = ended;
                match outcome {
                    Ok(stream) => return Poll::Ready(Accepted { index, peer, stream }),
                    Err(why) => self.refuse(&ended, &why),
                }
            }
            Poll::Pending
        })
        .await
    }

    fn take_ended(
        &mut self,
        context: &mut Context<'_>,
    ) -> Option<(Pending, Result<Stream, String>)> {
        for at in 0..self.pending.len() {
            if let Poll::Ready(outcome) = self.pending[at].handshake.as_mut().poll(context) {
                return Some((self.pending.remove(at)?, outcome));
            }
        }
        None
    }

    fn refuse(&mut self, Pending { name, peer, .. }: &Pending, why: &str) {
        self.log.warn(format_args!("{}: refused {peer} as {name}: {why}", self.protocol));
    }

    fn watch_expiry(&mut self, context: &mut Context<'_>) {
        let Some((server, reminders)) = &mut self.tls else { return };
        while reminders.poll_tick(context).is_ready() {
            let now = (self.clock)().utc;
            let is_near = |expiry: &_| now.duration_until(*expiry) < EXPIRY_NOTICE;
            if let Some(expiry) = server.identity.expiry().filter(is_near) {
                let expires = if expiry < now { "expired" } else { "expires" };
                warn!("{}: the unit's certificate {expires} at {expiry}. Renew it", self.protocol);
            }
        }
    }
}
