//! Typed drivers for Vigie's FPGA fabric.
//!
//! A [`Fabric`] wraps a [`bus::Bus`] and lends one small driver for each block. The fabric holds all
//! the state: a program may be killed between any two register accesses, and its successor can
//! write the same settings again and carry on.
//!
//! ```
//! use vigie_sdk::{Error, Fabric, bus::Bus};
//!
//! fn print_records<B: Bus>(fabric: &Fabric<B>) -> Result<(), Error<B::Error>> {
//!     let ring = fabric.ring();
//!     let snapshot = ring.snapshot()?;
//!     for record in ring.records(snapshot.tail, snapshot.head)? {
//!         println!("{:?}", record?);
//!     }
//!     ring.release(snapshot.head)
//! }
//! ```
//!
//! Without the `std` feature the crate needs neither the standard library nor an allocator.
#![cfg_attr(not(feature = "std"), no_std)]

pub mod bus;
pub mod cells;
pub mod inputs;
pub mod interrupts;
pub mod irig;
pub mod matcher;
pub mod relays;
pub mod ring;
pub mod watchdog;

mod access;
mod error;
mod fabric;
#[allow(unsafe_code, dead_code, unused_imports, clippy::all, clippy::restriction)]
#[rustfmt::skip]
mod registers;
mod types;

pub use error::Error;
pub use fabric::{Fabric, Identity};
pub use types::{Cell, CellSet, Input, InputSet, Ioa, Relay, RelaySet, Sequence, Target, Ticks};
