//! Rules for the points that are read from the plant's devices.

use vigie_model::PointKind;

use super::{Checker, Path, devices};
use crate::{DeviceLink, Iec104Source, ModbusSource, ModbusType, Source};

/// `at` is the point's `source`.
pub fn source(check: &mut Checker<'_>, at: &Path, source: &Source) {
    let (key, name) = match source {
        Source::Modbus(source) => {
            modbus(check, &at.key("modbus"), source);
            ("modbus", &source.device)
        }
        Source::Iec104(source) => {
            iec104(check, &at.key("iec104"), source);
            ("iec104", &source.device)
        }
        Source::Dnp3(source) => {
            scale(check, &at.key("dnp3"), source.kind, source.scale);
            ("dnp3", &source.device)
        }
        _ => return,
    };
    devices::speaks(check, &at.key(key), name, ("source", key));
}

fn scale(check: &mut Checker<'_>, at: &Path, kind: PointKind, scale: f64) {
    match kind {
        PointKind::Analog => check.factor(&at.key("scale"), scale),
        _ => check.only_for(&at.key("scale"), "measurements"),
    }
}

fn iec104(check: &mut Checker<'_>, at: &Path, source: &Iec104Source) {
    scale(check, at, source.kind, source.scale);
    devices::object_address(check, at, source.ioa);
    match source.kind {
        PointKind::Single => check.range(&at.key("bit"), source.bit.unwrap_or(0), 0..=31),
        _ => check.only_for(&at.key("bit"), "the kind `single`"),
    }
    if source.kind != PointKind::Analog {
        check.only_for(&at.key("elapsed"), "the kind `analog`");
    }
}

fn modbus(check: &mut Checker<'_>, at: &Path, source: &ModbusSource) {
    modbus_kind(check, at, source);
    modbus_scale(check, at, source);
    if source.encoding != ModbusType::Bit {
        check.only_for(&at.key("invert"), "the type `bit`");
    }
    match (source.table.holds_bits(), source.encoding) {
        (false, ModbusType::Bit) => check.range(&at.key("bit"), source.bit, 0..=15),
        (false, ModbusType::Double) => check.range(&at.key("bit"), source.bit, 0..=14),
        _ => check.only_for(&at.key("bit"), "a `bit` or a `double` in a register"),
    }
    if source.table.holds_bits() {
        check.only_for(&at.key("order"), "registers");
        check.only_for(&at.key("no_value"), "registers");
        if !source.encoding.is_state() {
            let remedy = "Give the type `bit` or `double`, or the table `input` or `holding`.";
            check.fault(&at.key("type"), "a table of bits holds no numbers", remedy);
        }
    }
    if source.no_value.iter().any(|pattern| pattern.within(source.width()).is_none()) {
        let remedy = format!("Give patterns of {} bits, or another type.", 16 * source.width());
        check.fault(&at.key("no_value"), "this pattern can never be read", remedy);
    }
    check.range(&at.key("address"), source.address, 0..=u16::MAX - (source.width() - 1));
}

fn modbus_kind(check: &mut Checker<'_>, at: &Path, source: &ModbusSource) {
    use ModbusType::*;
    let suits = match source.kind {
        Some(PointKind::Single | PointKind::Double) => {
            source.encoding.is_state() || !source.on.is_empty()
        }
        Some(PointKind::Bitstring) => matches!(source.encoding, U16 | U32),
        _ => true,
    };
    if !suits || source.kind.is_some_and(|given| given != source.kind()) {
        let remedy = "A `bitstring` is a `u16` or a `u32`, and a `counter` or a `step` is any \
                      number. A status is a `bit`, a `double`, or a whole number with `on`.";
        check.fault(&at.key("kind"), "this source cannot give that kind of point", remedy);
    }
    if source.on.is_empty() {
        check.only_for(&at.key("off"), "a source with `on`");
    }
    for (key, numbers) in [("on", &source.on), ("off", &source.off)] {
        let held = source.encoding.number();
        if matches!(source.encoding, Bit | Double | Counter | F32 | F64) {
            check.only_for(&at.key(key), "a type that holds a whole number");
        } else if held.is_some_and(|held| numbers.iter().any(|it| held.fit(*it as f64).is_none())) {
            let remedy = "Give numbers that the type holds, or another type.";
            check.fault(&at.key(key), "this number can never be read", remedy);
        }
    }
    if let Some(both) = source.off.iter().find(|number| source.on.contains(number)) {
        check.fault(&at.key("off"), format!("{both} means ON too"), "Keep it in one list.");
    }
}

fn modbus_scale(check: &mut Checker<'_>, at: &Path, source: &ModbusSource) {
    if !matches!(source.kind(), PointKind::Analog | PointKind::Counter | PointKind::Step) {
        for key in ["scale", "offset", "scale_register"] {
            check.only_for(&at.key(key), "measurements, counters and step positions");
        }
        return;
    }
    check.factor(&at.key("scale"), source.scale);
    devices::offset(check, at, source.offset);
    let Some(register) = source.scale_register else { return };
    let most = match check.device(&at.key("device"), &source.device).map(|device| &device.link) {
        Some(DeviceLink::ModbusTcp(link)) => link.max_registers,
        Some(DeviceLink::ModbusRtu(link)) => link.max_registers,
        _ => return,
    };
    let at = at.key("scale_register");
    if register.checked_sub(source.address).is_some_and(|past| past < source.width()) {
        check.fault(&at, "this register is a part of the value", "Give the scale's own address.");
    } else if source.extent().len() > most.into() {
        let problem = format!("one read of {most} registers cannot bring the value and its scale");
        check.fault(&at, problem, "Check both addresses, and the device's `max_registers`.");
    }
}
