//! Rules for the unit's clock.

use super::{Checker, Path};
use crate::{IrigFormat, Time};

/// What the address of a Unix socket holds.
const LONGEST_SOCKET_PATH: usize = 107;

pub fn time(check: &mut Checker<'_>, time: &Time) {
    let at = Path::new("time");
    check.range(&at.key("cable_delay_ns"), time.cable_delay_ns, 0..=1_000_000);
    check.range(&at.key("holdover_s"), time.holdover_s, 0..=86_400);
    check.range(&at.key("master_valid_s"), time.master_valid_s, 1..=604_800);
    if time.zone.is_some() && matches!(time.irig, IrigFormat::None | IrigFormat::B004) {
        check.fault(
            &at.key("zone"),
            "a zone is only for B002, B003 and B007, whose frames carry no offset",
            "Remove `zone`.",
        );
    }
    let Some(socket) = &time.chrony_socket else {
        return;
    };
    if !socket.is_absolute() || socket.as_os_str().len() > LONGEST_SOCKET_PATH {
        check.fault(
            &at.key("chrony_socket"),
            "this cannot be the path of chrony's socket",
            format!("Give an absolute path of at most {LONGEST_SOCKET_PATH} bytes."),
        );
    }
    if time.irig == IrigFormat::None {
        check.fault(
            &at.key("chrony_socket"),
            "there is no IRIG-B time to offer to chrony",
            "Set `irig`, or remove `chrony_socket`.",
        );
    }
    if time.ntp == Some(true) {
        check.fault(
            &at.key("ntp"),
            "a system clock that follows this unit's IRIG-B is not a second source",
            "Remove `ntp` or `chrony_socket`.",
        );
    }
}
