//! Which of a master's connections is served.
//!
//! A master may wait for the outstation to send first, so a silent connection is served while
//! there is no other. But only one that has sent a frame takes another's place.

use std::future::pending;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::mpsc;
use tokio::task::{JoinError, JoinHandle, yield_now};
use tokio::time::{Instant, sleep_until};
use tracing::{error, info};
use vigie_hub::Hub;
use vigie_network::{ConnectionLogLimit, LogLimit};
use vigie_site::{Dnp3, Dnp3Master, Newcomer};

use super::connection::{Connection, FirstFrame};
use super::error::Error;
use super::proxy::Disconnect;
use super::session::{self, KeptOutstation};
use super::silent::SilentConnections;
use super::thread::Thread;
use super::token::SessionToken;

/// Each session leaves two ports of loopback unusable for a minute, so they must not come too fast.
const SESSION_SPACING: Duration = Duration::from_millis(20);

type End = Result<Result<Disconnect, Error>, JoinError>;

struct Session {
    peer: SocketAddr,
    first_frame: FirstFrame,
    is_logged: bool,
    task: JoinHandle<Result<Disconnect, Error>>,
}

/// Serves one master's connections, one at a time.
pub struct MasterSlot {
    hub: Hub,
    settings: Dnp3,
    master: Dnp3Master,
    session: Option<Session>,
    /// It has sent a frame, and is served as soon as the session has ended.
    successor: Option<Connection>,
    silent: SilentConnections,
    /// That of the latest session.
    token: Arc<SessionToken>,
    kept: KeptOutstation,
    refusals: LogLimit,
    /// Of the silent and of the others, so that a flood does not hide the master.
    log_limits: [ConnectionLogLimit; 2],
    thread: Thread,
}

impl MasterSlot {
    pub fn new(hub: Hub, settings: Dnp3, master: Dnp3Master, thread: Thread) -> Self {
        let silent = SilentConnections::new(Duration::from_secs(settings.silence_s.into()));
        Self {
            hub,
            settings,
            master,
            session: None,
            successor: None,
            silent,
            token: Arc::default(),
            kept: Arc::default(),
            refusals: LogLimit::default(),
            log_limits: Default::default(),
            thread,
        }
    }

    pub async fn run(mut self, mut arrivals: mpsc::Receiver<Connection>) {
        let mut earliest = Instant::now();
        loop {
            let is_awaited = self.successor.is_some() || !self.silent.is_empty();
            let may_begin = is_awaited && self.session.is_none();
            tokio::select! {
                biased;
                end = end_of(&mut self.session) => self.note(end),
                connection = self.silent.next_with_frame(&self.token) => self.replace_with(connection),
                () = sleep_until(earliest), if may_begin => {
                    self.begin();
                    earliest = Instant::now() + SESSION_SPACING;
                }
                Some(connection) = arrivals.recv() => {
                    if !self.refuses(&connection) {
                        self.silent.add(connection);
                    }
                    // What it has already sent is read before a flood can push it out.
                    yield_now().await;
                }
            }
        }
    }

    fn refuses(&mut self, newcomer: &Connection) -> bool {
        let served = self.session.as_ref().filter(|session| session.first_frame.is_seen());
        let holder = self.successor.as_ref().map(|it| it.peer).or(served.map(|it| it.peer));
        let (Newcomer::Refuse, Some(holder)) = (self.master.newcomer, holder) else { return false };
        let (newcomer, name) = (newcomer.peer, &self.master.name);
        let why = format_args!("refused {newcomer}: DNP3 master {name} is connected from {holder}");
        self.refusals.warn(why);
        true
    }

    fn replace_with(&mut self, newcomer: Connection) {
        if self.refuses(&newcomer) {
            return;
        }
        if let Some(Session { peer, is_logged, task, .. }) = &mut self.session {
            self.token.end();
            task.abort();
            if std::mem::take(is_logged) {
                let name = &self.master.name;
                info!("DNP3 master {name} at {peer} is replaced by {}", newcomer.peer);
            }
        }
        self.successor = Some(newcomer);
    }

    fn begin(&mut self) {
        let newest = || self.silent.take_newest();
        let Some(connection) = self.successor.take().or_else(newest) else { return };
        let (peer, first_frame, name) =
            (connection.peer, connection.first_frame().clone(), &self.master.name);
        let is_logged = self.log_limits[usize::from(first_frame.is_seen())].admit(name);
        if is_logged {
            info!("DNP3 master {name} connected from {peer}");
        }
        let (hub, settings, master) =
            (self.hub.clone(), self.settings.clone(), self.master.clone());
        self.token = Arc::default();
        let (token, kept) = (Arc::clone(&self.token), Arc::clone(&self.kept));
        let task = self.thread.spawn(async move {
            let (stream, peer) = (connection.into_stream(), peer.to_string());
            session::run(stream, &peer, &hub, (&settings, &master), &token, &kept).await
        });
        self.session = Some(Session { peer, first_frame, is_logged, task });
    }

    fn note(&mut self, end: End) {
        let Some(Session { peer, is_logged: true, .. }) = self.session.take() else { return };
        let name = &self.master.name;
        match end {
            Ok(Ok(reason)) => info!("DNP3 master {name} at {peer} is released: {reason}"),
            Ok(Err(cause)) => error!("DNP3 master {name} at {peer} is dropped: {cause}"),
            Err(cause) => error!("DNP3 master {name} at {peer} is dropped: {cause}"),
        }
    }
}

impl Drop for MasterSlot {
    fn drop(&mut self) {
        self.token.end();
    }
}

async fn end_of(session: &mut Option<Session>) -> End {
    match session {
        Some(session) => (&mut session.task).await,
        None => pending().await,
    }
}
