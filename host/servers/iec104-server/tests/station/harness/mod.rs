//! What the cases share: octets, a site, a plant in memory, and a master.

#[expect(dead_code, reason = "the link's tests use the rest")]
#[path = "../../../../../protocols/iec60870/tests/iec60870/harness/frames.rs"]
mod frames;
mod master;
mod plant;

pub use frames::*;
pub use master::{Master, Setup};
use vigie_model::{CommonAddress, Trigger};

/// On the wire it is `C0000207 02010000 05040300`.
pub fn trigger() -> Trigger {
    Trigger {
        listener: [192, 0, 2, 7].into(),
        common_address: CommonAddress(0x0102),
        ioa: ioa(0x03_0405),
    }
}

/// `count` points at consecutive addresses from 0x1000, named `p0` and so on.
pub fn points(count: u32, source: &str, iec104: &str) -> String {
    let point = |index| {
        let ioa = 0x1000 + index;
        format!(
            "[[point]]\nname = 'p{index}'\nsource.{source}\niec104 = {{ ioa = {ioa}, {iec104} }}\n"
        )
    };
    (0..count).map(point).collect()
}

/// Measurements whose full scale is 100.
pub fn measurements(count: u32, iec104: &str) -> String {
    points(count, "transducer = { channel = 1, at_4ma = 0, at_20ma = 100 }", iec104)
}
