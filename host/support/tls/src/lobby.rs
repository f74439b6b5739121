//! Where a connection waits until it has proved whose it is.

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
use vigie_hub::{Hub, LogLimit};
use vigie_site::Master;

use crate::verifier::Verifier;
use crate::{Server, Stream};

const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(10);
const HANDSHAKES_PER_MASTER: usize = 8;
const EXPIRY_NOTICE: SignedDuration = SignedDuration::from_hours(30 * 24);
const REMINDER_PERIOD: Duration = Duration::from_secs(24 * 3600);

/// A connection that is a master's.
pub struct Caller {
    /// The place that was given to [`Lobby::enter`].
    pub place: usize,
    /// Where it comes from.
    pub peer: SocketAddr,
    /// The connection.
    pub stream: Stream,
}

struct Pending {
    place: usize,
    name: String,
    peer: SocketAddr,
    handshake: Pin<Box<dyn Future<Output = Result<Stream, String>> + Send>>,
}

/// The handshakes of one server. Without TLS, a connection passes straight through.
pub struct Lobby {
    protocol: &'static str,
    tls: Option<(Server, Interval)>,
    hub: Hub,
    /// Oldest first.
    pending: VecDeque<Pending>,
    log: LogLimit,
}

impl Lobby {
    /// `protocol` begins its lines in the log.
    pub fn new(protocol: &'static str, server: Option<Server>, hub: Hub) -> Self {
        if let Some(server) = &server {
            info!("{protocol}: TLS is on, with the certificate {}", server.identity.fingerprint());
        }
        let tls = server.map(|server| (server, interval(REMINDER_PERIOD)));
        Self { protocol, tls, hub, pending: VecDeque::new(), log: LogLimit::default() }
    }

    /// Takes a connection from an address of the master at `place` in the caller's list.
    ///
    /// Past the limit, that master's oldest handshake makes way, so that stalled ones can keep out
    /// neither a live one nor another master.
    pub fn enter(&mut self, place: usize, master: Master<'_>, stream: TcpStream, peer: SocketAddr) {
        let mut own = (0..self.pending.len()).filter(|&at| self.pending[at].place == place);
        if let Some(oldest) = own.nth_back(HANDSHAKES_PER_MASTER - 1)
            && let Some(oldest) = self.pending.remove(oldest)
        {
            self.refuse(&oldest, "its handshake made way for a newer one");
        }
        // It fails only on a broken connection, which the first read then finds.
        let _ = stream.set_nodelay(true);
        let verifier = self.tls.as_ref().map(|(server, _)| {
            Verifier::new(server.clone(), master.tls.cloned().unwrap_or_default(), self.hub.now())
        });
        let needs_tls = master.tls.is_some();
        let handshake = Box::pin(async move {
            match verifier {
                Some(verifier) => timeout(HANDSHAKE_TIMEOUT, verifier.accept(stream))
                    .await
                    .unwrap_or_else(|_| Err(format!("no handshake within {HANDSHAKE_TIMEOUT:?}"))),
                None if needs_tls => Err("this server has no certificate".to_owned()),
                None => Ok(Box::new(stream) as Stream),
            }
        });
        self.pending.push_back(Pending { place, name: master.name.to_owned(), peer, handshake });
    }

    /// Carries the handshakes on until one succeeds, and logs those that fail. It may be cancelled.
    pub async fn next(&mut self) -> Caller {
        poll_fn(|context| {
            self.watch_expiry(context);
            while let Some((ended, outcome)) = self.take_ended(context) {
                let Pending { place, peer, .. } = ended;
                match outcome {
                    Ok(stream) => return Poll::Ready(Caller { place, peer, stream }),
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
            let now = self.hub.now().utc;
            let is_near = |expiry: &_| now.duration_until(*expiry) < EXPIRY_NOTICE;
            if let Some(expiry) = server.identity.expiry().filter(is_near) {
                let expires = if expiry < now { "expired" } else { "expires" };
                warn!("{}: the unit's certificate {expires} at {expiry}. Renew it", self.protocol);
            }
        }
    }
}
