//! A master's connections that have yet to speak.
//!
//! Some masters say nothing before the null unsolicited response. So a connection that stays silent
//! is sent a copy of the one that opened the live session, which such a master confirms.

use std::future::poll_fn;
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use tokio::time::{Instant, Sleep, sleep};
use vigie_network::connection_limit;

use crate::caller::Caller;
use crate::tenure::Tenure;

/// A master that speaks first has done so by then, and is spared the copy.
const GREETING_DELAY: Duration = Duration::from_millis(250);

struct Waiter {
    caller: Caller,
    is_greeted: bool,
    /// Until the greeting, and then until the end of its time.
    timer: Pin<Box<Sleep>>,
}

impl Waiter {
    /// True once it has spoken, and false once it never will.
    fn poll(
        &mut self,
        context: &mut Context<'_>,
        greeting: Option<&[u8]>,
        patience: Duration,
    ) -> Poll<bool> {
        while self.timer.as_mut().poll(context).is_ready() {
            if self.is_greeted {
                return Poll::Ready(false);
            }
            if let Some(greeting) = greeting {
                self.caller.greet(context, greeting);
                self.is_greeted = true;
            }
            let wait = if self.is_greeted { patience } else { GREETING_DELAY };
            self.timer.as_mut().reset(Instant::now() + wait);
        }
        self.caller.poll_speech(context)
    }
}

pub struct Silent {
    /// Oldest first.
    waiters: Vec<Waiter>,
    patience: Duration,
}

impl Silent {
    pub fn new(patience: Duration) -> Self {
        Self { waiters: Vec::new(), patience }
    }

    pub fn is_empty(&self) -> bool {
        self.waiters.is_empty()
    }

    pub fn add(&mut self, caller: Caller) {
        let timer = Box::pin(sleep(GREETING_DELAY));
        self.waiters.push(Waiter { caller, is_greeted: false, timer });
        let addresses = Vec::from_iter(self.waiters.iter().map(|it| it.caller.peer.ip()));
        if let Some(place) = connection_limit::surplus(&addresses) {
            self.waiters.remove(place);
        }
    }

    pub fn take_newest(&mut self) -> Option<Caller> {
        self.waiters.pop().map(|waiter| waiter.caller)
    }

    /// Meanwhile it drops those that leave or run out of time. It may be cancelled.
    pub async fn next_to_speak(&mut self, live: &Tenure) -> Caller {
        poll_fn(|context| {
            let mut place = 0;
            while let Some(waiter) = self.waiters.get_mut(place) {
                match waiter.poll(context, live.greeting.get().map(Vec::as_slice), self.patience) {
                    Poll::Ready(true) => return Poll::Ready(self.waiters.remove(place).caller),
                    Poll::Ready(false) => drop(self.waiters.remove(place)),
                    Poll::Pending => place += 1,
                }
            }
            Poll::Pending
        })
        .await
    }
}
