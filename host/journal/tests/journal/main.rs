//! The journal, on real files.

#![allow(clippy::unwrap_used)]

mod harness;
mod opening;
mod storing;
