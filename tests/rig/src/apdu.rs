//! The IEC 60870-5-104 messages that a listener multicasts.

/// TESTFR act, which an idle listener sends to show that it is alive.
pub const TESTFR_ACT: [u8; 6] = [0x68, 0x04, 0x43, 0x00, 0x00, 0x00];

/// A single point in an I-format APDU. [`Signal::new`] sheds; change a field to make one that must not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signal {
    /// The send counter, below 32,768.
    pub sequence: u16,
    /// The type identification; 1 is a single point.
    pub type_id: u8,
    /// 3 is spontaneous and 2 a repeat. 0x40 adds the negative flag and 0x80 the test flag.
    pub cause: u8,
    /// The originator address.
    pub originator: u8,
    /// The listener's common address.
    pub common_address: u16,
    /// The event's information object address, of 24 bits.
    pub ioa: u32,
    /// Bit 0 is ON. 0x10 is blocked, 0x20 substituted, 0x40 not topical and 0x80 invalid.
    pub siq: u8,
}

impl Signal {
    /// A spontaneous, valid ON.
    pub const fn new(common_address: u16, ioa: u32) -> Self {
        Self { sequence: 0, type_id: 1, cause: 3, originator: 0, common_address, ioa, siq: 0x01 }
    }

    /// The whole APDU.
    pub fn to_bytes(&self) -> Vec<u8> {
        let one_object = 1;
        let mut asdu = vec![self.type_id, one_object, self.cause, self.originator];
        asdu.extend(self.common_address.to_le_bytes());
        asdu.extend(&self.ioa.to_le_bytes()[..3]);
        asdu.push(self.siq);
        information(self.sequence, &asdu)
    }
}

/// Wraps any ASDU in an I-format APDU. Panics if the length octet cannot hold it.
pub fn information(sequence: u16, asdu: &[u8]) -> Vec<u8> {
    let length = u8::try_from(asdu.len() + 4).expect("the ASDU fits an APDU");
    let [low, high] = (sequence << 1).to_le_bytes();
    [&[0x68, length, low, high, 0, 0], asdu].concat()
}
