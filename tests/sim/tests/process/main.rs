//! `vigie-sim` as its users meet it: a process, its commands and its socket.
#![allow(clippy::unwrap_used, reason = "all of this is test code")]

mod bus;
mod commands;
mod fabric;
mod harness;
mod life_cycle;
