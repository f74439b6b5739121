//! Rules for the plant's devices.

use std::net::SocketAddr;

use vigie_model::{CommonAddress, Ioa};

use super::{Checker, Path};
use crate::{Device, DeviceLink, SerialLine, SetClock};

const HOUR_MS: u32 = 3_600_000;
const DAY_S: u32 = 86_400;
/// The link addresses above this one are reserved.
const LAST_DNP3_ADDRESS: u16 = 65_519;

pub fn device(check: &mut Checker<'_>, at: &Path, device: &Device) {
    check.name(&at.key("name"), "device", &device.name);
    timers(check, at, device);
    let at = at.key("link");
    match &device.link {
        DeviceLink::ModbusTcp(link) => {
            let at = at.key("modbus_tcp");
            address(check, &at, link.address);
            check.range(&at.key("unit"), link.unit, 0..=255);
            read_limits(check, &at, link.max_gap, link.max_registers);
            pace(check, &at, link.pause_ms, link.retries);
            check.range(&at.key("connect_delay_ms"), link.connect_delay_ms, 0..=60_000);
            let disagrees = |other: &DeviceLink| {
                matches!(other, DeviceLink::ModbusTcp(other) if other.share_connection && link.share_connection
                    && other.address == link.address && other.framing != link.framing)
            };
            same_line(check, &at.key("framing"), "framing", disagrees);
        }
        DeviceLink::ModbusRtu(link) => {
            let at = at.key("modbus_rtu");
            serial(check, &at.key("serial"), &link.serial);
            check.range(&at.key("unit"), link.unit, 1..=247);
            let port = link.serial.port.display();
            check.claim(&at.key("unit"), format!("unit {} of {port}", link.unit));
            read_limits(check, &at, link.max_gap, link.max_registers);
            pace(check, &at, link.pause_ms, link.retries);
            let disagrees = |other: &DeviceLink| {
                matches!(other, DeviceLink::ModbusRtu(other)
                    if other.serial.port == link.serial.port && other.echo != link.echo)
            };
            same_line(check, &at.key("echo"), "echo", disagrees);
        }
        DeviceLink::Iec104(link) => {
            let at = at.key("iec104");
            address(check, &at, link.address);
            let last = CommonAddress::BROADCAST.0 - 1;
            check.range(&at.key("common_address"), link.common_address.0, 1..=last);
            check.range(&at.key("counters_s"), link.counters_s, 1..=DAY_S);
            check.range(&at.key("interrogation_s"), link.interrogation_s, 0..=DAY_S);
            clock(check, &at, link.set_clock, link.set_clock_s);
            if link.share_connection {
                let station = format!("station {} at {}", link.common_address, link.address);
                check.claim(&at.key("common_address"), station);
            }
        }
        DeviceLink::Dnp3(link) => {
            let at = at.key("dnp3");
            address(check, &at, link.address);
            check.range(&at.key("outstation"), link.outstation, 0..=LAST_DNP3_ADDRESS);
            check.range(&at.key("master"), link.master, 0..=LAST_DNP3_ADDRESS);
            check.range(&at.key("integrity_s"), link.integrity_s, 1..=DAY_S);
            clock(check, &at, link.set_clock, link.set_clock_s);
            if link.master == link.outstation {
                let problem = format!("both ends have the link address {}", link.master);
                check.fault(&at.key("outstation"), problem, "Give another `master`.");
            }
        }
    }
}

fn timers(check: &mut Checker<'_>, at: &Path, device: &Device) {
    check.range(&at.key("poll_ms"), device.poll_ms, 10..=HOUR_MS);
    check.range(&at.key("timeout_ms"), device.timeout_ms, 10..=60_000);
    check.range(&at.key("stale_ms"), device.stale_ms, 20..=DAY_S * 1000);
    let longest_silence = device.poll_ms.saturating_add(device.timeout_ms);
    if device.stale_ms <= longest_silence {
        let problem =
            format!("a healthy device could be silent for all of `stale_ms` ({})", device.stale_ms);
        let remedy =
            format!("Give more than `poll_ms` and `timeout_ms` together: {longest_silence}.");
        check.fault(&at.key("stale_ms"), problem, remedy);
    }
}

fn address(check: &mut Checker<'_>, link: &Path, address: SocketAddr) {
    if address.port() == 0 || address.ip().is_unspecified() || address.ip().is_multicast() {
        let problem = format!("no device can be reached at {address}");
        check.fault(&link.key("address"), problem, "Give the device's own address and port.");
    }
}

fn read_limits(check: &mut Checker<'_>, link: &Path, gap: u16, registers: u16) {
    check.range(&link.key("max_gap"), gap, 0..=123);
    // The widest value takes four registers, and is never read in pieces.
    check.range(&link.key("max_registers"), registers, 4..=125);
}

fn pace(check: &mut Checker<'_>, link: &Path, pause_ms: u32, retries: u16) {
    check.range(&link.key("pause_ms"), pause_ms, 0..=10_000);
    check.range(&link.key("retries"), retries, 0..=10);
}

fn clock(check: &mut Checker<'_>, link: &Path, when: SetClock, period_s: u32) {
    match when {
        SetClock::Off => check.only_for(&link.key("set_clock_s"), "a device with `set_clock`"),
        _ => check.range(&link.key("set_clock_s"), period_s, 1..=DAY_S),
    }
}

fn same_line(
    check: &mut Checker<'_>,
    at: &Path,
    key: &str,
    disagrees: impl Fn(&DeviceLink) -> bool,
) {
    if let Some(other) = check.site.devices.iter().find(|other| disagrees(&other.link)) {
        let problem = format!("`{}` is on the same line, with another `{key}`", other.name);
        check.fault(at, problem, "Give the devices of one line the same setting.");
    }
}

fn serial(check: &mut Checker<'_>, at: &Path, line: &SerialLine) {
    check.range(&at.key("baud"), line.baud, 300..=921_600);
    check.range(&at.key("stop_bits"), line.stop_bits, 1..=2);
    let first = check.site.devices.iter().find_map(|device| match &device.link {
        DeviceLink::ModbusRtu(link) if link.serial.port == line.port => {
            Some((device, &link.serial))
        }
        _ => None,
    });
    if let Some((device, _)) = first.filter(|(_, theirs)| *theirs != line) {
        let problem = format!("`{}` gives {} other settings", device.name, line.port.display());
        check.fault(at, problem, "Give the devices of one line the same settings.");
    }
}

/// Checks the device that is named in the table `at`, which is `role.key`.
pub fn speaks(check: &mut Checker<'_>, at: &Path, name: &str, (role, key): (&str, &str)) {
    let at = at.key("device");
    let spoken = match check.device(&at, name).map(|device| &device.link) {
        Some(DeviceLink::ModbusTcp(_) | DeviceLink::ModbusRtu(_)) => "modbus",
        Some(DeviceLink::Iec104(_)) => "iec104",
        Some(DeviceLink::Dnp3(_)) => "dnp3",
        None => return,
    };
    if spoken != key {
        let remedy = format!("Use `{role}.{spoken}`, or name another device.");
        let done = if role == "source" { "read" } else { "commanded" };
        check.fault(&at, format!("`{name}` cannot be {done} with `{role}.{key}`"), remedy);
    }
}

pub fn object_address(check: &mut Checker<'_>, at: &Path, ioa: Ioa) {
    if ioa == Ioa::STATION {
        let problem = "address 0 means the whole station";
        check.fault(&at.key("ioa"), problem, "Give from 1 to 0xFFFFFF.");
    }
}

pub fn offset(check: &mut Checker<'_>, at: &Path, offset: f64) {
    if !offset.is_finite() {
        let problem = format!("`offset` cannot be {offset}");
        check.fault(&at.key("offset"), problem, "Give a finite number.");
    }
}
