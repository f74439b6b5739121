//! Rules for the DNP3 outstation and its points.

use vigie_model::PointKind;

use super::{Checker, Path, masters};
use crate::{Dnp3, Dnp3Master, Dnp3Point};

/// The link addresses above this one are reserved.
const LAST_ADDRESS: u16 = 65_519;

pub fn outstation(check: &mut Checker<'_>, dnp3: &Dnp3) {
    let at = Path::new("dnp3");
    check.listen(&at.key("listen"), dnp3.listen);
    check.range(&at.key("address"), dnp3.address, 0..=LAST_ADDRESS);
    check.range(&at.key("fragment_octets"), dnp3.fragment_octets, 249..=2048);
    check.range(&at.key("silence_s"), dnp3.silence_s, 1..=3600);
    check.range(&at.key("confirm_timeout_ms"), dnp3.confirm_timeout_ms, 100..=60_000);
    let list = at.key("master");
    masters(check, &list, &dnp3.masters.iter().map(Dnp3Master::summary).collect::<Vec<_>>());
    for (index, master) in dnp3.masters.iter().enumerate() {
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

pub fn point(check: &mut Checker<'_>, at: &Path, point: &Dnp3Point, kind: PointKind) {
    let group = match kind {
        PointKind::Single | PointKind::Double => "binary input",
        PointKind::Analog => "analog input",
        PointKind::Counter => "counter",
    };
    check.claim(&at.key("index"), format!("DNP3 {group} {}", point.index));
    if let Some(class) = point.class {
        check.range(&at.key("class"), class, 0..=3);
    }
    check.factor(&at.key("scale"), point.scale);
}
