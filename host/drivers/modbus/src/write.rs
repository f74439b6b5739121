//! From commands to writes, with functions 5, 6, 15 and 16.

use std::convert::Infallible;

use tokio_modbus::{ExceptionCode, Request, Response};
use vigie_driver::{Commands, DeviceCommand};
use vigie_model::{CommandValue, Refusal};
use vigie_site::{Action, ModbusAction, ModbusType, WordOrder};

use crate::unit::Unit;

pub async fn serve(mut commands: Commands, unit: &Unit) -> Infallible {
    loop {
        let mut command = commands.next().await;
        let outcome = write(&mut command, unit).await;
        command.end(outcome.inspect(|()| unit.written.notify_one()));
    }
}

async fn write(command: &mut DeviceCommand, unit: &Unit) -> Result<(), Refusal> {
    use ExceptionCode::{Acknowledge, GatewayTargetDevice};
    let Action::Modbus(action) = &command.settings().action else { return Err(Refusal::Unknown) };
    let (request, echo) = frames(action, command.value).ok_or(Refusal::DoesNotFit)?;
    unit.write(command, request, echo).await?.map_err(|code| {
        let cause = format!("exception {}, {code}", u8::from(code));
        // The first says that the device is still at it, and the second that it may have been reached.
        match code {
            Acknowledge | GatewayTargetDevice => Refusal::OutcomeUnknown(cause),
            _ => Refusal::DeviceRefused(cause),
        }
    })
}

/// The request, and the answer that confirms it.
pub fn frames(action: &ModbusAction, value: CommandValue) -> Option<(Request<'static>, Response)> {
    let (table, address, raw) = (action.table(), action.address, raw(action, value)?);
    let count = action.encoding.width(table);
    let bits = || Vec::from_iter((0..count).map(|place| raw >> place & 1 == 1));
    let words = || words(raw, count, action.order);
    Some(match (table.holds_bits(), count == 1 && !action.write_multiple) {
        (true, true) => (
            Request::WriteSingleCoil(address, raw == 1),
            Response::WriteSingleCoil(address, raw == 1),
        ),
        (true, false) => (
            Request::WriteMultipleCoils(address, bits().into()),
            Response::WriteMultipleCoils(address, count),
        ),
        (false, true) => (
            Request::WriteSingleRegister(address, words()[0]),
            Response::WriteSingleRegister(address, words()[0]),
        ),
        (false, false) => (
            Request::WriteMultipleRegisters(address, words().into()),
            Response::WriteMultipleRegisters(address, count),
        ),
    })
}

/// The value's bits, the least significant of which is the first coil.
fn raw(action: &ModbusAction, value: CommandValue) -> Option<u64> {
    let number = match (value, action.encoding) {
        (CommandValue::State(on), ModbusType::Bit) => return Some((on != action.invert).into()),
        (CommandValue::State(on), ModbusType::Double) => return Some(if on { 0b10 } else { 0b01 }),
        (CommandValue::State(on), _) => {
            if on {
                action.on
            } else {
                action.off
            }
        }
        (CommandValue::SetPoint(value), _) => action.raw(value),
    }?;
    Some(match action.encoding {
        ModbusType::F32 => (number as f32).to_bits().into(),
        ModbusType::F64 => number.to_bits(),
        _ => number as i128 as u64,
    })
}

fn words(raw: u64, count: u16, order: WordOrder) -> Vec<u16> {
    let mut words = Vec::from_iter((0..count).map(|place| (raw >> (16 * place)) as u16));
    if matches!(order, WordOrder::Abcd | WordOrder::Badc) {
        words.reverse();
    }
    if matches!(order, WordOrder::Badc | WordOrder::Dcba) {
        words.iter_mut().for_each(|word| *word = word.swap_bytes());
    }
    words
}
