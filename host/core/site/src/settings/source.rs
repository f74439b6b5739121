//! Where points' values come from.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    Dnp3Source, FarmQuantity, Group, Iec104Source, ModbusSource, Statistic, Threshold, number,
};

/// Where a point's value comes from.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Source {
    /// One contact.
    Input(Contact),
    /// Two contacts.
    Double(ContactPair),
    /// The closings of one contact, counted.
    Counter(Contact),
    /// A 4–20 mA loop.
    Transducer(Transducer),
    /// Whether this relay is closed.
    Relay(u8),
    /// Whether the load of this name is blocked.
    Blocked(String),
    /// The unit's own health.
    Diagnostic(Diagnostic),
    /// A value in a Modbus device.
    Modbus(ModbusSource),
    /// A point of an IEC 104 station.
    Iec104(Iec104Source),
    /// A point of a DNP3 outstation.
    Dnp3(Dnp3Source),
    /// Whether the device of this name has failed or fallen silent.
    DeviceFailed(String),
    /// Whether the master of this name is connected. Its alarm is OFF.
    MasterLink(String),
    /// Whether any of these status points is ON.
    Or(Vec<String>),
    /// Whether all of them are.
    And(Vec<String>),
    /// Whether this status point is not ON.
    Not(String),
    /// How many of these status points are ON.
    Count(Vec<String>),
    /// The sum of these measurements.
    Sum(Vec<String>),
    /// The least of them.
    Min(Vec<String>),
    /// The greatest of them.
    Max(Vec<String>),
    /// Whether a measurement is past a limit.
    Threshold(Threshold),
    /// The result of a delayed group.
    Group(Group),
    /// How many events reached the group of this number later than its delay, since the start.
    LateEvents(u16),
    /// A statistic over each interval.
    Statistic(Statistic),
    /// A quantity of the wind farm as a whole.
    Farm(FarmQuantity),
}

impl Source {
    /// The name of the device that it is read from.
    pub fn device(&self) -> Option<&str> {
        match self {
            Self::Modbus(ModbusSource { device, .. })
            | Self::Iec104(Iec104Source { device, .. })
            | Self::Dnp3(Dnp3Source { device, .. }) => Some(device),
            _ => None,
        }
    }

    /// Whether it is read in the plant, as opposed to known or computed by the unit.
    pub fn is_acquired(&self) -> bool {
        self.device().is_some()
            || matches!(
                self,
                Self::Input(_) | Self::Double(_) | Self::Counter(_) | Self::Transducer(_)
            )
    }

    /// The points that it names as its inputs.
    pub fn operands(&self) -> &[String] {
        use Source::*;
        match self {
            Or(names) | And(names) | Count(names) | Sum(names) | Min(names) | Max(names) => names,
            Not(name)
            | Threshold(super::Threshold { of: name, .. })
            | Statistic(super::Statistic { of: name, .. }) => std::slice::from_ref(name),
            _ => &[],
        }
    }

    /// The contacts that it reads. Those of a double point come as off, then on.
    pub fn contacts(&self) -> Vec<Contact> {
        match *self {
            Self::Input(contact) | Self::Counter(contact) => vec![contact],
            Self::Double(pair) => [pair.off_pin, pair.on_pin]
                .map(|pin| Contact {
                    pin,
                    debounce_ms: pair.debounce_ms,
                    invert: pair.invert,
                    chatter: pair.chatter,
                })
                .into(),
            _ => Vec::new(),
        }
    }
}

/// A contact on one of the fabric's inputs.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Contact {
    /// The input's number.
    pub pin: u8,
    /// How long a new level must last to count.
    #[serde(default = "number::<u16, 10>")]
    pub debounce_ms: u16,
    /// Whether a low level means ON.
    #[serde(default)]
    pub invert: bool,
    /// When its changes are held back.
    pub chatter: Option<Chatter>,
}

/// The two contacts of a double point.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
pub struct ContactPair {
    /// The input that is made when open.
    pub off_pin: u8,
    /// The input that is made when closed.
    pub on_pin: u8,
    /// How long a new level must last to count.
    #[serde(default = "number::<u16, 10>")]
    pub debounce_ms: u16,
    /// Whether a low level means that a contact is made.
    #[serde(default)]
    pub invert: bool,
    /// When their changes are held back.
    pub chatter: Option<Chatter>,
    /// How long the contacts may agree before that is reported. Shorter travel is not.
    #[serde(default = "number::<u32, 200>")]
    pub travel_ms: u32,
}

/// How much change makes a contact chatter.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Chatter {
    /// How many changes a window may hold.
    pub changes: u8,
    /// The window's length.
    pub window_ms: u16,
}

/// A 4–20 mA loop with a linear scale.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Transducer {
    /// The analog channel.
    pub channel: u8,
    /// The value at 4 mA.
    pub at_4ma: f64,
    /// The value at 20 mA.
    pub at_20ma: f64,
}

/// A fact about the unit's own health.
#[derive(Clone, Copy, Debug, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Diagnostic {
    /// The fabric is lost, or a contact chatters, or both contacts of a double point are made, or
    /// the board's key cannot be read.
    SignalFailure,
    /// A transducer cannot be read.
    MeasurementFailure,
    /// The fabric is lost, or the plant did not follow a relay, or the utility's link is not at
    /// `link_mbit`.
    CommandFailure,
    /// A signal, a measurement or a device cannot be read.
    AcquisitionFailure,
    /// The clock follows the primary time source.
    Synchronised,
    /// The primary time source is configured and has failed.
    TimeSourceFailure,
    /// Events were lost in the last minute, to an overflow or to a damaged journal.
    EventsLost,
    /// The journal cannot be written, so events wait in memory; or the lists cannot be opened.
    StorageFailure,
    /// The unit was taken out of service.
    OutOfService,
    /// The board's key is at local. It is invalid without `--board`, or if the key cannot be read.
    LocalKey,
    /// The OR of the failures and of lost events.
    Anomaly,
}
