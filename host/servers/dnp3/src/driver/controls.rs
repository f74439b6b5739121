//! From commands to controls: g12v1 and g41.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use dnp3::app::control::{
    ControlCode, Group12Var1, Group41Var1, Group41Var2, Group41Var3, OpType, TripCloseCode,
};
use dnp3::master::{
    AssociationHandle, CommandBuilder, CommandError, CommandHeaders, CommandMode,
    CommandResponseError, CommandSupport, TaskError,
};
use tokio::time::timeout_at;
use vigie_driver::{Commands, DeviceCommand};
use vigie_model::{CommandValue, Refusal};
use vigie_site::{Action, Dnp3Action, Dnp3CommandKind};

/// Operates one command at a time. It returns when the crate holds one that is past its deadline:
/// only the end of the connection then keeps it from being sent.
///
/// `has_started` is set when the crate sends a command's first request.
pub async fn serve(
    commands: &mut Commands,
    mut outstation: AssociationHandle,
    has_started: &AtomicBool,
) {
    loop {
        let mut command = commands.next().await;
        let (select, headers) = match prepare(&mut command) {
            Ok(prepared) => prepared,
            Err(refusal) => {
                command.end(Err(refusal));
                continue;
            }
        };
        has_started.store(false, SeqCst);
        let mode =
            if select { CommandMode::SelectBeforeOperate } else { CommandMode::DirectOperate };
        let mut operating = Box::pin(outstation.operate(mode, headers));
        let outcome = match timeout_at(command.deadline.into(), &mut operating).await {
            Ok(outcome) => outcome,
            Err(_) if !has_started.load(SeqCst) => return command.end(Err(Refusal::Expired)),
            // The crate does not tell whether the operate has followed the select.
            Err(_) if select => return,
            Err(_) => operating.await,
        };
        let refusal =
            |cause| if has_started.load(SeqCst) { refusal(cause) } else { Refusal::DeviceFailed };
        command.end(outcome.map_err(refusal));
    }
}

fn prepare(command: &mut DeviceCommand) -> Result<(bool, CommandHeaders), Refusal> {
    let settings = command.settings();
    let Action::Dnp3(action) = &settings.action else { return Err(Refusal::Unknown) };
    let select = action.select.unwrap_or(settings.require_select);
    let headers = headers(action, command.value).ok_or(Refusal::DoesNotFit)?;
    command.begin_sending().map(|()| (select, headers))
}

fn headers(action: &Dnp3Action, value: CommandValue) -> Option<CommandHeaders> {
    use CommandValue::{SetPoint, State};
    use Dnp3CommandKind::*;
    let block = |code, operation, on_ms: u16| {
        header(
            Group12Var1::new(ControlCode::new(code, operation, false), 1, on_ms.into(), 0),
            action.index,
        )
    };
    Some(match (action.kind, value) {
        (Single, State(true)) => block(TripCloseCode::Nul, OpType::LatchOn, 0),
        (Single, State(false)) => block(TripCloseCode::Nul, OpType::LatchOff, 0),
        (Double, State(true)) => block(TripCloseCode::Close, OpType::PulseOn, action.duration_ms),
        (Double, State(false)) => block(TripCloseCode::Trip, OpType::PulseOn, action.duration_ms),
        (Pulse, State(true)) => block(TripCloseCode::Nul, OpType::PulseOn, action.duration_ms),
        (I32, SetPoint(it)) => header(Group41Var1::new(action.raw(it)? as i32), action.index),
        (I16, SetPoint(it)) => header(Group41Var2::new(action.raw(it)? as i16), action.index),
        (Analog, SetPoint(it)) => header(Group41Var3::new(action.raw(it)? as f32), action.index),
        _ => return None,
    })
}

fn header<T>(control: T, index: u16) -> CommandHeaders
where
    CommandBuilder: CommandSupport<T>,
{
    CommandBuilder::single_header_u16(control, index)
}

fn refusal(cause: CommandError) -> Refusal {
    match cause {
        CommandError::Response(CommandResponseError::BadStatus(status)) => {
            Refusal::DeviceRefused(format!("status {}, {status:?}", status.as_u8()))
        }
        CommandError::Task(cause @ TaskError::RejectedByIin2(_)) => {
            Refusal::DeviceRefused(cause.to_string())
        }
        cause => Refusal::OutcomeUnknown(cause.to_string()),
    }
}
