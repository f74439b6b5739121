//! The state machine, against NTI-TEL-S-019.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod acknowledging;
mod harness;
mod settings;
mod standard;
mod validity;
