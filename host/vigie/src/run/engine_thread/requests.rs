//! The life of a request: it waits its turn, is judged, is committed, and only then has its effect.
//!
//! One request at a time is between the gate and its effect, so each is judged on what the last has
//! done. A command leaves that place as soon as its driver has it.

use std::collections::{HashMap, VecDeque};
use std::time::{Duration, Instant};

use anyhow::Result;
use vigie_engine::{Effect, Operation};
use vigie_hub::{Answer, GateRequest, Revocation};
use vigie_model::{EventSeq, Origin, Refusal, Request};

use super::EngineThread;
use super::commits::Waiter;
use crate::run::now;

/// Beyond this a request is refused without a line in the journal.
const MOST_WAITING: usize = 4_096;

#[derive(Default)]
pub(super) struct Requests {
    waiting: VecDeque<GateRequest>,
    is_gate_busy: bool,
    last_origin: Option<Origin>,
    /// The commands that are with drivers, by their names.
    at_drivers: HashMap<String, (GateRequest, Revocation)>,
}

impl Requests {
    /// One connection's requests keep their order, but a burst of them does not hold up another's.
    fn take_next(&mut self) -> Option<GateRequest> {
        let is_another = |asked: &GateRequest| Some(&asked.origin) != self.last_origin.as_ref();
        let asked = self.waiting.remove(self.waiting.iter().position(is_another).unwrap_or(0))?;
        self.last_origin = Some(asked.origin.clone());
        Some(asked)
    }
}

/// A request whose verdict is being committed.
pub(super) struct Judged {
    asked: GateRequest,
    /// In the terms of the running site.
    request: Request,
    verdict: Result<Option<Effect>, Refusal>,
    is_second_plan: bool,
}

impl EngineThread {
    pub(super) fn take_request(&mut self, asked: GateRequest) -> Result<()> {
        if self.requests.waiting.len() >= MOST_WAITING {
            let _ = asked.reply.send(Err(Refusal::Flooded).into());
            return Ok(());
        }
        self.requests.waiting.push_back(asked);
        self.judge_next()
    }

    /// Refuses what a connection has left waiting, which could otherwise follow the next one's.
    pub(super) fn hang_up(&mut self, origin: &Origin) {
        let waiting = std::mem::take(&mut self.requests.waiting).into_iter();
        let (left, others): (VecDeque<_>, _) = waiting.partition(|asked| asked.origin == *origin);
        self.requests.waiting = others;
        left.into_iter().for_each(|asked| self.refuse(asked, Refusal::HungUp));
        self.engine.hang_up(origin);
    }

    pub(super) fn judge_next(&mut self) -> Result<()> {
        while !self.requests.is_gate_busy
            && let Some(asked) = self.requests.take_next()
        {
            self.observe()?;
            self.read_key();
            let request = self.renumber(&asked).ok_or(Refusal::Unknown);
            match request.and_then(|request| self.check_in_time(&asked).map(|()| request)) {
                Ok(request) => {
                    let verdict = self.engine.request(&asked.origin, request, now());
                    self.await_commit(Judged { asked, request, verdict, is_second_plan: false });
                }
                Err(refusal) => self.refuse(asked, refusal),
            }
        }
        Ok(())
    }

    /// Takes a request on from its commit, whose newest event is `head`.
    pub(super) fn carry_out(&mut self, mut judged: Judged, head: EventSeq) -> Result<()> {
        self.requests.is_gate_busy = false;
        let answer = |judged: Judged| {
            let outcome = judged.verdict.map(drop);
            let _ = judged.asked.reply.send(Answer { outcome, after: head });
            Ok(())
        };
        let Ok(Some(effect)) = judged.verdict else { return answer(judged) };
        // An ended cell can be neither armed, nor let its relay open.
        if matches!(effect, Effect::Fabric(Operation::Arm(..) | Operation::Open(_))) {
            self.free_held_cells()?;
        }
        self.read_key();
        let allowed = self.engine.recheck(&judged.asked.origin, judged.request, now());
        judged.verdict = match (allowed.and_then(|()| self.check_in_time(&judged.asked)), effect) {
            (Err(refusal), _) => Err(refusal),
            (Ok(()), Effect::Device(device, command, value)) => {
                let deadline = self.deadline(&judged.asked);
                let revocation = self.hub.send_to_driver(device, (command, value), deadline);
                self.engine.command_sent(command, value, now());
                let name = self.site.commands[command.0].name.clone();
                self.requests.at_drivers.insert(name, (judged.asked, revocation));
                return Ok(());
            }
            (Ok(()), Effect::Fabric(operation)) if self.perform(operation)? => {
                return answer(judged);
            }
            // The second plan is for a free cell, which cannot end by itself.
            (Ok(()), Effect::Fabric(_)) if judged.is_second_plan => Err(Refusal::Busy),
            (Ok(()), Effect::Fabric(_)) => {
                self.observe()?;
                self.engine.plan_again(judged.request)
            }
        };
        if let Err(refusal) = &judged.verdict {
            self.engine.failed(&judged.asked.origin, judged.request, refusal, now());
        }
        self.await_commit(Judged { is_second_plan: true, ..judged });
        Ok(())
    }

    /// A command may wait for its line or its device's select, while an interlock changes.
    pub(super) fn revoke_unsent(&mut self) {
        for (asked, revocation) in self.requests.at_drivers.values() {
            let request = self.renumber(asked).ok_or(Refusal::Unknown);
            if let Err(refusal) =
                request.and_then(|it| self.engine.recheck(&asked.origin, it, now()))
            {
                let _ = revocation.set(refusal);
            }
        }
    }

    /// The master is answered before the commit, so that the confirmation precedes the feedback.
    pub(super) fn command_ended(&mut self, name: &str, outcome: Result<(), Refusal>) {
        self.engine.command_ended(name, &outcome, now());
        if let Some((asked, _)) = self.requests.at_drivers.remove(name) {
            let _ = asked.reply.send(outcome.into());
        }
    }

    fn await_commit(&mut self, judged: Judged) {
        self.requests.is_gate_busy = true;
        self.commits.waiters.push(Waiter::Request(Box::new(judged)));
    }

    fn refuse(&mut self, asked: GateRequest, refusal: Refusal) {
        if let Some(request) = self.renumber(&asked) {
            self.engine.refuse(&asked.origin, request, &refusal, now());
        }
        let _ = asked.reply.send(Err(refusal).into());
    }

    fn renumber(&self, asked: &GateRequest) -> Option<Request> {
        vigie_hub::renumber(asked.request, &asked.site, &self.site)
    }

    fn deadline(&self, asked: &GateRequest) -> Instant {
        asked.arrived + Duration::from_millis(self.site.gate.command_timeout_ms.into())
    }

    /// Only commands expire. A centre may send hundreds of armings at once, and none moves a relay.
    fn check_in_time(&self, asked: &GateRequest) -> Result<(), Refusal> {
        let is_command = matches!(asked.request, Request::Select(..) | Request::Execute(..));
        if asked.is_withdrawn() {
            Err(Refusal::Stalled)
        } else if asked.has_waited && matches!(asked.request, Request::AdjustClock(_)) {
            Err(Refusal::OutOfDate)
        } else if is_command && Instant::now() >= self.deadline(asked) {
            Err(Refusal::Expired)
        } else {
            Ok(())
        }
    }
}
