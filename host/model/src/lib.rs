//! Points, events and commands, as every host crate sees them.
