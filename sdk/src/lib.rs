//! Typed drivers for Vigie's FPGA fabric.
#![cfg_attr(not(feature = "std"), no_std)]

pub mod bus;
