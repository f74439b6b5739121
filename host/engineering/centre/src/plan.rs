//! The addresses that GRTN DRRPX02039 fixes for every unit.

use vigie_model::Ioa;

const fn ioa(address: u32) -> Ioa {
    let [low, middle, high, _] = address.to_le_bytes();
    Ioa::from_octets([low, middle, high])
}

/// Where loads 1 to 4 are armed.
pub const ARM_LOAD: [Ioa; 4] = [ioa(0x0E_0006), ioa(0x0E_000D), ioa(0x0E_0017), ioa(0x0E_0021)];
/// Where the test relay is armed.
pub const ARM_TEST: Ioa = ioa(0x0E_0007);
/// The command that closes the test relay.
pub const TEST: Ioa = ioa(0x07_0003);
/// The test relay's feedback.
pub const TEST_DONE: Ioa = ioa(0x00_0012);
