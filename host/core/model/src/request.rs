//! What masters ask of the command gate, and why it refuses.

use std::fmt;

use jiff::SignedDuration;

use crate::{Double, Trigger};

/// A command's place in the site file's list.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct CommandId(pub usize);

/// A row of the arming matrix: a load, or the test relay.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct TargetId(pub u8);

impl TargetId {
    /// How many loads a unit sheds. They take the first rows.
    pub const LOADS: u8 = 4;
    /// The test relay's row.
    pub const TEST: Self = Self(Self::LOADS);
}

/// Who asks.
#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub struct Origin {
    /// The master's name in the site file, or an operator's account.
    pub master: String,
    /// The connection that it asks on. A selection belongs to one connection.
    pub peer: String,
    /// Whether it is someone at the console, whose role the console has checked.
    pub is_operator: bool,
}

impl Origin {
    /// A master, on one of its connections.
    pub fn master(name: &str, peer: String) -> Self {
        Self { master: name.to_owned(), peer, is_operator: false }
    }

    /// Someone at the console, in one of their sessions.
    pub fn operator(name: &str, session: String) -> Self {
        Self { is_operator: true, ..Self::master(name, session) }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", self.master, self.peer)
    }
}

/// An order to the unit as a whole.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum ServiceOrder {
    /// Disarm everything, clear the latched faults and return to service. Blocks stay.
    GeneralReset,
    /// Stop reading the plant.
    StopAcquisition,
    /// Disarm everything and refuse commands.
    OutOfService,
    /// Read the plant and take commands again.
    InService,
}

impl fmt::Display for ServiceOrder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::GeneralReset => "general reset",
            Self::StopAcquisition => "stop acquisition",
            Self::OutOfService => "go out of service",
            Self::InService => "return to service",
        })
    }
}

/// What a command is to bring about.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CommandValue {
    /// ON, close or higher; or else OFF, open or lower.
    State(bool),
    /// A number in engineering units.
    SetPoint(f64),
}

impl CommandValue {
    /// The set point that was meant by a number sent in single precision: 0.1, and not
    /// 0.100000001, which a limit of 0.1 would refuse.
    pub fn from_f32(sent: f32) -> Self {
        Self::SetPoint(sent.to_string().parse().unwrap_or(sent.into()))
    }
}

impl From<bool> for CommandValue {
    fn from(on: bool) -> Self {
        Self::State(on)
    }
}

impl fmt::Display for CommandValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::State(on) => Double::from(*on).fmt(f),
            Self::SetPoint(value) => value.fmt(f),
        }
    }
}

/// What a master asks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Request {
    /// Reserve a command for an execute to the same value.
    Select(CommandId, CommandValue),
    /// Give up a selection.
    Deselect(CommandId),
    /// Carry out a command.
    Execute(CommandId, CommandValue),
    /// Arm a target, or renew its arming.
    Arm(TargetId, Trigger),
    /// End an arming.
    Disarm(TargetId, Trigger),
    /// See [`ServiceOrder`].
    Service(ServiceOrder),
    /// Move the clock by this much.
    AdjustClock(SignedDuration),
}

/// Why a request was not carried out. Each reads as the end of "refused, because ...".
#[derive(Clone, Debug, Eq, PartialEq, thiserror::Error)]
#[expect(missing_docs, reason = "the messages are the documentation")]
pub enum Refusal {
    #[error("the site file does not let this master give commands")]
    NotPermitted,
    #[error("the unit is under local control")]
    Local,
    #[error("the authority to command lies elsewhere, or is not known")]
    NoAuthority,
    #[error("the unit is out of service")]
    OutOfService,
    #[error("the command's blocking point is set or not valid")]
    Blocked,
    #[error("the interlock \"{0}\" does not hold")]
    Interlocked(String),
    #[error("the interlock \"{condition}\" rests on `{point}`, which is not valid or is changing")]
    InterlockInDoubt { condition: String, point: String },
    #[error("the command is not selected")]
    NotSelected,
    #[error("another master has selected the command")]
    SelectedByAnother,
    #[error("it does not match the selection, which is now cancelled")]
    Mismatch,
    #[error("the command has no such state")]
    NoSuchState,
    #[error("the site file has no such command or load")]
    Unknown,
    #[error("the relay is still operating")]
    Busy,
    #[error("the load's row of the arming matrix is full")]
    MatrixFull,
    #[error("no listener can have that address")]
    ImpossibleListener,
    #[error("the fabric does not answer")]
    FabricLost,
    #[error("a better time source is healthy")]
    BetterTimeSource,
    #[error("the value is not a number within the command's range")]
    OutOfRange,
    #[error("the value does not fit what the device takes")]
    DoesNotFit,
    #[error("it could not be carried out within `command_timeout_ms`")]
    Expired,
    #[error("it may have waited unread, so its time is out of date")]
    OutOfDate,
    #[error("the connection on which it was asked has ended")]
    HungUp,
    #[error("too many requests are waiting")]
    Flooded,
    #[error("the engine has stopped turning")]
    Stalled,
    #[error("the device cannot be reached")]
    DeviceFailed,
    #[error("the device has yet to answer the last command")]
    DeviceBusy,
    #[error("the device refuses it: {0}")]
    DeviceRefused(String),
    #[error("it was sent, and its outcome is unknown: {0}")]
    OutcomeUnknown(String),
    #[error("the appliance is stopping")]
    Stopping,
}
