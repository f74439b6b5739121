//! Devices' points, and the points that are computed from them.

#![allow(clippy::unwrap_used)]

mod commands;
mod devices;
mod formulas;
mod groups;
mod harness;
mod lab;
