//! The journal, on real files.

#![allow(clippy::unwrap_used)]

mod damage;
mod harness;
mod opening;
mod storing;
mod unwritable;
