//! The hub, on a real journal.

#![allow(clippy::unwrap_used)]

mod cursors;
mod damage;
mod harness;
mod requests;
mod retention;
mod stalls;
mod updates;
