//! The link procedures: start and stop, numbering, acknowledgement and testing.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use crate::{Apdu, Asdu, Control, Seq};

/// The link's timers and windows. The defaults are the standard's, but for t3.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Parameters {
    /// How long a connection may take to be set up.
    pub t0: Duration,
    /// How long a frame may go unacknowledged.
    pub t1: Duration,
    /// How long an acknowledgement may be put off.
    pub t2: Duration,
    /// How long the peer may be silent before it is tested.
    pub t3: Duration,
    /// How many frames may be unacknowledged.
    pub k: u16,
    /// How many frames are received before an acknowledgement is due.
    pub w: u16,
}

impl Default for Parameters {
    fn default() -> Self {
        let [t0, t1, t2, t3] = [30, 15, 10, 30].map(Duration::from_secs);
        Self { t0, t1, t2, t3, k: 12, w: 8 }
    }
}

/// Which end of the connection a link is.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Role {
    /// The master, which starts and stops the transfer of data.
    Controlling,
    /// The station.
    Controlled,
}

/// Why a connection must be closed.
#[derive(Clone, Debug, Eq, PartialEq, thiserror::Error)]
#[expect(missing_docs, reason = "the messages are the documentation")]
pub enum LinkError {
    #[error("frame {received} came where {expected} was due")]
    OutOfSequence { expected: u16, received: u16 },
    #[error("the peer acknowledged up to frame {0}, which is not one that is outstanding")]
    FalseAcknowledgement(u16),
    #[error("data came while the transfer was stopped")]
    NotStarted,
    #[error("{0} came from the wrong end")]
    WrongEnd(Control),
    #[error("a frame was not acknowledged within t1")]
    Unacknowledged,
    #[error("{0} was not confirmed within t1")]
    Unconfirmed(Control),
}

/// What a frame means to the application.
#[derive(Clone, Debug, Eq, PartialEq)]
pub enum Indication {
    /// Data may flow.
    Started,
    /// It no longer does, and nothing is outstanding.
    Stopped,
    /// Data.
    Asdu(Asdu),
}

/// The outcome of one received frame.
#[derive(Clone, Debug, Eq, PartialEq)]
pub struct Received {
    /// How many more of the ASDUs sent, oldest first, the peer has now acknowledged.
    pub acknowledged: usize,
    /// What else the application must know.
    pub indication: Option<Indication>,
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
enum Transfer {
    Stopped,
    Started,
    /// A stop is confirmed only when all that was sent has been acknowledged.
    Stopping,
}

/// One end of one connection.
#[derive(Debug)]
pub struct Link {
    role: Role,
    parameters: Parameters,
    transfer: Transfer,
    next_send: Seq,
    next_receive: Seq,
    /// When each unacknowledged frame was sent.
    outstanding: VecDeque<Instant>,
    /// How many received frames are not yet acknowledged, and when the first came.
    owed: Option<(u16, Instant)>,
    /// The start or test that is not yet confirmed, and when it was sent.
    asked: Option<(Control, Instant)>,
    last_heard: Instant,
    output: Vec<Apdu>,
}

impl Link {
    /// The link of a new connection. A controlling one starts the transfer at once.
    pub fn new(role: Role, parameters: Parameters, now: Instant) -> Self {
        let mut link = Self {
            role,
            parameters,
            transfer: Transfer::Stopped,
            next_send: Seq::default(),
            next_receive: Seq::default(),
            outstanding: VecDeque::new(),
            owed: None,
            asked: None,
            last_heard: now,
            output: Vec::new(),
        };
        if role == Role::Controlling {
            link.ask(Control::StartDtAct, now);
        }
        link
    }

    /// Takes the frames that are to be sent.
    pub fn take_output(&mut self) -> impl Iterator<Item = Apdu> {
        self.output.drain(..)
    }

    /// Whether the transfer is started.
    pub fn is_started(&self) -> bool {
        self.transfer == Transfer::Started
    }

    /// Whether [`Link::send`] would take an ASDU.
    pub fn can_send(&self) -> bool {
        self.is_started() && self.outstanding.len() < self.parameters.k.into()
    }

    /// Sends an ASDU, or gives it back if the transfer is stopped or the window is full.
    pub fn send(&mut self, asdu: Asdu, now: Instant) -> Result<(), Asdu> {
        if !self.can_send() {
            return Err(asdu);
        }
        self.output.push(Apdu::I {
            send: self.next_send.advance(),
            receive: self.next_receive,
            asdu,
        });
        self.outstanding.push_back(now);
        self.owed = None;
        Ok(())
    }

    /// Acknowledges what has been received, without waiting for w or t2.
    pub fn acknowledge(&mut self) {
        if self.owed.take().is_some() {
            self.output.push(Apdu::S(self.next_receive));
        }
    }

    /// Takes one frame from the peer.
    pub fn handle_frame(&mut self, apdu: Apdu, now: Instant) -> Result<Received, LinkError> {
        self.last_heard = now;
        let (acknowledged, indication) = match apdu {
            Apdu::I { send, receive, asdu } => {
                self.count_in(send, now)?;
                (self.release(receive)?, Some(Indication::Asdu(asdu)))
            }
            Apdu::S(receive) => (self.release(receive)?, self.finish_stop()),
            Apdu::U(control) => (0, self.handle_control(control)?),
        };
        Ok(Received { acknowledged, indication })
    }

    fn count_in(&mut self, send: Seq, now: Instant) -> Result<(), LinkError> {
        if !self.is_started() {
            return Err(LinkError::NotStarted);
        }
        let expected = self.next_receive.advance();
        if send != expected {
            return Err(LinkError::OutOfSequence {
                expected: expected.get(),
                received: send.get(),
            });
        }
        let (count, _) = self.owed.get_or_insert((0, now));
        *count += 1;
        if *count >= self.parameters.w {
            self.acknowledge();
        }
        Ok(())
    }

    fn release(&mut self, receive: Seq) -> Result<usize, LinkError> {
        let left = self.next_send.since(receive);
        let released = self.outstanding.len().checked_sub(left);
        let released = released.ok_or(LinkError::FalseAcknowledgement(receive.get()))?;
        self.outstanding.drain(..released);
        Ok(released)
    }

    fn handle_control(&mut self, control: Control) -> Result<Option<Indication>, LinkError> {
        Ok(match (self.role, control) {
            (_, Control::TestFrAct) => {
                self.output.push(Apdu::U(Control::TestFrCon));
                None
            }
            (_, Control::TestFrCon) => {
                self.asked.take_if(|(asked, _)| *asked == Control::TestFrAct);
                None
            }
            (Role::Controlled, Control::StartDtAct) => {
                self.output.push(Apdu::U(Control::StartDtCon));
                self.start()
            }
            (Role::Controlled, Control::StopDtAct) => {
                self.acknowledge();
                self.transfer = Transfer::Stopping;
                self.finish_stop()
            }
            (Role::Controlling, Control::StartDtCon) => {
                self.asked.take_if(|(asked, _)| *asked == Control::StartDtAct);
                self.start()
            }
            _ => return Err(LinkError::WrongEnd(control)),
        })
    }

    fn start(&mut self) -> Option<Indication> {
        let before = std::mem::replace(&mut self.transfer, Transfer::Started);
        (before == Transfer::Stopped).then_some(Indication::Started)
    }

    fn finish_stop(&mut self) -> Option<Indication> {
        (self.transfer == Transfer::Stopping && self.outstanding.is_empty()).then(|| {
            self.transfer = Transfer::Stopped;
            self.output.push(Apdu::U(Control::StopDtCon));
            Indication::Stopped
        })
    }

    fn ask(&mut self, control: Control, now: Instant) {
        self.output.push(Apdu::U(control));
        self.asked = Some((control, now));
    }

    /// When [`Link::handle_timers`] is next due.
    pub fn deadline(&self) -> Instant {
        let Parameters { t1, t2, t3, .. } = self.parameters;
        let liveness = self.asked.map_or(self.last_heard + t3, |(_, sent)| sent + t1);
        let theirs = self.outstanding.front().map(|sent| *sent + t1);
        let ours = self.owed.map(|(_, first)| first + t2);
        theirs.into_iter().chain(ours).fold(liveness, Instant::min)
    }

    /// Acts on every timer that has run out.
    pub fn handle_timers(&mut self, now: Instant) -> Result<(), LinkError> {
        let Parameters { t1, t2, t3, .. } = self.parameters;
        if self.outstanding.front().is_some_and(|sent| now >= *sent + t1) {
            return Err(LinkError::Unacknowledged);
        }
        if self.owed.is_some_and(|(_, first)| now >= first + t2) {
            self.acknowledge();
        }
        match self.asked {
            Some((control, sent)) if now >= sent + t1 => {
                return Err(LinkError::Unconfirmed(control));
            }
            None if now >= self.last_heard + t3 => self.ask(Control::TestFrAct, now),
            _ => {}
        }
        Ok(())
    }
}
