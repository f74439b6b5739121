//! All that the station is told beforehand.

use std::time::Duration;

use jiff::tz::TimeZone;
use vigie_model::CommonAddress;

use super::AddressMap;
use crate::Parameters;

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
    /// The period of the cyclic points, or zero for none.
    pub cycle: Duration,
    /// The period of the background scan of status points, or zero for none.
    pub background_scan: Duration,
    /// How far a command's time tag may be from the unit's clock.
    pub command_age: Duration,
    /// Whether a command ends with an activation termination.
    pub command_termination: bool,
    /// How a master sets the clock.
    pub clock_sync: ClockSync,
    /// The zone of every time tag.
    pub time_zone: TimeZone,
    /// Whether the octets of each arming element go in reverse order.
    pub reverse_elements: bool,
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
