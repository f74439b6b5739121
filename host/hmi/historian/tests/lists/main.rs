//! The lists on a real hub, journal and disk.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod following;
mod harness;
mod retention;
mod views;
