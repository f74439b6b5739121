//! Settings of the unit's clock.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Zone;

/// `[time]`
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(default, deny_unknown_fields)]
pub struct Time {
    /// What the station clock sends.
    pub irig: IrigFormat,
    /// How the offset in a B004 frame leads to UTC.
    pub offset_convention: OffsetConvention,
    /// The sense of a B004 frame's parity cell.
    pub parity: IrigParity,
    /// The zone of frames that carry no offset.
    pub zone: Option<Zone>,
    /// How long an edge takes from the station clock to the fabric's pin.
    pub cable_delay_ns: u32,
    /// How long the oscillator is trusted without IRIG-B.
    pub holdover_s: u32,
    /// Whether the system clock counts while NTP disciplines it. It is off with `chrony_socket`.
    #[schemars(extend("default" = true))]
    pub ntp: Option<bool>,
    /// How long a time that a master set is trusted.
    pub master_valid_s: u32,
    /// The socket of a SOCK reference clock in chrony, which is offered IRIG-B time.
    pub chrony_socket: Option<PathBuf>,
}

impl Time {
    /// A system clock that follows this unit's IRIG-B is no second source.
    pub fn trusts_ntp(&self) -> bool {
        self.ntp.unwrap_or(true) && self.chrony_socket.is_none()
    }
}

impl Default for Time {
    fn default() -> Self {
        Self {
            irig: IrigFormat::None,
            offset_convention: OffsetConvention::Ieee1344,
            parity: IrigParity::Even,
            zone: None,
            cable_delay_ns: 0,
            holdover_s: 600,
            ntp: None,
            master_valid_s: 3_600,
            chrony_socket: None,
        }
    }
}

/// The fields that a frame has besides the day and the time (IRIG Standard 200).
#[derive(Clone, Copy, Debug, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
pub enum IrigFormat {
    /// The input is not used.
    #[serde(rename = "none")]
    None,
    /// Nothing more.
    B002,
    /// Seconds of the day.
    B003,
    /// The year, the control cells and seconds of the day.
    B004,
    /// The year and seconds of the day.
    B007,
}

/// The sign of the offset, on which two standards disagree.
#[derive(Clone, Copy, Debug, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
pub enum OffsetConvention {
    /// UTC is the frame's time plus the offset.
    #[serde(rename = "ieee1344")]
    Ieee1344,
    /// UTC is the frame's time less the offset.
    #[serde(rename = "c37.118")]
    C37118,
}

/// The count of ones that the parity cell completes.
#[derive(Clone, Copy, Debug, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum IrigParity {
    /// An even count.
    Even,
    /// An odd count.
    Odd,
    /// The cell is not checked.
    Ignore,
}
