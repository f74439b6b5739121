//! The command gate: every request passes here, and is journaled with who asked.

use std::num::NonZeroU16;

use vigie_model::{
    CommandId, Double, Entry, InitCause, Origin, Refusal, Request, ServiceOrder, TargetId,
};
use vigie_site::{Action, Command};

use crate::relays::relay;
use crate::{Engine, Now, Operation, matrix};

fn require(condition: bool, otherwise: Refusal) -> Result<(), Refusal> {
    if condition { Ok(()) } else { Err(otherwise) }
}

impl Engine {
    /// Judges and journals a request. Commit the next [`Engine::output`] before doing the
    /// operation that it returns.
    pub fn request(
        &mut self,
        origin: &Origin,
        request: Request,
        now: Now,
    ) -> Result<Option<Operation>, Refusal> {
        self.compute(now);
        let (place, stamp) = (self.points.entries.len(), self.time.now(now));
        let verdict = self.judge(origin, request, now);
        let entry = self.entry(origin, request, verdict.err());
        self.points.entries.insert(place, (stamp, entry));
        verdict
    }

    /// Journals that an accepted request could not be carried out after all.
    pub fn failed(&mut self, origin: &Origin, request: Request, refusal: Refusal, now: Now) {
        let entry = self.entry(origin, request, Some(refusal));
        self.points.entries.push((self.time.now(now), entry));
    }

    /// What an accepted request needs now that the fabric has overtaken its first operation.
    pub fn plan_again(&mut self, request: Request) -> Result<Option<Operation>, Refusal> {
        require(self.attached, Refusal::FabricLost)?;
        match request {
            Request::Arm(target, trigger) => {
                let operation = self.matrix.plan_arm(target, trigger)?;
                if let Operation::Arm(cell, _) = operation {
                    // The cell may have ended at the last look. Its next end will be news.
                    self.state.ended.remove(&matrix::place(cell));
                }
                Ok(Some(operation))
            }
            Request::Disarm(target, trigger) => Ok(self.matrix.plan_disarm(target, trigger)),
            // An unblock that crosses a trip must not undo it.
            _ => Err(Refusal::Busy),
        }
    }

    /// A connection has ended, and its selections with it.
    pub fn hang_up(&mut self, origin: &Origin) {
        self.selections.hang_up(origin);
    }

    fn judge(
        &mut self,
        origin: &Origin,
        request: Request,
        now: Now,
    ) -> Result<Option<Operation>, Refusal> {
        let permitted = self.site.masters().any(|master| {
            let sets_clock = matches!(request, Request::AdjustClock(_));
            master.name == origin.master
                && if sets_clock { master.may_set_clock } else { master.may_command }
        });
        require(permitted || origin.is_operator, Refusal::NotPermitted)?;
        match request {
            Request::Select(command, on) => {
                self.plan_command(command, on)?;
                self.selections.select(origin, command, on, now.monotonic).map(|()| None)
            }
            Request::Deselect(command) => {
                self.selections.deselect(origin, command, now.monotonic).map(|()| None)
            }
            Request::Execute(command, on) => {
                let require_select = self.command(command)?.require_select || origin.is_operator;
                self.selections.execute(origin, (command, on), require_select, now.monotonic)?;
                let operation = self.plan_command(command, on)?;
                match operation {
                    Operation::Close(relay) => self.relays.plan_move(relay, true),
                    Operation::Open(relay) => self.relays.plan_move(relay, false),
                    _ => {}
                }
                Ok(Some(operation))
            }
            Request::Arm(target, _) => {
                self.check_target(target)?;
                self.check_remote()?;
                self.plan_again(request)
            }
            Request::Disarm(target, _) => {
                self.check_target(target)?;
                self.plan_again(request)
            }
            Request::Service(order) => {
                self.serve(order, now);
                Ok(None)
            }
            Request::AdjustClock(by) => self.time.adjust(by, now).map(|()| None),
        }
    }

    fn command(&self, command: CommandId) -> Result<&Command, Refusal> {
        self.site.commands.get(command.0).ok_or(Refusal::Unknown)
    }

    fn check_target(&self, target: TargetId) -> Result<(), Refusal> {
        require(self.site.targets().any(|known| known.id == target), Refusal::Unknown)
    }

    /// Whether the status point of this name, if there is one, is known to be OFF. A double point
    /// still shows OFF while it travels, but is not.
    fn is_clear(&self, name: Option<&String>) -> bool {
        name.is_none_or(|name| {
            self.points.id(name).is_some_and(|point| {
                self.points.is_surely(point, false) && !self.contacts.is_travelling(point)
            })
        })
    }

    fn check_remote(&self) -> Result<(), Refusal> {
        require(self.attached, Refusal::FabricLost)?;
        require(!self.state.out_of_service, Refusal::OutOfService)?;
        require(!self.key.refuses(), Refusal::Local)?;
        require(self.is_clear(self.site.gate.local_point.as_ref()), Refusal::Local)
    }

    fn plan_command(&self, command: CommandId, on: bool) -> Result<Operation, Refusal> {
        let command = self.command(command)?;
        self.check_remote()?;
        require(self.is_clear(command.blocked_by.as_ref()), Refusal::Blocked)?;
        let operation = match &command.action {
            Action::Pulse(pulse) => {
                let (this, other) = (Some(pulse.relay), pulse.off_relay);
                let (this, other) = if on { (this, other) } else { (other, this) };
                return self.plan_pulse(
                    this.ok_or(Refusal::NoSuchState)?,
                    other,
                    pulse.duration_ms,
                );
            }
            Action::Latch(latch) => {
                relay(latch.relay).map(if on { Operation::Close } else { Operation::Open })
            }
            _ if !on => return Err(Refusal::NoSuchState),
            Action::OpenAndBlock(load) => self.relays.of_load(load).map(Operation::Close),
            Action::Unblock(load) => self.relays.of_load(load).map(Operation::Open),
            Action::Reduce => self.relays.reduce().map(Operation::Close),
            Action::Restore => self.relays.reduce().map(Operation::Open),
            Action::Test => {
                let test = self.site.shedding.as_ref().and_then(|shedding| shedding.test.as_ref());
                let test = test.ok_or(Refusal::Unknown)?;
                return self.plan_pulse(test.relay, None, test.duration_ms);
            }
        };
        operation.ok_or(Refusal::Unknown)
    }

    /// A breaker must never be told to open and to close at once.
    fn plan_pulse(
        &self,
        number: u8,
        opposite: Option<u8>,
        duration_ms: u16,
    ) -> Result<Operation, Refusal> {
        let mut both = opposite.into_iter().chain([number]).filter_map(relay);
        require(!both.any(|relay| self.relays.closed.contains(relay)), Refusal::Busy)?;
        let (relay, duration) =
            relay(number).zip(NonZeroU16::new(duration_ms)).ok_or(Refusal::Unknown)?;
        Ok(Operation::Pulse(relay, duration))
    }

    fn serve(&mut self, order: ServiceOrder, now: Now) {
        match order {
            ServiceOrder::StopAcquisition => self.state.acquisition_stopped = true,
            ServiceOrder::OutOfService => self.state.out_of_service = true,
            ServiceOrder::InService | ServiceOrder::GeneralReset => {
                (self.state.acquisition_stopped, self.state.out_of_service) = (false, false);
            }
        }
        let stamp = self.time.now(now);
        self.points.freeze(self.state.acquisition_stopped, stamp);
        if matches!(order, ServiceOrder::OutOfService | ServiceOrder::GeneralReset) {
            self.selections.cancel_all();
            self.clear_matrix(now);
        }
        if order == ServiceOrder::GeneralReset {
            self.points.forget_all();
            self.loss_notice_until = None;
            self.points.entries.push((stamp, Entry::Initialised(InitCause::RemoteReset)));
        }
    }

    fn entry(&self, origin: &Origin, request: Request, refusal: Option<Refusal>) -> Entry {
        let command = |id| self.command(id).map_or("?", |command| &command.name);
        let target = |id: TargetId| {
            self.site.targets().find(|target| target.id == id).map_or("?", |it| it.name)
        };
        let request = match request {
            Request::Select(id, on) => format!("select {} {}", command(id), Double::from(on)),
            Request::Deselect(id) => format!("deselect {}", command(id)),
            Request::Execute(id, on) => format!("execute {} {}", command(id), Double::from(on)),
            Request::Arm(id, trigger) => format!("arm {} for {trigger}", target(id)),
            Request::Disarm(id, trigger) => format!("disarm {} for {trigger}", target(id)),
            Request::Service(order) => order.to_string(),
            Request::AdjustClock(by) => format!("move the clock by {:+.3} s", by.as_secs_f64()),
        };
        Entry::Request {
            origin: origin.to_string(),
            request,
            refusal: refusal.map(|it| it.to_string()),
        }
    }
}
