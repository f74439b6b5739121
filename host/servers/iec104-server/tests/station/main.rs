//! The station of a site file, one session at a time and with no socket.
//!
//! Frames are in hexadecimal. An ASDU reads: type, structure, cause, originator, common address,
//! then each object's address, element and time tag.

mod arming;
mod clock;
mod commands;
mod config;
mod events;
mod grtn;
mod harness;
mod interrogation;
mod measurements;
mod properties;
mod refusals;
