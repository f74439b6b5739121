//! The Verilated fabric with a simulated plant on its pins.
fn main() {}
