//! What the cases share: octets, a site, a plant in memory, and a master.

pub mod end;
mod master;
mod plant;

use std::time::Duration;

use jiff::Timestamp;
use vigie_iec60870::{Apdu, Asdu};
use vigie_model::{CommonAddress, Ioa, Stamp, TimeSource, Trigger};

pub use master::{Master, Setup};

pub const MILLISECOND: Duration = Duration::from_millis(1);
pub const SECOND: Duration = Duration::from_secs(1);

/// What the unit's clock reads at first. Its tag is `C076140A2F0118`.
pub const NOW: &str = "2024-01-15T10:20:30.400Z";

pub fn octets(text: &str) -> Vec<u8> {
    hex::decode(text.replace(' ', "")).expect("hexadecimal")
}

pub fn frame(text: &str) -> Apdu {
    let decoded = Apdu::decode(&octets(text)).expect("a well-formed frame");
    decoded.expect("a whole frame").0
}

pub fn asdu(text: &str) -> Asdu {
    Asdu::decode(&octets(text)).expect("a well-formed ASDU")
}

pub fn encoded(asdu: &Asdu) -> Vec<u8> {
    let mut out = Vec::new();
    asdu.encode(&mut out);
    out
}

#[track_caller]
pub fn assert_octets(actual: impl IntoIterator<Item = Vec<u8>>, expected: &[&str]) {
    let actual: Vec<_> = actual.into_iter().map(hex::encode_upper).collect();
    let expected: Vec<_> = expected.iter().map(|text| text.replace(' ', "")).collect();
    assert_eq!(actual, expected);
}

pub fn ioa(address: u32) -> Ioa {
    address.try_into().expect("24 bits")
}

pub fn instant(text: &str) -> Timestamp {
    text.parse().expect("an instant")
}

pub fn stamp(text: &str, source: TimeSource) -> Stamp {
    Stamp { utc: instant(text), source }
}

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
