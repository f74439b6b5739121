//! The station's side of one connection.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::time::Instant;

use vigie_model::{Backlog, EventSeq, PointId, Request, Sample};

use super::clock::ClockExchange;
use super::reports::{self, BackgroundTraffic};
use super::requests::{ParsedRequest, Rejection, RequestParser};
use super::scan::{CounterSequences, Scan, ScanScope};
use super::{Config, Pending, Process};
use crate::{Apdu, Asdu, Cot, Header, Indication, Link, LinkError, Role};

/// How many answers and interrogations may wait for a master that asks and does not acknowledge.
const MAX_WAITING: usize = 4096;

/// Why a session must be closed.
#[derive(Clone, Debug, Eq, PartialEq, thiserror::Error)]
#[expect(missing_docs, reason = "the messages are the documentation")]
pub enum SessionError {
    #[error(transparent)]
    Link(#[from] LinkError),
    #[error("more than {MAX_WAITING} answers wait for the master to acknowledge earlier ones")]
    Flooded,
}

/// What the caller must do about a frame.
#[derive(Debug)]
pub enum Outcome {
    /// The master has started the transfer. Its events are this session's from now on.
    Started,
    /// It has stopped the transfer, with every event acknowledged. Unsent answers are dropped,
    /// and so must be those that the gate has yet to give.
    Stopped,
    /// Ask the command gate, and give its answer to [`Session::answer`]. The session goes on meanwhile.
    Ask(Pending),
    /// The request got a negative answer, for this reason.
    Rejected(String),
}

#[derive(Debug)]
struct Answer {
    asdu: Asdu,
    /// Events up to this one go first.
    after: EventSeq,
}

/// The station's side of one connection.
#[derive(Debug)]
pub struct Session {
    config: Arc<Config>,
    link: Link,
    /// For each unacknowledged ASDU, the last event in it.
    in_flight: VecDeque<Option<EventSeq>>,
    answers: VecDeque<Answer>,
    /// How many service orders the gate has yet to answer.
    service_orders: usize,
    /// Whether the last poll sent no further because something else must come first.
    is_held: bool,
    /// What was asked for, each with the termination that follows it.
    scans: VecDeque<(Scan, Option<Asdu>)>,
    background: BackgroundTraffic,
    clock: ClockExchange,
    frozen: HashMap<PointId, Sample>,
    sequences: CounterSequences,
}

impl Session {
    /// The session of a new connection.
    pub fn new(config: Arc<Config>, now: Instant) -> Self {
        Self {
            link: Link::new(Role::Controlled, config.link, now),
            in_flight: VecDeque::new(),
            answers: VecDeque::new(),
            service_orders: 0,
            is_held: false,
            scans: VecDeque::new(),
            background: BackgroundTraffic::new(&config, now),
            clock: ClockExchange::default(),
            frozen: HashMap::new(),
            sequences: CounterSequences::default(),
            config,
        }
    }

    /// Takes one frame from the master.
    pub fn handle_frame(
        &mut self,
        apdu: Apdu,
        process: &mut impl Process,
        now: Instant,
    ) -> Result<Option<Outcome>, SessionError> {
        let received = self.link.handle_frame(apdu, now)?;
        if let Some(seq) = self.in_flight.drain(..received.acknowledged).flatten().next_back() {
            process.confirm(seq);
        }
        Ok(match received.indication {
            None => None,
            Some(Indication::Started) => {
                self.background = BackgroundTraffic::new(&self.config, now);
                Some(Outcome::Started)
            }
            Some(Indication::Stopped) => {
                // Another connection may carry the events from here on. An arming's confirmation
                // kept for the next start could then follow the trip that ended that arming.
                self.answers.clear();
                self.service_orders = 0;
                self.scans.clear();
                self.clock.abandon();
                Some(Outcome::Stopped)
            }
            Some(Indication::Asdu(_)) if self.answers.len() + self.scans.len() >= MAX_WAITING => {
                return Err(SessionError::Flooded);
            }
            Some(Indication::Asdu(asdu)) => self.handle_asdu(asdu, process, now),
        })
    }

    fn handle_asdu(
        &mut self,
        mut asdu: Asdu,
        process: &impl Process,
        now: Instant,
    ) -> Option<Outcome> {
        let (config, clock) = (&*self.config, &mut self.clock);
        let request = RequestParser { config, process, clock, now, asdu: &mut asdu }.parse();
        let confirmation = asdu.header.cause.confirmation();
        match request {
            Err(Rejection { cause, reason }) => {
                self.reply(asdu.mirror(cause.unwrap_or(confirmation), true));
                return Some(Outcome::Rejected(format!("{reason}: {asdu}")));
            }
            Ok(ParsedRequest::Ask(pending)) => {
                self.service_orders += usize::from(matches!(pending.request, Request::Service(_)));
                return Some(Outcome::Ask(pending));
            }
            Ok(ParsedRequest::Confirm(asdu)) => self.reply(asdu),
            Ok(ParsedRequest::Read(ioa)) => self
                .scans
                .push_back((Scan::new(ScanScope::One(ioa), asdu.header, self.sequences), None)),
            Ok(ParsedRequest::Interrogate(scope, cause)) => {
                if let ScanScope::Counters(group) = scope {
                    self.sequences.advance(group);
                }
                self.reply(asdu.mirror(confirmation, false));
                let scan = Scan::new(scope, Header { cause, ..asdu.header }, self.sequences);
                self.scans.push_back((scan, Some(asdu.mirror(Cot::TERMINATION, false))));
            }
            Ok(ParsedRequest::Cancel(scope)) => {
                let before = self.scans.len();
                self.scans.retain(|(scan, _)| scan.scope != scope);
                let none = self.scans.len() == before;
                self.reply(asdu.mirror(confirmation, none));
                return none.then(|| Outcome::Rejected(format!("it is not under way: {asdu}")));
            }
            Ok(ParsedRequest::Freeze(scope)) => {
                let counters =
                    self.config.addresses.mappings.iter().filter(|mapping| scope.includes(mapping));
                self.frozen
                    .extend(counters.map(|mapping| (mapping.point, process.sample(mapping.point))));
                self.reply(asdu.mirror(confirmation, false));
            }
        }
        None
    }

    fn reply(&mut self, asdu: Asdu) {
        self.answers.push_back(Answer { asdu, after: EventSeq::default() });
    }

    /// Takes the gate's answer to an [`Outcome::Ask`]. `after` is the newest event from before it.
    pub fn answer(&mut self, pending: Pending, accepted: bool, after: EventSeq) {
        let Pending { request, confirmation: mut asdu } = pending;
        self.service_orders -= usize::from(matches!(request, Request::Service(_)));
        asdu.header.negative = !accepted;
        let terminates = accepted && self.config.terminates(asdu.type_id());
        match request {
            // An older "disarmed" or "initialised" that came after this confirmation would tell
            // the centre that nothing is armed, while the load is.
            Request::Arm(..) => {
                self.answers.push_back(Answer { asdu, after });
            }
            Request::Execute(..) if terminates => {
                let termination = asdu.mirror(Cot::TERMINATION, false);
                self.reply(asdu);
                self.reply(termination);
            }
            _ => self.reply(asdu),
        }
    }

    /// Acts on the timers, fills the window, and gives the frames to send.
    pub fn poll(
        &mut self,
        process: &mut impl Process,
        now: Instant,
    ) -> Result<impl Iterator<Item = Apdu>, SessionError> {
        self.link.handle_timers(now)?;
        while self.link.can_send()
            && let Some((asdu, event)) = self.next(process, now)
            && self.link.send(asdu, now).is_ok()
        {
            self.in_flight.push_back(event);
        }
        Ok(self.link.take_output())
    }

    /// When [`Session::poll`] is next due, if neither a frame nor a change comes first.
    pub fn deadline(&self) -> Instant {
        let background =
            self.background.deadline().filter(|_| self.link.can_send() && !self.is_held);
        background.into_iter().fold(self.link.deadline(), Instant::min)
    }

    fn next(
        &mut self,
        process: &mut impl Process,
        now: Instant,
    ) -> Option<(Asdu, Option<EventSeq>)> {
        if self.answers.front().is_some_and(|answer| has_given(process, answer.after)) {
            return self.answers.pop_front().map(|answer| (answer.asdu, None));
        }
        // What a service order causes is journaled with it, and must follow its confirmation.
        self.is_held = self.service_orders > 0 && self.answers.is_empty();
        if !self.is_held
            && let Some((asdu, seq)) = reports::events(&self.config, process)
        {
            return Some((asdu, Some(seq)));
        }
        self.is_held |= match process.backlog() {
            Backlog::Read => false,
            Backlog::Loading => true,
            Backlog::Unreadable => !self.answers.is_empty(),
        };
        if self.is_held {
            return None;
        }
        let answer = self.answers.pop_front().map(|answer| answer.asdu);
        let asdu = answer.or_else(|| self.scanned(process));
        Some((asdu.or_else(|| self.background.next(&self.config, process, now))?, None))
    }

    fn scanned(&mut self, process: &impl Process) -> Option<Asdu> {
        loop {
            let (scan, _) = self.scans.front_mut()?;
            let scope = scan.scope;
            let frozen = Some(&self.frozen).filter(|_| matches!(scope, ScanScope::Counters(_)));
            let sample = |point| {
                frozen
                    .and_then(|frozen| frozen.get(&point).copied())
                    .unwrap_or_else(|| process.sample(point))
            };
            if let Some(asdu) = scan.next(&self.config, sample) {
                return Some(asdu);
            }
            if frozen.is_some() {
                let config = &self.config;
                self.frozen.retain(|point, _| {
                    !config.addresses.mapping(*point).is_some_and(|it| scope.includes(it))
                });
            }
            if let (_, Some(termination)) = self.scans.pop_front()? {
                return Some(termination);
            }
        }
    }
}

/// Whether every event up to `seq` has been taken.
fn has_given(process: &mut impl Process, seq: EventSeq) -> bool {
    let next = process.peek_event().map(|event| event.seq);
    seq == EventSeq::default() || next.map_or(process.backlog() == Backlog::Read, |next| next > seq)
}
