//! Commands and set points: control relay output blocks, g12v1, and analog outputs, g41.

use dnp3::app::control::{
    CommandStatus, Group12Var1, Group41Var1, Group41Var2, Group41Var3, Group41Var4, OpType,
    TripCloseCode,
};
use dnp3::outstation::database::DatabaseHandle;
use dnp3::outstation::{ControlHandler, ControlSupport, OperateType};
use vigie_model::{CommandValue, Refusal, Request};
use vigie_site::{Command, Site};

use super::selection::Control;
use super::served::{Current, Served};

/// An object that commands an output.
trait Block: Copy {
    const IS_SET_POINT: bool;

    fn status(self) -> CommandStatus;

    /// What it asks for, unless it does not suit the command.
    fn value(self, command: &Command) -> Option<CommandValue>;
}

impl Block for Group12Var1 {
    const IS_SET_POINT: bool = false;

    fn status(self) -> CommandStatus {
        self.status
    }

    fn value(self, command: &Command) -> Option<CommandValue> {
        if self.count != 1 || self.code.clear || self.code.queue {
            return None;
        }
        // Where there is one state only, "close" could be what sheds a load.
        let two_states = command.has_two_states();
        Some(CommandValue::State(match (self.code.tcc, self.code.op_type) {
            (TripCloseCode::Nul, OpType::LatchOn) => true,
            (TripCloseCode::Nul, OpType::LatchOff) => false,
            (TripCloseCode::Nul, OpType::PulseOn) if !two_states => true,
            (TripCloseCode::Close, OpType::PulseOn) if two_states => true,
            (TripCloseCode::Trip, OpType::PulseOn) if two_states => false,
            _ => return None,
        }))
    }
}

macro_rules! analog_outputs {
    ($($block:ty => $as_sent:expr),*) => {$(
        impl Block for $block {
            const IS_SET_POINT: bool = true;

            fn status(self) -> CommandStatus {
                self.status
            }

            fn value(self, command: &Command) -> Option<CommandValue> {
                let CommandValue::SetPoint(sent) = $as_sent(self.value) else { return None };
                Some(CommandValue::SetPoint(sent / command.dnp3.as_ref()?.scale))
            }
        }
    )*};
}

fn exact(sent: impl Into<f64>) -> CommandValue {
    CommandValue::SetPoint(sent.into())
}

analog_outputs!(
    Group41Var1 => exact,
    Group41Var2 => exact,
    Group41Var3 => CommandValue::from_f32,
    Group41Var4 => exact
);

fn control<B: Block>(site: &Site, block: B, index: u16) -> Result<Control, CommandStatus> {
    // IEEE 1815 has a request's status at 0. With 126 a master asks that nothing be done.
    if block.status() != CommandStatus::Success {
        return Err(CommandStatus::FormatError);
    }
    let found = site.commands().find(|(_, it)| {
        it.is_set_point() == B::IS_SET_POINT && it.dnp3.as_ref().is_some_and(|it| it.index == index)
    });
    let control = found.and_then(|(id, command)| Some((id, block.value(command)?)));
    control.ok_or(CommandStatus::NotSupported)
}

pub struct Controls {
    current: Current,
    is_first_block: bool,
}

impl Controls {
    pub fn new(current: Current) -> Self {
        Self { current, is_first_block: true }
    }

    /// A block that is refused, for whatever reason, leaves no selection.
    fn handle(
        &mut self,
        (block, index): (impl Block, u16),
        ask: impl FnOnce(&mut Served, Control) -> Result<(), Refusal>,
    ) -> CommandStatus {
        let is_first = std::mem::take(&mut self.is_first_block);
        let outcome = self.current.with(|served| {
            let control = control(served.gate.hub.site(), block, index);
            (if is_first { control } else { Err(CommandStatus::TooManyOps) })
                .and_then(|control| ask(served, control).map_err(status))
                .inspect_err(|_| served.selection.cancel())
        });
        let outcome = outcome.unwrap_or(Err(status(Refusal::HungUp)));
        outcome.err().unwrap_or(CommandStatus::Success)
    }

    fn select_block(&mut self, block: impl Block, index: u16) -> CommandStatus {
        self.handle((block, index), |served, (command, value)| {
            served.selection.cancel();
            served.gate.ask(Request::Select(command, value))?;
            served.selection.begin((command, value));
            Ok(())
        })
    }

    fn operate_block(&mut self, block: impl Block, index: u16, how: OperateType) -> CommandStatus {
        self.handle((block, index), |served, (command, value)| {
            if how != OperateType::SelectBeforeOperate {
                served.selection.cancel();
            } else if !served.selection.take((command, value)) {
                return Err(Refusal::NotSelected);
            }
            served.gate.ask(Request::Execute(command, value))
        })
    }
}

impl ControlHandler for Controls {
    fn begin_fragment(&mut self) {
        self.is_first_block = true;
    }
}

macro_rules! control_support {
    ($($block:ty),*) => {$(
        impl ControlSupport<$block> for Controls {
            fn select(&mut self, block: $block, at: u16, _: &mut DatabaseHandle) -> CommandStatus {
                self.select_block(block, at)
            }

            fn operate(
                &mut self,
                block: $block,
                at: u16,
                how: OperateType,
                _: &mut DatabaseHandle,
            ) -> CommandStatus {
                self.operate_block(block, at, how)
            }
        }
    )*};
}

control_support!(Group12Var1, Group41Var1, Group41Var2, Group41Var3, Group41Var4);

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
        Expired | OutOfDate => CommandStatus::Timeout,
        OutOfRange | DoesNotFit => CommandStatus::OutOfRange,
        DeviceFailed | DeviceRefused(_) | OutcomeUnknown(_) => CommandStatus::DownstreamFail,
        FabricLost | Stopping | Stalled | HungUp => CommandStatus::HardwareError,
        NoSuchState | Unknown | MatrixFull | ImpossibleListener | BetterTimeSource => {
            CommandStatus::NotSupported
        }
    }
}
