//! A redundancy group: one master's connections, of which one at a time carries data.

use std::fmt::Arguments;
use std::net::SocketAddr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tokio::sync::oneshot;
use vigie_network::{ConnectionLogLimit, LogLimit, connection_limit};
use vigie_site::Iec104Master;

use crate::error::Error;

#[derive(Clone, Copy, Eq, PartialEq)]
enum State {
    /// It has yet to send a frame, so it may be anyone's and takes no other's place.
    Silent,
    Idle,
    Started,
}

struct Member {
    id: u64,
    peer: SocketAddr,
    state: State,
    close: oneshot::Sender<Error>,
}

#[derive(Default)]
struct Members {
    /// Oldest first.
    list: Vec<Member>,
    joined: u64,
    log_limit: ConnectionLogLimit,
    silent_ends: LogLimit,
}

impl Members {
    fn with(&self, state: State) -> impl Iterator<Item = &Member> {
        self.list.iter().filter(move |member| member.state == state)
    }

    /// Ends the `nth` oldest of those in this state.
    fn close(&mut self, state: State, nth: usize, reason: Error) -> Option<SocketAddr> {
        let id = self.with(state).nth(nth)?.id;
        let member = self.list.remove(self.list.iter().position(|member| member.id == id)?);
        // A connection that is already ending needs no telling.
        let _ = member.close.send(reason);
        Some(member.peer)
    }

    fn set(&mut self, id: u64, state: State) {
        if let Some(member) = self.list.iter_mut().find(|member| member.id == id) {
            member.state = state;
        }
    }
}

#[derive(Clone)]
pub(crate) struct Group {
    members: Arc<Mutex<Members>>,
    max_connections: usize,
}

impl Group {
    pub fn new(master: &Iec104Master) -> Self {
        Self { members: Arc::default(), max_connections: master.max_connections.into() }
    }

    fn members(&self) -> MutexGuard<'_, Members> {
        self.members.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds a connection, with the channel that tells it to end.
    pub fn join(&self, peer: SocketAddr) -> (Membership, oneshot::Receiver<Error>) {
        let mut members = self.members();
        let (close, closed) = oneshot::channel();
        members.joined += 1;
        let id = members.joined;
        members.list.push(Member { id, peer, state: State::Silent, close });
        let silent = Vec::from_iter(members.with(State::Silent).map(|member| member.peer.ip()));
        if let Some(nth) = connection_limit::surplus(&silent) {
            members.close(State::Silent, nth, Error::Silent);
        }
        (Membership { group: self.clone(), id, peer }, closed)
    }
}

/// One connection's membership of its group, until it is dropped.
pub(crate) struct Membership {
    group: Group,
    id: u64,
    peer: SocketAddr,
}

impl Membership {
    /// Takes note of the first frame, and says whether the log has room for this connection. In a
    /// full group the oldest idle one makes way, so that dead ones can never keep a live master out.
    pub fn note_first_frame(&self, master: &str) -> bool {
        let mut members = self.group.members();
        let established = members.list.len() - members.with(State::Silent).count();
        if established >= self.group.max_connections {
            members.close(State::Idle, 0, Error::OverLimit);
        }
        members.set(self.id, State::Idle);
        members.log_limit.admit(master)
    }

    /// Logs the end of a connection that sent no frame, unless there have been too many.
    pub fn warn_of_silent_end(&self, message: Arguments<'_>) {
        self.group.members().silent_ends.warn(message);
    }

    /// Takes the group's data, and ends the connection that had it, whose address is returned.
    pub fn start(&self) -> Option<SocketAddr> {
        let mut members = self.group.members();
        let replaced = members.close(State::Started, 0, Error::Replaced(self.peer));
        members.set(self.id, State::Started);
        replaced
    }

    pub fn stop(&self) {
        self.group.members().set(self.id, State::Idle);
    }
}

impl Drop for Membership {
    fn drop(&mut self) {
        self.group.members().list.retain(|member| member.id != self.id);
    }
}
