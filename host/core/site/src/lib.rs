//! Reads and checks the site file.
//!
//! A [`Site`] that [`load`] or [`parse`] returns is whole: every name that it refers to exists,
//! and no address, input or relay has two uses.

mod check;
mod condition;
mod dependencies;
mod diff;
mod document;
mod fault;
mod parse;
mod read;
mod settings;
mod signal;
mod standard;
mod template;

pub use condition::{Comparison, Condition};
pub use dependencies::Dependencies;
pub use fault::{Fault, Rejection};
pub use parse::{FORMAT_VERSION, Review, parse, review};
pub use read::{LoadError, MAX_FILE_BYTES, load, read};
pub use settings::*;
pub use signal::Signal;
pub use standard::{Cell, StandardSignal};
