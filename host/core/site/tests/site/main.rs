//! Site files, as an engineer writes and mistypes them.

#![allow(clippy::unwrap_used)]

mod defaults;
mod files;
mod harness;
mod network;
mod pieces;
mod rules;
mod standard;
mod templates;
mod typing;
