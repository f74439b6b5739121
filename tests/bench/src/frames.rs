//! A listener's frames, by the key that they name.

use vigie_rig::apdu::{Signal, information};
use vigie_rig::ethernet::UdpFrame;
use vigie_sdk::cells::Key;

/// A valid ON.
pub const ON: u8 = 0x01;
/// A valid OFF.
pub const OFF: u8 = 0x00;
/// The most objects that an ASDU holds with SQ=0.
pub const MAX_SEPARATE: usize = 60;
/// The most objects that an ASDU holds with SQ=1.
pub const MAX_SEQUENCE: usize = 127;

/// The APDU that trips `key`.
pub fn signal(key: Key) -> Signal {
    Signal::new(key.common_address, key.ioa.get())
}

/// The datagram that trips `key`.
pub fn datagram(key: Key) -> UdpFrame {
    UdpFrame::new(key.listener, signal(key).to_bytes())
}

/// The frame that trips `key`.
pub fn trip(key: Key) -> Vec<u8> {
    datagram(key).to_bytes()
}

/// Objects with an address each (SQ=0), from the station of `key`.
pub fn separate(key: Key, objects: &[(u32, u8)]) -> UdpFrame {
    let body = objects.iter().flat_map(|&(ioa, value)| {
        let [low, middle, high, _] = ioa.to_le_bytes();
        [low, middle, high, value]
    });
    single_points(key, objects.len() as u8, body)
}

/// Objects at consecutive addresses (SQ=1), from the station of `key`.
pub fn sequence(key: Key, first_ioa: u32, values: &[u8]) -> UdpFrame {
    let address = first_ioa.to_le_bytes().into_iter().take(3);
    single_points(key, 0x80 | values.len() as u8, address.chain(values.iter().copied()))
}

fn single_points(key: Key, qualifier: u8, body: impl Iterator<Item = u8>) -> UdpFrame {
    let [station, region] = key.common_address.to_le_bytes();
    let asdu: Vec<_> = [1, qualifier, 3, 0, station, region].into_iter().chain(body).collect();
    UdpFrame::new(key.listener, information(0, &asdu))
}
