//! The alarm state machine, free of I/O.
//!
//! A [`Machine`] takes points' changes and operators' actions, and gives the [`Message`]s that they
//! add to the list of events. It holds the lists of alarms and of states.

mod adjustment;
mod evaluate;
mod machine;
mod message;
mod notes;
mod record;
mod sessions;
mod settings;
mod stacks;
mod states;
mod words;

pub use adjustment::Adjustment;
pub use machine::{Actor, Machine, Output, Refused, Stored};
pub use message::{Message, Origin, Phase, Row, Validity};
pub use record::Record;
pub use sessions::{Sessions, Visit, Visitor};
pub use settings::{Look, Looks, Overrides, Settings, SignalOverrides, Tone};
pub use words::{Word, standard_priority};
