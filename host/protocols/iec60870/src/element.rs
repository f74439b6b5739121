//! Information elements, and the types that carry them.

use vigie_model::Double;

use crate::TimeTag;

/// A type identification.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct TypeId(pub u8);

bitflags::bitflags! {
    /// A quality descriptor.
    #[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
    pub struct Flags: u8 {
        /// Invalid.
        const IV = 0x80;
        /// Not topical.
        const NT = 0x40;
        /// Substituted.
        const SB = 0x20;
        /// Blocked.
        const BL = 0x10;
        /// Overflow, for measurements only.
        const OV = 0x01;
    }
}

/// What a command's octet holds beside the state.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub struct Order {
    /// Select, or else execute.
    pub select: bool,
    /// 0 leaves the output to the station; 1 to 3 ask for a short, a long or a lasting one.
    pub qualifier: u8,
}

impl Order {
    fn from_octet(octet: u8) -> Self {
        Self { select: octet & 0x80 != 0, qualifier: octet >> 2 & 0x1F }
    }

    fn octet(self) -> u8 {
        u8::from(self.select) << 7 | (self.qualifier & 0x1F) << 2
    }
}

/// The value of one information object.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Element {
    /// Types 1 and 30.
    Single(bool, Flags),
    /// Types 3 and 31.
    Double(Double, Flags),
    /// Types 9 and 34.
    Normalised(i16, Flags),
    /// Types 11 and 35.
    Scaled(i16, Flags),
    /// Types 13 and 36.
    Float(f32, Flags),
    /// Types 15 and 37.
    Counter {
        /// The reading.
        count: i32,
        /// Which reading it is, modulo 32.
        sequence: u8,
        /// Whether it is invalid.
        invalid: bool,
    },
    /// Types 45 and 58.
    SingleCommand(bool, Order),
    /// Types 46 and 59.
    DoubleCommand(Double, Order),
    /// Type 51, in the order of the wire.
    Bitstring([u8; 4]),
    /// Type 70, with the cause of the initialisation.
    EndOfInitialisation(u8),
    /// Type 100, with its qualifier: 20 for the station, 21 to 36 for a group.
    Interrogation(u8),
    /// Type 101, with its qualifier.
    CounterInterrogation(u8),
    /// Type 102.
    Read,
    /// Type 103. The time is the object's tag.
    ClockSync,
    /// Type 105, with its qualifier.
    Reset(u8),
    /// Type 107, with its counter.
    Test(u16),
}

/// The types that have a twin with a time tag.
const TAGGED: [(u8, u8); 8] =
    [(1, 30), (3, 31), (9, 34), (11, 35), (13, 36), (15, 37), (45, 58), (46, 59)];

impl TypeId {
    /// The same type without a time tag, and whether this one has a tag.
    fn split(self) -> (u8, bool) {
        let twin = TAGGED.iter().find(|(_, tagged)| *tagged == self.0);
        twin.map_or((self.0, matches!(self.0, 103 | 107)), |(plain, _)| (*plain, true))
    }

    /// The length of one object without its address, if the type is one that we know.
    pub(crate) fn object_octets(self) -> Option<usize> {
        let (plain, tagged) = self.split();
        let element = match plain {
            102 | 103 => 0,
            1 | 3 | 45 | 46 | 70 | 100 | 101 | 105 => 1,
            107 => 2,
            9 | 11 => 3,
            51 => 4,
            13 | 15 => 5,
            _ => return None,
        };
        Some(element + if tagged { TimeTag::OCTETS } else { 0 })
    }

    /// Whether this crate can read the type's objects.
    pub fn is_known(self) -> bool {
        self.object_octets().is_some()
    }

    /// Reads one object's octets, after its address.
    pub(crate) fn decode(self, octets: &[u8]) -> Option<(Element, Option<TimeTag>)> {
        let (plain, tagged) = self.split();
        let (octets, time) = match tagged {
            true => octets.split_last_chunk().map(|(octets, tag)| (octets, Some(TimeTag(*tag))))?,
            false => (octets, None),
        };
        let status = |octet| Flags::from_bits_truncate(octet & 0xF0);
        let double = |octet: u8| Double::from_contacts(octet & 1 != 0, octet & 2 != 0);
        let flags = Flags::from_bits_truncate;
        let element = match (plain, octets) {
            (1, &[a]) => Element::Single(a & 1 != 0, status(a)),
            (3, &[a]) => Element::Double(double(a), status(a)),
            (9, &[a, b, q]) => Element::Normalised(i16::from_le_bytes([a, b]), flags(q)),
            (11, &[a, b, q]) => Element::Scaled(i16::from_le_bytes([a, b]), flags(q)),
            (13, &[a, b, c, d, q]) => Element::Float(f32::from_le_bytes([a, b, c, d]), flags(q)),
            (15, &[a, b, c, d, q]) => Element::Counter {
                count: i32::from_le_bytes([a, b, c, d]),
                sequence: q & 0x1F,
                invalid: q & 0x80 != 0,
            },
            (45, &[a]) => Element::SingleCommand(a & 1 != 0, Order::from_octet(a)),
            (46, &[a]) => Element::DoubleCommand(double(a), Order::from_octet(a)),
            (51, &[a, b, c, d]) => Element::Bitstring([a, b, c, d]),
            (70, &[a]) => Element::EndOfInitialisation(a),
            (100, &[a]) => Element::Interrogation(a),
            (101, &[a]) => Element::CounterInterrogation(a),
            (102, []) => Element::Read,
            (103, []) => Element::ClockSync,
            (105, &[a]) => Element::Reset(a),
            (107, &[a, b]) => Element::Test(u16::from_le_bytes([a, b])),
            _ => return None,
        };
        Some((element, time))
    }
}

impl Element {
    /// The type that carries it, with a time tag if asked for and if there is such a type.
    pub fn type_id(self, tagged: bool) -> TypeId {
        let plain = match self {
            Self::Single(..) => 1,
            Self::Double(..) => 3,
            Self::Normalised(..) => 9,
            Self::Scaled(..) => 11,
            Self::Float(..) => 13,
            Self::Counter { .. } => 15,
            Self::SingleCommand(..) => 45,
            Self::DoubleCommand(..) => 46,
            Self::Bitstring(_) => 51,
            Self::EndOfInitialisation(_) => 70,
            Self::Interrogation(_) => 100,
            Self::CounterInterrogation(_) => 101,
            Self::Read => 102,
            Self::ClockSync => 103,
            Self::Reset(_) => 105,
            Self::Test(_) => 107,
        };
        let twin = TAGGED.iter().find(|(other, _)| tagged && *other == plain);
        TypeId(twin.map_or(plain, |(_, tagged)| *tagged))
    }

    pub(crate) fn encode(self, time: Option<TimeTag>, out: &mut Vec<u8>) {
        let status = |flags: Flags| (flags - Flags::OV).bits();
        let double = |state| match state {
            Double::Intermediate => 0,
            Double::Off => 1,
            Double::On => 2,
            Double::Faulty => 3,
        };
        let mut put = |value: &[u8], last: u8| out.extend(value.iter().chain([&last]));
        match self {
            Self::Single(on, flags) => put(&[], u8::from(on) | status(flags)),
            Self::Double(state, flags) => put(&[], double(state) | status(flags)),
            Self::Normalised(value, flags) | Self::Scaled(value, flags) => {
                put(&value.to_le_bytes(), flags.bits());
            }
            Self::Float(value, flags) => put(&value.to_le_bytes(), flags.bits()),
            Self::Counter { count, sequence, invalid } => {
                put(&count.to_le_bytes(), sequence & 0x1F | u8::from(invalid) << 7);
            }
            Self::SingleCommand(on, order) => put(&[], u8::from(on) | order.octet()),
            Self::DoubleCommand(state, order) => put(&[], double(state) | order.octet()),
            Self::EndOfInitialisation(octet)
            | Self::Interrogation(octet)
            | Self::CounterInterrogation(octet)
            | Self::Reset(octet) => put(&[], octet),
            Self::Bitstring(octets) => out.extend(octets),
            Self::Test(counter) => out.extend(counter.to_le_bytes()),
            Self::Read | Self::ClockSync => {}
        }
        if self.type_id(time.is_some()).split().1 {
            // A type that needs a tag and was given none gets one that is no date.
            out.extend(time.map_or([0; TimeTag::OCTETS], |tag| tag.0));
        }
    }
}
