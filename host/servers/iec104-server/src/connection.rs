//! Serving one connection.

use std::convert::Infallible;
use std::sync::Arc;

use tokio::sync::oneshot;
use tracing::{info, warn};
use vigie_hub::Hub;
use vigie_iec104_tcp::{FrameStream, now};
use vigie_iec60870::station::{Config, Outcome, Session};
use vigie_model::Origin;
use vigie_network::LogLimit;

use crate::error::Error;
use crate::group::Membership;
use crate::process::HubProcess;
use crate::requests::Requests;

pub(crate) struct Connection {
    stream: FrameStream,
    session: Session,
    process: HubProcess,
    requests: Requests,
    membership: Membership,
    origin: Origin,
    rejections: LogLimit,
    first_frame_seen: bool,
    /// Whether the log tells how it begins, starts, stops and ends.
    is_logged: bool,
}

impl Connection {
    pub fn new(
        stream: FrameStream,
        config: Arc<Config>,
        hub: Hub,
        membership: Membership,
        origin: Origin,
    ) -> Self {
        Self {
            stream,
            session: Session::new(config, now()),
            process: HubProcess { hub, queue: None, link: None, horizon: None },
            requests: Requests::default(),
            membership,
            origin,
            rejections: LogLimit::default(),
            first_frame_seen: false,
            is_logged: false,
        }
    }

    /// Serves it until it ends or its group closes it.
    pub async fn serve(mut self, close: oneshot::Receiver<Error>) {
        let reason = tokio::select! {
            biased;
            Ok(reason) = close => reason,
            Err(reason) = self.run() => reason,
        };
        let origin = &self.origin;
        let closed = format_args!("IEC 104: closed the connection of {origin}: {reason}");
        match reason {
            _ if !self.first_frame_seen => self.membership.warn_of_silent_end(closed),
            _ if !self.is_logged => {}
            Error::Stream(vigie_iec104_tcp::Error::Closed) => {
                info!("IEC 104: {origin} disconnected")
            }
            _ => warn!("{closed}"),
        }
    }

    async fn run(&mut self) -> Result<Infallible, Error> {
        loop {
            while self.requests.has_room()
                && let Some(apdu) = self.stream.next_frame()?
            {
                self.note_frame();
                if let Some(outcome) = self.session.handle_frame(apdu, &mut self.process, now())? {
                    self.act_on(outcome);
                    self.send().await?;
                }
            }
            let is_reading = self.requests.has_room();
            self.send().await?;
            if !is_reading && self.requests.has_room() {
                continue;
            }
            tokio::select! {
                read = self.stream.fill(), if is_reading => read?,
                () = self.process.changed() => {}
                () = self.requests.answered() => {}
                () = tokio::time::sleep_until(self.session.deadline().into()) => {}
            }
        }
    }

    fn note_frame(&mut self) {
        if !std::mem::replace(&mut self.first_frame_seen, true) {
            self.is_logged = self.membership.note_first_frame(&self.origin.master);
            if self.is_logged {
                info!("IEC 104: {} connected", self.origin);
            }
        }
    }

    async fn send(&mut self) -> Result<(), Error> {
        // The gate answers before it publishes what follows, so a confirmation always comes first.
        self.process.horizon = self.requests.any_open().then(|| self.process.hub.head());
        for (pending, answer) in self.requests.take_answers() {
            self.process.horizon = self.process.horizon.map(|last| last.max(answer.after));
            self.session.answer(pending, answer.outcome.is_ok(), answer.after);
        }
        self.stream.queue(self.session.poll(&mut self.process, now())?);
        if let Some(lost @ 1..) = self.process.queue.as_mut().map(|queue| queue.newly_lost()) {
            warn!("IEC 104: {} missed {lost} events, which the journal no longer has", self.origin);
        }
        Ok(self.stream.flush().await?)
    }

    fn act_on(&mut self, outcome: Outcome) {
        let origin = &self.origin;
        match outcome {
            Outcome::Started => {
                match self.membership.start() {
                    _ if !self.is_logged => {}
                    Some(replaced) => warn!("IEC 104: {origin} takes over from {replaced}"),
                    None => info!("IEC 104: {origin} starts data transfer"),
                }
                self.process.queue = self.process.hub.queue(&origin.master);
                self.process.link = self.process.hub.link(&origin.master);
            }
            Outcome::Stopped => {
                if self.is_logged {
                    info!("IEC 104: {origin} stops data transfer");
                }
                self.membership.stop();
                self.process.link = None;
                (self.process.queue, self.requests) = (None, Requests::default());
                // A selection left here would lock out the connection that the master moves to.
                self.process.hub.hang_up(origin.clone());
            }
            Outcome::Ask(pending) => self.requests.ask(&self.process.hub, origin.clone(), pending),
            Outcome::Rejected(reason) => {
                self.rejections.warn(format_args!("IEC 104: refused {origin}: {reason}"));
            }
        }
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        if self.first_frame_seen {
            self.process.hub.hang_up(self.origin.clone());
        }
    }
}
