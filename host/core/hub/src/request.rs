//! A request on its way to the command gate, and the answer.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Instant;

use tokio::sync::oneshot;
use vigie_model::{EventSeq, Origin, Refusal, Request};
use vigie_site::Site;

use crate::{Call, Hub, ReadGap};

/// A request for the command gate.
#[derive(Debug)]
pub struct GateRequest {
    /// Who asks.
    pub origin: Origin,
    /// What is asked.
    pub request: Request,
    /// The site whose numbers it uses, which may no longer be the one that runs.
    pub site: Arc<Site>,
    /// When it reached the unit, at the earliest. A command's deadline counts from here.
    pub arrived: Instant,
    /// Whether it may have waited unread, so that a time in it is out of date.
    pub has_waited: bool,
    /// Where the answer goes.
    pub reply: oneshot::Sender<Answer>,
    withdrawn: Arc<AtomicBool>,
}

impl GateRequest {
    /// Whether its master has been refused because the engine stood still.
    pub fn is_withdrawn(&self) -> bool {
        self.withdrawn.load(SeqCst)
    }
}

/// The gate's answer.
#[derive(Clone, Debug, Eq, PartialEq)]
pub struct Answer {
    /// Whether the request was carried out.
    pub outcome: Result<(), Refusal>,
    /// The newest event from before the request took effect.
    pub after: EventSeq,
}

impl From<Result<(), Refusal>> for Answer {
    /// For a request that no event has to precede.
    fn from(outcome: Result<(), Refusal>) -> Self {
        Self { outcome, after: EventSeq::default() }
    }
}

impl Hub {
    /// Asks the gate, which journals the request and carries it out or refuses it. The request is
    /// made at once, and dropping the answer does not undo it.
    pub fn request(
        &self,
        origin: Origin,
        request: Request,
    ) -> impl Future<Output = Answer> + use<> {
        self.request_after(&ReadGap::default(), origin, request)
    }

    /// The same, from a connection that is not always being read.
    pub fn request_after(
        &self,
        gap: &ReadGap,
        origin: Origin,
        request: Request,
    ) -> impl Future<Output = Answer> + use<> {
        let (common, site) = (Arc::clone(&self.0.common), Arc::clone(self.site()));
        let ((reply, answer), flag) = (oneshot::channel(), Arc::<AtomicBool>::default());
        let since = gap.waiting_since().into_iter().chain(common.watchdog.waiting_since()).min();
        self.0.call(Call::Request(GateRequest {
            origin,
            request,
            site,
            arrived: since.unwrap_or_else(Instant::now),
            has_waited: since.is_some(),
            reply,
            withdrawn: Arc::clone(&flag),
        }));
        async move {
            match common.watchdog.unless_stalled(answer).await {
                Some(answer) => answer.unwrap_or_else(|_| Err(Refusal::Stopping).into()),
                None => {
                    flag.store(true, SeqCst);
                    Err(Refusal::Stalled).into()
                }
            }
        }
    }
}
