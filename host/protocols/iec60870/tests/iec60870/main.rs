//! The core, from the codec up to a whole session.
//!
//! Frames are in hexadecimal. An ASDU reads: type, structure, cause, originator, common address,
//! then each object's address, element and time tag.

mod arming;
mod capture;
mod clock;
mod codec;
mod commands;
mod events;
mod harness;
mod interrogation;
mod link;
mod measurements;
mod properties;
mod refusals;
mod time_tags;
