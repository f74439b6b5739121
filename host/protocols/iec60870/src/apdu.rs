//! The frame on the wire: a start octet, a length, four control octets, and perhaps an ASDU.

use crate::Asdu;

const START: u8 = 0x68;
const CONTROL_OCTETS: usize = 4;
const MAX_LENGTH: u8 = 253;

/// A sequence number, which counts modulo 32,768.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub struct Seq(u16);

impl Seq {
    const MASK: u16 = 0x7FFF;

    /// The number, reduced to 15 bits.
    pub const fn new(number: u16) -> Self {
        Self(number & Self::MASK)
    }

    /// The plain number.
    pub fn get(self) -> u16 {
        self.0
    }

    /// Returns this number and moves on to the next.
    pub fn advance(&mut self) -> Self {
        std::mem::replace(self, Self::new(self.0 + 1))
    }

    /// How many steps lead from `earlier` to this number.
    pub fn since(self, earlier: Self) -> usize {
        (self.0.wrapping_sub(earlier.0) & Self::MASK).into()
    }

    fn from_octets(low: u8, high: u8) -> Self {
        Self(u16::from_le_bytes([low, high]) >> 1)
    }

    fn octets(self) -> [u8; 2] {
        (self.0 << 1).to_le_bytes()
    }
}

/// The function of an unnumbered frame.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[repr(u8)]
#[expect(missing_docs, reason = "these are the standard's own names")]
pub enum Control {
    StartDtAct = 0x07,
    StartDtCon = 0x0B,
    StopDtAct = 0x13,
    StopDtCon = 0x23,
    TestFrAct = 0x43,
    TestFrCon = 0x83,
}

impl Control {
    fn from_octet(octet: u8) -> Option<Self> {
        use Control::*;
        [StartDtAct, StartDtCon, StopDtAct, StopDtCon, TestFrAct, TestFrCon]
            .into_iter()
            .find(|control| *control as u8 == octet)
    }
}

/// Why octets are not a frame.
#[derive(Clone, Debug, Eq, PartialEq, thiserror::Error)]
#[expect(missing_docs, reason = "the messages are the documentation")]
pub enum Malformed {
    #[error("a frame starts with {0:#04X} instead of 0x68")]
    Start(u8),
    #[error("a frame has the length {0}, outside 4 to 253")]
    Length(u8),
    #[error("a frame has the control field {0:02X?}, which has no meaning")]
    Control([u8; 4]),
    #[error("an S or U frame carries data")]
    Trailer,
    #[error("an ASDU of {0} octets is shorter than its header")]
    ShortAsdu(usize),
    #[error("an ASDU of type {type_id} has {octets} octets for {count} objects")]
    Objects { type_id: u8, count: u8, octets: usize },
    #[error("a sequence of objects runs past the address 0xFFFFFF")]
    AddressOverflow,
}

/// One frame.
#[derive(Clone, Debug, PartialEq)]
pub enum Apdu {
    /// Numbered information.
    I {
        /// This frame's number.
        send: Seq,
        /// The number that the sender expects next.
        receive: Seq,
        /// The information.
        asdu: Asdu,
    },
    /// An acknowledgement: the number that the sender expects next.
    S(Seq),
    /// Unnumbered control.
    U(Control),
}

impl Apdu {
    /// Reads the frame that `octets` begins with, and gives its length. `None` asks for more.
    pub fn decode(octets: &[u8]) -> Result<Option<(Self, usize)>, Malformed> {
        let (length, rest) = match *octets {
            [] | [START] => return Ok(None),
            [START, length @ 4..=MAX_LENGTH, ref rest @ ..] => (usize::from(length), rest),
            [START, length, ..] => return Err(Malformed::Length(length)),
            [start, ..] => return Err(Malformed::Start(start)),
        };
        let Some((&control, data)) = rest.get(..length).and_then(<[u8]>::split_first_chunk) else {
            return Ok(None);
        };
        let meaningless = Malformed::Control(control);
        let apdu = match control {
            [a, b, c, d] if (a | c) & 1 == 0 => Self::I {
                send: Seq::from_octets(a, b),
                receive: Seq::from_octets(c, d),
                asdu: Asdu::decode(data)?,
            },
            [1, 0, c, d] if c & 1 == 0 => Self::S(Seq::from_octets(c, d)),
            [function, 0, 0, 0] => Self::U(Control::from_octet(function).ok_or(meaningless)?),
            _ => return Err(meaningless),
        };
        if !matches!(apdu, Self::I { .. }) && !data.is_empty() {
            return Err(Malformed::Trailer);
        }
        Ok(Some((apdu, 2 + length)))
    }

    /// Appends the frame to `out`.
    pub fn encode(&self, out: &mut Vec<u8>) {
        let begin = out.len();
        out.extend([START, CONTROL_OCTETS as u8]);
        match self {
            Self::I { send, receive, asdu } => {
                out.extend(send.octets());
                out.extend(receive.octets());
                asdu.encode(out);
                out[begin + 1] = (out.len() - begin - 2) as u8;
            }
            Self::S(receive) => out.extend([1, 0].into_iter().chain(receive.octets())),
            Self::U(control) => out.extend([*control as u8, 0, 0, 0]),
        }
    }

    /// The frame by itself.
    pub fn to_octets(&self) -> Vec<u8> {
        let mut octets = Vec::new();
        self.encode(&mut octets);
        octets
    }
}
