//! Which of a master's connections is served.
//!
//! A master may wait for the outstation to speak first, so a silent connection is served while
//! there is no other. But only one that has spoken takes another's place.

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

use crate::caller::{Caller, Voice};
use crate::error::Error;
use crate::relay::Release;
use crate::session;
use crate::silent::Silent;
use crate::tenure::Tenure;
use crate::thread::Thread;

/// Each session leaves two ports of loopback unusable for a minute, so they must not come too fast.
const SESSION_SPACING: Duration = Duration::from_millis(20);

type End = Result<Result<Release, Error>, JoinError>;

struct Session {
    peer: SocketAddr,
    voice: Voice,
    is_logged: bool,
    task: JoinHandle<Result<Release, Error>>,
}

/// Serves one master's connections, one at a time.
pub struct Attendant {
    hub: Hub,
    settings: Dnp3,
    master: Dnp3Master,
    session: Option<Session>,
    /// It has spoken, and is served as soon as the session has ended.
    successor: Option<Caller>,
    silent: Silent,
    /// That of the latest session.
    tenure: Arc<Tenure>,
    refusals: LogLimit,
    /// Of the silent and of the others, so that a flood does not hide the master.
    log_limits: [ConnectionLogLimit; 2],
    thread: Thread,
}

impl Attendant {
    pub fn new(hub: Hub, settings: Dnp3, master: Dnp3Master, thread: Thread) -> Self {
        let silent = Silent::new(Duration::from_secs(settings.silence_s.into()));
        Self {
            hub,
            settings,
            master,
            session: None,
            successor: None,
            silent,
            tenure: Arc::default(),
            refusals: LogLimit::default(),
            log_limits: Default::default(),
            thread,
        }
    }

    pub async fn run(mut self, mut arrivals: mpsc::Receiver<Caller>) {
        let mut rested = Instant::now();
        loop {
            let is_awaited = self.successor.is_some() || !self.silent.is_empty();
            let may_begin = is_awaited && self.session.is_none();
            tokio::select! {
                biased;
                end = end_of(&mut self.session) => self.note(end),
                caller = self.silent.next_to_speak(&self.tenure) => self.give_way_to(caller),
                () = sleep_until(rested), if may_begin => {
                    self.begin();
                    rested = Instant::now() + SESSION_SPACING;
                }
                Some(caller) = arrivals.recv() => {
                    if !self.refuses(&caller) {
                        self.silent.add(caller);
                    }
                    // What it has already sent is heard before a flood can push it out.
                    yield_now().await;
                }
            }
        }
    }

    fn refuses(&mut self, newcomer: &Caller) -> bool {
        let served = self.session.as_ref().filter(|session| session.voice.is_heard());
        let holder = self.successor.as_ref().map(|it| it.peer).or(served.map(|it| it.peer));
        let (Newcomer::Refuse, Some(holder)) = (self.master.newcomer, holder) else { return false };
        let (newcomer, name) = (newcomer.peer, &self.master.name);
        let why = format_args!("refused {newcomer}: DNP3 master {name} is connected from {holder}");
        self.refusals.warn(why);
        true
    }

    fn give_way_to(&mut self, newcomer: Caller) {
        if self.refuses(&newcomer) {
            return;
        }
        if let Some(Session { peer, is_logged, task, .. }) = &mut self.session {
            self.tenure.end();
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
        let Some(caller) = self.successor.take().or_else(newest) else { return };
        let (peer, voice, name) = (caller.peer, caller.voice().clone(), &self.master.name);
        let is_logged = self.log_limits[usize::from(voice.is_heard())].admit(name);
        if is_logged {
            info!("DNP3 master {name} connected from {peer}");
        }
        let (hub, settings, master) =
            (self.hub.clone(), self.settings.clone(), self.master.clone());
        self.tenure = Arc::default();
        let tenure = Arc::clone(&self.tenure);
        let task = self.thread.spawn(async move {
            let (stream, peer) = (caller.into_stream(), peer.to_string());
            session::run(stream, &peer, &hub, &settings, &master, &tenure).await
        });
        self.session = Some(Session { peer, voice, is_logged, task });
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

impl Drop for Attendant {
    fn drop(&mut self) {
        self.tenure.end();
    }
}

async fn end_of(session: &mut Option<Session>) -> End {
    match session {
        Some(session) => (&mut session.task).await,
        None => pending().await,
    }
}
