//! The one adapter of the dnp3 crate, whose types go no further.
//!
//! The outstation ([`serve`]) answers control centres. The [`Dnp3Driver`] is the master of the plant's
//! outstations.

mod driver;
mod loopback;
mod outstation;

pub use driver::Dnp3Driver;
pub use outstation::serve;
