//! Relay commands: control relay output blocks, g12v1.

use dnp3::app::control::{
    CommandStatus, Group12Var1, Group41Var1, Group41Var2, Group41Var3, Group41Var4, OpType,
    TripCloseCode,
};
use dnp3::outstation::database::DatabaseHandle;
use dnp3::outstation::{ControlHandler, ControlSupport, OperateType};
use vigie_model::{CommandId, CommandValue, Refusal, Request};
use vigie_site::Command;

use super::gate::Gate;

pub struct Controls {
    pub gate: Gate,
}

impl Controls {
    fn ask(
        &self,
        request: fn(CommandId, CommandValue) -> Request,
        block: Group12Var1,
        index: u16,
    ) -> CommandStatus {
        let mut commands = self.gate.hub.site().commands();
        let found = commands.find(|(_, it)| {
            !it.is_set_point() && it.dnp3.as_ref().is_some_and(|it| it.index == index)
        });
        match found.and_then(|(id, command)| Some((id, state(block, command)?))) {
            None => CommandStatus::NotSupported,
            Some((id, on)) => self
                .gate
                .ask(request(id, on.into()))
                .map_or_else(status, |()| CommandStatus::Success),
        }
    }
}

/// The state that a block asks for, unless its code does not suit the action.
fn state(block: Group12Var1, command: &Command) -> Option<bool> {
    if block.count != 1 || block.code.clear || block.code.queue {
        return None;
    }
    // Where there is one state only, "close" could be what sheds a load.
    let two_states = command.has_two_states();
    match (block.code.tcc, block.code.op_type) {
        (TripCloseCode::Nul, OpType::LatchOn) => Some(true),
        (TripCloseCode::Nul, OpType::LatchOff) => Some(false),
        (TripCloseCode::Nul, OpType::PulseOn) if !two_states => Some(true),
        (TripCloseCode::Close, OpType::PulseOn) if two_states => Some(true),
        (TripCloseCode::Trip, OpType::PulseOn) if two_states => Some(false),
        _ => None,
    }
}

fn status(refusal: Refusal) -> CommandStatus {
    use Refusal::*;
    match refusal {
        NotPermitted => CommandStatus::NotAuthorized,
        Local | NoAuthority => CommandStatus::Local,
        OutOfService | Blocked | Interlocked(_) | InterlockInDoubt { .. } => CommandStatus::Blocked,
        NotSelected | Mismatch => CommandStatus::NoSelect,
        SelectedByAnother => CommandStatus::BlockedOtherMaster,
        Busy | DeviceBusy => CommandStatus::AlreadyActive,
        Flooded => CommandStatus::TooManyOps,
        Expired => CommandStatus::Timeout,
        OutOfRange | DoesNotFit => CommandStatus::OutOfRange,
        DeviceFailed | DeviceRefused(_) | OutcomeUnknown(_) => CommandStatus::DownstreamFail,
        FabricLost | Stopping | Stalled | HungUp => CommandStatus::HardwareError,
        NoSuchState | Unknown | MatrixFull | ImpossibleListener | BetterTimeSource => {
            CommandStatus::NotSupported
        }
    }
}

impl ControlHandler for Controls {}

/// In DNP3 any request but the matching operate ends a selection. The crate sees to that without
/// telling us, so the gate's copy is cancelled before it could serve another command.
impl ControlSupport<Group12Var1> for Controls {
    fn select(&mut self, block: Group12Var1, index: u16, _: &mut DatabaseHandle) -> CommandStatus {
        self.gate.cancel_selection();
        self.ask(Request::Select, block, index)
    }

    fn operate(
        &mut self,
        block: Group12Var1,
        index: u16,
        how: OperateType,
        _: &mut DatabaseHandle,
    ) -> CommandStatus {
        if how != OperateType::SelectBeforeOperate {
            self.gate.cancel_selection();
        }
        self.ask(Request::Execute, block, index)
    }
}

/// The unit has no analog outputs.
macro_rules! not_supported {
    ($($control:ty),*) => {$(
        impl ControlSupport<$control> for Controls {
            fn select(&mut self, _: $control, _: u16, _: &mut DatabaseHandle) -> CommandStatus {
                CommandStatus::NotSupported
            }

            fn operate(
                &mut self,
                _: $control,
                _: u16,
                _: OperateType,
                _: &mut DatabaseHandle,
            ) -> CommandStatus {
                CommandStatus::NotSupported
            }
        }
    )*};
}

not_supported!(Group41Var1, Group41Var2, Group41Var3, Group41Var4);
