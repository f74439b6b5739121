//! Serving one connection.

use std::convert::Infallible;
use std::sync::Arc;

use tokio::sync::oneshot;
use tracing::{info, warn};
use vigie_hub::Hub;
use vigie_iec60870::station::{Directory, Outcome, Session};
use vigie_model::Origin;
use vigie_network::LogLimit;

use crate::Error;
use crate::group::Membership;
use crate::process::HubProcess;
use crate::wire::{Wire, now};

pub(crate) struct Connection {
    wire: Wire,
    session: Session,
    process: HubProcess,
    membership: Membership,
    origin: Origin,
    rejections: LogLimit,
    has_spoken: bool,
    /// Whether the log tells how it begins, starts, stops and ends.
    is_logged: bool,
}

impl Connection {
    pub fn new(
        wire: Wire,
        directory: Arc<Directory>,
        hub: Hub,
        membership: Membership,
        origin: Origin,
    ) -> Self {
        Self {
            wire,
            session: Session::new(directory, now()),
            process: HubProcess { hub, queue: None },
            membership,
            origin,
            rejections: LogLimit::default(),
            has_spoken: false,
            is_logged: false,
        }
    }

    /// Serves it until it ends or its group dismisses it.
    pub async fn serve(mut self, dismissed: oneshot::Receiver<Error>) {
        let reason = tokio::select! {
            biased;
            Ok(reason) = dismissed => reason,
            Err(reason) = self.run() => reason,
        };
        let origin = &self.origin;
        let closed = format_args!("IEC 104: closed the connection of {origin}: {reason}");
        match reason {
            _ if !self.has_spoken => self.membership.warn_of_silent_end(closed),
            _ if !self.is_logged => {}
            Error::Closed => info!("IEC 104: {origin} disconnected"),
            _ => warn!("{closed}"),
        }
    }

    async fn run(&mut self) -> Result<Infallible, Error> {
        loop {
            while let Some(apdu) = self.wire.next_frame()? {
                self.note_speech();
                if let Some(outcome) = self.session.handle_frame(apdu, &mut self.process, now())? {
                    self.act_on(outcome).await;
                    self.send().await?;
                }
            }
            self.send().await?;
            tokio::select! {
                read = self.wire.fill() => read?,
                () = self.process.changed() => {}
                () = tokio::time::sleep_until(self.session.deadline().into()) => {}
            }
        }
    }

    fn note_speech(&mut self) {
        if !std::mem::replace(&mut self.has_spoken, true) {
            self.is_logged = self.membership.speak(&self.origin.master);
            if self.is_logged {
                info!("IEC 104: {} connected", self.origin);
            }
        }
    }

    async fn send(&mut self) -> Result<(), Error> {
        self.wire.queue(self.session.poll(&mut self.process, now())?);
        if let Some(lost @ 1..) = self.process.queue.as_mut().map(|queue| queue.newly_lost()) {
            warn!("IEC 104: {} missed {lost} events, which the journal no longer has", self.origin);
        }
        self.wire.flush().await
    }

    async fn act_on(&mut self, outcome: Outcome) {
        let origin = &self.origin;
        match outcome {
            Outcome::Started => {
                match self.membership.start() {
                    _ if !self.is_logged => {}
                    Some(replaced) => warn!("IEC 104: {origin} takes over from {replaced}"),
                    None => info!("IEC 104: {origin} starts data transfer"),
                }
                self.process.queue = self.process.hub.queue(&origin.master);
            }
            Outcome::Stopped => {
                if self.is_logged {
                    info!("IEC 104: {origin} stops data transfer");
                }
                self.membership.stop();
                self.process.queue = None;
                // A selection left here would lock out the connection that the master moves to.
                self.process.hub.hang_up(origin.clone());
            }
            // Nothing is sent meanwhile, so a confirmation always comes before its consequences.
            Outcome::Ask(pending) => {
                let answer = self.process.hub.request(origin.clone(), pending.request).await;
                self.session.answer(pending, answer.outcome.is_ok(), answer.after);
            }
            Outcome::Rejected(reason) => {
                self.rejections.warn(format_args!("IEC 104: refused {origin}: {reason}"));
            }
        }
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        if self.has_spoken {
            self.process.hub.hang_up(self.origin.clone());
        }
    }
}
