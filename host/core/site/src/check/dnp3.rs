//! Rules for the DNP3 outstation and its points.

use vigie_model::{Dnp3Type, PointKind};

use super::{Checker, Path, masters, tls};
use crate::{DeviceLink, Dnp3, Dnp3Master, Dnp3Point};

/// The link addresses above this one are reserved.
const LAST_ADDRESS: u16 = 65_519;

pub fn outstation(check: &mut Checker<'_>, dnp3: &Dnp3) {
    let at = Path::new("dnp3");
    let uses_tcp = dnp3.masters.iter().any(|master| master.serial.is_none());
    match dnp3.listen {
        Some(address) if uses_tcp => check.listen(&at.key("listen"), address),
        None if uses_tcp => {
            let remedy = "Add `listen = \"ADDRESS:20000\"`.";
            check.fault(&at, "`listen` is missing, and a master uses TCP", remedy);
        }
        _ => {
            for key in ["listen", "tls"] {
                check.only_for(&at.key(key), "masters that use TCP");
            }
        }
    }
    check.range(&at.key("address"), dnp3.address, 0..=LAST_ADDRESS);
    check.range(&at.key("fragment_octets"), dnp3.fragment_octets, Dnp3::SMALLEST_FRAGMENT..=2048);
    check.range(&at.key("silence_s"), dnp3.silence_s, 1..=3600);
    check.range(&at.key("confirm_timeout_ms"), dnp3.confirm_timeout_ms, 100..=60_000);
    if !dnp3.unsolicited {
        check.only_for(&at.key("unsolicited_retries"), "`unsolicited = true`");
    }
    let list = at.key("master");
    let summaries = Vec::from_iter(dnp3.masters.iter().map(Dnp3Master::summary));
    masters(check, &list, &summaries);
    tls::server(check, "dnp3", dnp3.tls.as_ref(), &summaries);
    for (index, master) in dnp3.masters.iter().enumerate() {
        link(check, &list.item(index), master);
        let at = list.item(index).key("address");
        check.range(&at, master.address, 0..=LAST_ADDRESS);
        if master.address == dnp3.address {
            check.fault(
                &at,
                "the master has the outstation's link address",
                "Change one of the two.",
            );
        }
    }
}

fn link(check: &mut Checker<'_>, at: &Path, master: &Dnp3Master) {
    if let Some(rate) = master.link_bit_s {
        check.range(&at.key("link_bit_s"), rate, 1_200..=1_000_000_000);
    }
    let Some(line) = &master.serial else { return };
    for key in ["allow", "newcomer"] {
        check.only_for(&at.key(key), "a master that uses TCP");
    }
    let at = at.key("serial");
    check.claim(&at.key("port"), format!("the serial port {}", line.port.display()));
    let shares_port = |link: &DeviceLink| matches!(link, DeviceLink::ModbusRtu(rtu) if rtu.serial.port == line.port);
    if let Some(device) = check.site.devices.iter().find(|device| shares_port(&device.link)) {
        let problem = format!("the device `{}` is on this port", device.name);
        check.fault(&at.key("port"), problem, "Give the master a line of its own.");
    }
    check.range(&at.key("baud"), line.baud, 1_200..=921_600);
    check.range(&at.key("stop_bits"), line.stop_bits, 1..=2);
}

pub fn point(check: &mut Checker<'_>, at: &Path, point: &Dnp3Point, kind: PointKind) {
    let group = Dnp3Type::from(kind).name();
    check.claim(&at.key("index"), format!("DNP3 {group} {}", point.index));
    if let Some(class) = point.class {
        check.range(&at.key("class"), class, 0..=3);
    }
    check.factor(&at.key("scale"), point.scale);
}
