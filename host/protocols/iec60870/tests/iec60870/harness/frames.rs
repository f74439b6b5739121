//! Frames and times from text. The tests of `vigie-iec104-server` use this file too.

use std::time::Duration;

use jiff::Timestamp;
use vigie_iec60870::{Apdu, Asdu};
use vigie_model::{Ioa, Stamp, TimeSource};

pub const STARTDT_ACT: &str = "68 04 07000000";
pub const STARTDT_CON: &str = "68 04 0B000000";
pub const STOPDT_ACT: &str = "68 04 13000000";
pub const STOPDT_CON: &str = "68 04 23000000";
pub const TESTFR_ACT: &str = "68 04 43000000";
pub const TESTFR_CON: &str = "68 04 83000000";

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

/// Each type, with the bits that have a meaning in each octet of its element and tag.
pub fn layouts() -> Vec<(u8, Vec<u8>)> {
    let twins: [(u8, u8, &[u8]); 10] = [
        (5, 32, &[0xFF, 0xF1]),
        (7, 33, &[0xFF, 0xFF, 0xFF, 0xFF, 0xF1]),
        (1, 30, &[0xF1]),
        (3, 31, &[0xF3]),
        (9, 34, &[0xFF, 0xFF, 0xF1]),
        (11, 35, &[0xFF, 0xFF, 0xF1]),
        (13, 36, &[0xFF, 0xFF, 0xFF, 0xFF, 0xF1]),
        (15, 37, &[0xFF, 0xFF, 0xFF, 0xFF, 0x9F]),
        (45, 58, &[0xFD]),
        (46, 59, &[0xFF]),
    ];
    let twins = twins.into_iter().flat_map(|(plain, tagged, bits)| {
        [(plain, bits.to_vec()), (tagged, [bits, &[0xFF; 7]].concat())]
    });
    let others = [(51, 4), (70, 1), (100, 1), (101, 1), (102, 0), (103, 7), (105, 1), (107, 9)];
    twins.chain(others.map(|(id, length)| (id, vec![0xFF; length]))).collect()
}
