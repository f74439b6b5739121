//! The command gate: every request passes here, and is journaled with who asked.

use vigie_model::{
    CommandId, CommandValue, DeviceId, Entry, InitCause, Origin, Refusal, Request, ServiceOrder,
    TargetId,
};

use crate::{Engine, Now, Operation, matrix};

/// What is left to do for a request that the gate has accepted, once that is in the journal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effect {
    /// Do this to the fabric, and report it to [`Engine::performed`].
    Fabric(Operation),
    /// Hand a command to a device's driver, and report it to [`Engine::command_sent`].
    Device(DeviceId, CommandId, CommandValue),
}

pub(crate) fn require(condition: bool, otherwise: Refusal) -> Result<(), Refusal> {
    if condition { Ok(()) } else { Err(otherwise) }
}

impl Engine {
    /// Judges and journals a request. Commit the next [`Engine::output`] before its effect, and
    /// finish with one request before making the next.
    pub fn request(
        &mut self,
        origin: &Origin,
        request: Request,
        now: Now,
    ) -> Result<Option<Effect>, Refusal> {
        self.compute(now);
        let (place, stamp) = (self.points.entries.len(), self.time.now(now));
        let verdict = self.judge(origin, request, now);
        let entry = self.entry(origin, request, verdict.as_ref().err());
        self.points.entries.insert(place, (stamp, entry));
        if let Ok(effect) = verdict {
            self.begin(origin, request, effect, now);
        }
        verdict
    }

    /// Whether an accepted request may still have its effect, since the plant may have changed
    /// during the commit.
    pub fn recheck(&mut self, origin: &Origin, request: Request, now: Now) -> Result<(), Refusal> {
        self.compute(now);
        self.check_authority(origin, request)?;
        match request {
            Request::Execute(command, value) => self.plan_command(command, value).map(drop),
            Request::Arm(..) => self.check_remote(),
            _ => Ok(()),
        }
    }

    /// Journals a request that is refused without being judged. An execute uses up its selection.
    pub fn refuse(&mut self, origin: &Origin, request: Request, refusal: &Refusal, now: Now) {
        if let Request::Execute(command, _) = request {
            let _ = self.selections.deselect(origin, command, now.monotonic);
        }
        let entry = self.entry(origin, request, Some(refusal));
        self.points.entries.push((self.time.now(now), entry));
    }

    /// Journals that an accepted request could not be carried out after all.
    pub fn failed(&mut self, origin: &Origin, request: Request, refusal: &Refusal, now: Now) {
        if let Request::Execute(command, _) = request {
            self.forget_effect(command);
            self.settle(|open, _| open == command, false);
        }
        self.refuse(origin, request, refusal, now);
    }

    /// What an accepted request needs now that the fabric has overtaken its first operation.
    pub fn plan_again(&mut self, request: Request) -> Result<Option<Effect>, Refusal> {
        require(self.attached, Refusal::FabricLost)?;
        let operation = match request {
            Request::Arm(target, trigger) => {
                let operation = self.matrix.plan_arm(target, trigger)?;
                if let Operation::Arm(cell, _) = operation {
                    // The cell may have ended at the last look. Its next end will be news.
                    self.state.ended.remove(&matrix::place(cell));
                }
                Some(operation)
            }
            Request::Disarm(target, trigger) => self.matrix.plan_disarm(target, trigger),
            // An unblock that crosses a trip must not undo it.
            _ => return Err(Refusal::Busy),
        };
        Ok(operation.map(Effect::Fabric))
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
    ) -> Result<Option<Effect>, Refusal> {
        let permitted = self.site.masters().any(|master| {
            let sets_clock = matches!(request, Request::AdjustClock(_));
            master.name == origin.master
                && if sets_clock { master.may_set_clock } else { master.may_command }
        });
        require(permitted || origin.is_operator, Refusal::NotPermitted)?;
        match request {
            Request::Select(command, value) => {
                self.check_authority(origin, request)?;
                self.plan_command(command, value)?;
                self.check_answered(command)?;
                self.selections.select(origin, command, value, now.monotonic).map(|()| None)
            }
            Request::Deselect(command) => {
                self.selections.deselect(origin, command, now.monotonic).map(|()| None)
            }
            Request::Execute(command, value) => {
                let require_select = self.command(command)?.require_select || origin.is_operator;
                self.selections.execute(origin, (command, value), require_select, now.monotonic)?;
                self.check_authority(origin, request)?;
                let effect = self.plan_command(command, value)?;
                self.check_answered(command)?;
                self.note_effect(origin, effect);
                Ok(Some(effect))
            }
            Request::Arm(target, _) => {
                self.check_target(target)?;
                require(self.attached, Refusal::FabricLost)?;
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
            Request::AdjustClock(by) => self.adjust_clock(origin, by, now).map(|()| None),
        }
    }

    fn check_target(&self, target: TargetId) -> Result<(), Refusal> {
        require(self.site.targets().any(|known| known.id == target), Refusal::Unknown)
    }

    pub(crate) fn check_remote(&self) -> Result<(), Refusal> {
        require(!self.state.out_of_service, Refusal::OutOfService)?;
        require(!self.key.refuses(), Refusal::Local)?;
        require(self.is_clear(self.site.gate.local_point.as_ref()), Refusal::Local)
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
            (self.loss_notice_until, self.command_failure_until) = (None, None);
            self.points.entries.push((stamp, Entry::Initialised(InitCause::RemoteReset)));
        }
    }

    fn entry(&self, origin: &Origin, request: Request, refusal: Option<&Refusal>) -> Entry {
        Entry::Request {
            origin: origin.to_string(),
            request: self.describe(request),
            refusal: refusal.map(Refusal::to_string),
        }
    }

    pub(crate) fn describe(&self, request: Request) -> String {
        let command = |id| self.command(id).map_or("?", |command| &command.name);
        let target = |id: TargetId| {
            self.site.targets().find(|target| target.id == id).map_or("?", |it| it.name)
        };
        match request {
            Request::Select(id, value) => format!("select {} {value}", command(id)),
            Request::Deselect(id) => format!("deselect {}", command(id)),
            Request::Execute(id, value) => format!("execute {} {value}", command(id)),
            Request::Arm(id, trigger) => format!("arm {} for {trigger}", target(id)),
            Request::Disarm(id, trigger) => format!("disarm {} for {trigger}", target(id)),
            Request::Service(order) => order.to_string(),
            Request::AdjustClock(by) => format!("move the clock by {:+.3} s", by.as_secs_f64()),
        }
    }
}
