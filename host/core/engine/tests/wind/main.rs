//! Statistics and farm quantities, from a device's readings to what masters are told.

mod available_power;
mod clock;
mod farm;
mod harness;
mod rules;
mod statistics;
mod status_tables;
