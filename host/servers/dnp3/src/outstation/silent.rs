//! A master's connections that have yet to send a frame.
//!
//! Some masters say nothing before the null unsolicited response. So a connection that stays silent
//! is sent a copy of the one that opened the live session, which such a master confirms.

use std::future::poll_fn;
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use tokio::time::{Instant, Sleep, sleep};
use vigie_network::connection_limit;

use super::connection::Connection;
use super::token::SessionToken;

/// A master that sends first has done so by then, and is spared the copy.
const COPY_DELAY: Duration = Duration::from_millis(250);

struct Candidate {
    connection: Connection,
    copy_sent: bool,
    /// Until the copy is sent, and then until the end of its time.
    timer: Pin<Box<Sleep>>,
}

impl Candidate {
    /// True once it has sent a frame, and false once it never will.
    fn poll(
        &mut self,
        context: &mut Context<'_>,
        null_unsolicited: Option<&[u8]>,
        timeout: Duration,
    ) -> Poll<bool> {
        while self.timer.as_mut().poll(context).is_ready() {
            if self.copy_sent {
                return Poll::Ready(false);
            }
            if let Some(null_unsolicited) = null_unsolicited {
                self.connection.try_send(context, null_unsolicited);
                self.copy_sent = true;
            }
            let wait = if self.copy_sent { timeout } else { COPY_DELAY };
            self.timer.as_mut().reset(Instant::now() + wait);
        }
        self.connection.poll_first_frame(context)
    }
}

pub struct SilentConnections {
    /// Oldest first.
    candidates: Vec<Candidate>,
    timeout: Duration,
}

impl SilentConnections {
    pub fn new(timeout: Duration) -> Self {
        Self { candidates: Vec::new(), timeout }
    }

    pub fn is_empty(&self) -> bool {
        self.candidates.is_empty()
    }

    pub fn add(&mut self, connection: Connection) {
        let timer = Box::pin(sleep(COPY_DELAY));
        self.candidates.push(Candidate { connection, copy_sent: false, timer });
        let addresses = Vec::from_iter(self.candidates.iter().map(|it| it.connection.peer.ip()));
        if let Some(index) = connection_limit::surplus(&addresses) {
            self.candidates.remove(index);
        }
    }

    pub fn take_newest(&mut self) -> Option<Connection> {
        self.candidates.pop().map(|candidate| candidate.connection)
    }

    /// Meanwhile it drops those that leave or run out of time. It may be cancelled.
    pub async fn next_with_frame(&mut self, live: &SessionToken) -> Connection {
        poll_fn(|context| {
            let mut index = 0;
            while let Some(candidate) = self.candidates.get_mut(index) {
                match candidate.poll(
                    context,
                    live.null_unsolicited.get().map(Vec::as_slice),
                    self.timeout,
                ) {
                    Poll::Ready(true) => {
                        return Poll::Ready(self.candidates.remove(index).connection);
                    }
                    Poll::Ready(false) => drop(self.candidates.remove(index)),
                    Poll::Pending => index += 1,
                }
            }
            Poll::Pending
        })
        .await
    }
}
