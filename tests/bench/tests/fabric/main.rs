//! The fabric's behaviour, one module for each block. One program keeps the link time down.
#![cfg(test)]

mod cells;
mod identity;
mod inputs;
mod interrupts;
mod irig;
mod matching;
mod refusals;
mod relays;
mod restarts;
mod ring;
