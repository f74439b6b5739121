//! Rules for commands that are passed on to the plant's devices.

use super::{Checker, Path, devices};
use crate::{Dnp3Action, Dnp3CommandKind, Iec104Action, ModbusAction, ModbusTable, ModbusType};

pub fn modbus(check: &mut Checker<'_>, at: &Path, action: &ModbusAction) {
    devices::speaks(check, at, &action.device, ("action", "modbus"));
    let (table, encoding) = (action.table(), action.encoding);
    if matches!(table, ModbusTable::Discrete | ModbusTable::Input) {
        check.fault(&at.key("table"), "this table cannot be written", "Give `coil` or `holding`.");
    } else if table.holds_bits() && !encoding.is_state() {
        let remedy = "Give the type `bit` or `double`, or the table `holding`.";
        check.fault(&at.key("type"), "a coil holds no number", remedy);
    }
    check.range(&at.key("address"), action.address, 0..=u16::MAX - (encoding.width(table) - 1));
    if table.holds_bits() {
        check.only_for(&at.key("order"), "registers");
    }
    if encoding != ModbusType::Bit {
        check.only_for(&at.key("invert"), "the type `bit`");
    }
    for (key, given) in [("on", action.on), ("off", action.off)] {
        match encoding.number() {
            None => check.only_for(&at.key(key), "a type that holds a number"),
            Some(_) if action.on.is_none() => check.only_for(&at.key(key), "an action with `on`"),
            Some(number) if given.is_some_and(|given| number.fit(given) != Some(given)) => {
                let remedy = "Give a number that the type holds, or another type.";
                check.fault(&at.key(key), "this number cannot be written", remedy);
            }
            Some(_) => {}
        }
    }
    let is_set_point = !encoding.is_state() && action.on.is_none();
    scale(check, at, is_set_point, action.scale);
    if is_set_point {
        devices::offset(check, at, action.offset);
    } else {
        check.only_for(&at.key("offset"), "set points");
    }
}

pub fn iec104(check: &mut Checker<'_>, at: &Path, action: &Iec104Action) {
    devices::speaks(check, at, &action.device, ("action", "iec104"));
    devices::object_address(check, at, action.ioa);
    scale(check, at, action.kind.is_set_point(), action.scale);
}

pub fn dnp3(check: &mut Checker<'_>, at: &Path, action: &Dnp3Action) {
    devices::speaks(check, at, &action.device, ("action", "dnp3"));
    scale(check, at, action.kind.number().is_some(), action.scale);
    if !matches!(action.kind, Dnp3CommandKind::Double | Dnp3CommandKind::Pulse) {
        check.only_for(&at.key("duration_ms"), "the kinds `double` and `pulse`");
    }
}

fn scale(check: &mut Checker<'_>, at: &Path, is_set_point: bool, scale: f64) {
    match is_set_point {
        true => check.factor(&at.key("scale"), scale),
        false => check.only_for(&at.key("scale"), "set points"),
    }
}
