//! Statistics and farm quantities, from a device's readings to what masters are told.

mod clock;
mod farm;
mod harness;
mod rules;
mod statistics;
