//! The Verilated fabric and the signal generators for its pins.
