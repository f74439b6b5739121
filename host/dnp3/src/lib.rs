//! The DNP3 outstation, on the dnp3 crate.
