//! One connection's requests that the command gate has yet to answer.

use std::future::poll_fn;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};
use std::time::Instant;

use vigie_hub::{Answer, Hub, ReadGap};
use vigie_iec60870::station::Pending;
use vigie_model::Origin;

/// With this many open, the next frame is read only when one is answered.
const MOST_OPEN: usize = 64;

type Awaited = Pin<Box<dyn Future<Output = Answer> + Send + Sync>>;

#[derive(Default)]
pub(crate) struct Requests {
    /// Oldest first.
    open: Vec<(Pending, Awaited)>,
    answered: Vec<(Pending, Answer)>,
    full_since: Option<Instant>,
    gap: ReadGap,
}

impl Requests {
    pub fn ask(&mut self, hub: &Hub, origin: Origin, pending: Pending) {
        let answer = hub.request_after(&self.gap, origin, pending.request);
        self.open.push((pending, Box::pin(tokio::task::unconstrained(answer))));
        if !self.has_room() {
            self.full_since = Some(Instant::now());
        }
    }

    pub fn has_room(&self) -> bool {
        self.open.len() + self.answered.len() < MOST_OPEN
    }

    pub fn any_open(&self) -> bool {
        !self.open.is_empty()
    }

    /// Waits until one is answered. It may be cancelled.
    pub async fn answered(&mut self) {
        poll_fn(|context| {
            self.poll(context);
            if self.answered.is_empty() { Poll::Pending } else { Poll::Ready(()) }
        })
        .await;
    }

    /// Takes every answer that the gate has given by now.
    pub fn take_answers(&mut self) -> Vec<(Pending, Answer)> {
        self.poll(&mut Context::from_waker(Waker::noop()));
        if let Some(since) = self.full_since.take_if(|_| !self.answered.is_empty()) {
            self.gap.note(since);
        }
        std::mem::take(&mut self.answered)
    }

    /// The newest is looked at first, so that no answer is seen before one that was given earlier.
    fn poll(&mut self, context: &mut Context<'_>) {
        let first = self.answered.len();
        for at in (0..self.open.len()).rev() {
            if let Poll::Ready(answer) = self.open[at].1.as_mut().poll(context) {
                self.answered.insert(first, (self.open.remove(at).0, answer));
            }
        }
    }
}
