//! The Vigie telecontrol appliance.
fn main() {}
