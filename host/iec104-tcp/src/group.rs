//! A redundancy group: one master's connections, of which one at a time carries data.

use std::net::SocketAddr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tokio::sync::oneshot;

use crate::Error;

struct Member {
    id: u64,
    peer: SocketAddr,
    started: bool,
    dismiss: oneshot::Sender<Error>,
}

#[derive(Default)]
struct Members {
    /// Oldest first.
    list: Vec<Member>,
    joined: u64,
}

impl Members {
    fn dismiss(&mut self, chosen: impl Fn(&Member) -> bool, reason: Error) -> Option<SocketAddr> {
        let member = self.list.remove(self.list.iter().position(chosen)?);
        // A connection that is already ending needs no telling.
        let _ = member.dismiss.send(reason);
        Some(member.peer)
    }
}

#[derive(Clone, Default)]
pub(crate) struct Group(Arc<Mutex<Members>>);

impl Group {
    fn members(&self) -> MutexGuard<'_, Members> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds a connection, with the channel that tells it to end. In a full group the oldest idle
    /// connection makes way, so that dead ones can never keep a live master out.
    pub fn join(&self, peer: SocketAddr, limit: usize) -> (Membership, oneshot::Receiver<Error>) {
        let mut members = self.members();
        if members.list.len() >= limit {
            members.dismiss(|member| !member.started, Error::Crowded);
        }
        let (dismiss, dismissed) = oneshot::channel();
        members.joined += 1;
        let id = members.joined;
        members.list.push(Member { id, peer, started: false, dismiss });
        (Membership { group: self.clone(), id, peer }, dismissed)
    }
}

/// One connection's place in its group, until it is dropped.
pub(crate) struct Membership {
    group: Group,
    id: u64,
    peer: SocketAddr,
}

impl Membership {
    /// Takes the group's data, and ends the connection that had it, whose address is returned.
    pub fn start(&self) -> Option<SocketAddr> {
        let replaced =
            self.group.members().dismiss(|member| member.started, Error::Replaced(self.peer));
        self.set_started(true);
        replaced
    }

    pub fn stop(&self) {
        self.set_started(false);
    }

    fn set_started(&self, started: bool) {
        if let Some(member) =
            self.group.members().list.iter_mut().find(|member| member.id == self.id)
        {
            member.started = started;
        }
    }
}

impl Drop for Membership {
    fn drop(&mut self) {
        self.group.members().list.retain(|member| member.id != self.id);
    }
}
