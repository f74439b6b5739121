//! Points, events and commands, as every host crate sees them.

mod acquired;
mod address;
mod conditions;
mod dnp3;
mod event;
mod fingerprint;
mod lab;
pub mod network;
mod point;
mod request;
mod step;
mod time;

pub use acquired::{DeviceId, LATE_READING, Reading, ReadingKind, Report};
pub use address::{CommonAddress, Ioa, Trigger};
pub use conditions::Conditions;
pub use dnp3::{Dnp3Input, Dnp3Object, Dnp3Type};
pub use event::{Backlog, Cause, DisarmReason, Ending, Entry, Event, EventSeq, InitCause};
pub use fingerprint::Fingerprint;
pub use lab::{Forcing, Indications, LabOrder, LabRefusal, TestMode, flag_names};
pub use point::{Double, PointId, PointKind, Quality, Sample, Update, Value};
pub use request::{CommandId, CommandValue, Origin, Refusal, Request, ServiceOrder, TargetId};
pub use step::StepPosition;
pub use time::{Stamp, TimeSource};
