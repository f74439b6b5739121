//! All that the station is told beforehand.

use std::time::Duration;

use jiff::tz::TimeZone;
use vigie_model::CommonAddress;

use super::AddressMap;
use crate::{Header, Object, Packer, Parameters, TypeId};

/// The station's settings and addresses, which its sessions share.
#[derive(Debug)]
pub struct Config {
    /// The station's address.
    pub common_address: CommonAddress,
    /// Its objects' addresses.
    pub addresses: AddressMap,
    /// The link's timers and windows.
    pub link: Parameters,
    /// The largest ASDU that is sent.
    pub asdu_octets: usize,
    /// The most objects in an ASDU of points.
    pub asdu_objects: u8,
    /// The period of the cyclic points, or zero for none.
    pub cycle: Duration,
    /// The period of the background scan of status points, or zero for none.
    pub background_scan: Duration,
    /// How far a command's time tag may be from the unit's clock.
    pub command_age: Duration,
    /// Whether a command ends with an activation termination.
    pub command_termination: bool,
    /// Whether a double command does too.
    pub double_command_termination: bool,
    /// How a master sets the clock.
    pub clock_sync: ClockSync,
    /// The zone of every time tag.
    pub time_zone: TimeZone,
    /// Whether the octets of each arming element go in reverse order.
    pub reverse_elements: bool,
}

impl Config {
    /// Begins an ASDU in which each object has its address.
    pub(super) fn list(&self, header: Header, first: Object) -> Packer {
        Packer::list(header, first, self.asdu_octets).at_most(self.asdu_objects)
    }

    /// Begins an ASDU whose objects have consecutive addresses.
    pub(super) fn sequence(&self, header: Header, first: Object) -> Packer {
        Packer::sequence(header, first, self.asdu_octets).at_most(self.asdu_objects)
    }

    /// Whether an executed command of this type ends with an activation termination.
    pub(super) fn terminates(&self, type_id: TypeId) -> bool {
        let is_double = matches!(type_id, TypeId::C_DC_NA_1 | TypeId::C_DC_TA_1);
        self.command_termination && (self.double_command_termination || !is_double)
    }
}

/// How a master sets the clock.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum ClockSync {
    /// One `C_CS_NA_1` exchange, as in the standard.
    Single,
    /// Two exchanges, which measure the link's delay.
    Double,
    /// It may not.
    Off,
}
