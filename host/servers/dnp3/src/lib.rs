//! The one adapter of the dnp3 crate, whose types go no further.
//!
//! The outstation ([`serve`]) answers control centres. The [`driver`] is the master of the plant's
//! outstations.

pub mod driver;
mod outstation;

pub use outstation::serve;
