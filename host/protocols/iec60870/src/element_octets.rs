//! The octets of each information element, as in IEC 60870-5-101, 7.2.6.

use vigie_model::{Double, StepPosition};

use crate::{Element, Flags, Order, Protection, ShortTag, TimeTag, TypeId};

impl Order {
    fn from_octet(octet: u8) -> Self {
        Self { select: octet & 0x80 != 0, qualifier: octet >> 2 & 0x1F }
    }

    fn octet(self) -> u8 {
        u8::from(self.select) << 7 | (self.qualifier & 0x1F) << 2
    }

    fn from_set_point_octet(octet: u8) -> Self {
        Self { select: octet & 0x80 != 0, qualifier: octet & 0x7F }
    }

    fn set_point_octet(self) -> u8 {
        u8::from(self.select) << 7 | self.qualifier & 0x7F
    }
}

impl Protection {
    fn from_octets(quality: u8, elapsed: [u8; 2]) -> Self {
        Self {
            flags: Flags::from_bits_truncate(quality & 0xF0),
            elapsed_ms: u16::from_le_bytes(elapsed),
            elapsed_invalid: quality & 0x08 != 0,
        }
    }

    /// `state` shares the octet of the quality.
    fn octets(self, state: u8) -> [u8; 3] {
        let [low, high] = self.elapsed_ms.to_le_bytes();
        [state | self.flags.bits() & 0xF0 | u8::from(self.elapsed_invalid) << 3, low, high]
    }
}

impl TypeId {
    /// Reads one object's octets, after its address.
    pub(crate) fn decode(self, octets: &[u8]) -> Option<(Element, Option<TimeTag>)> {
        let (plain, tagged) = self.split();
        let (octets, time) = match tagged {
            true => octets.split_last_chunk().map(|(octets, tag)| (octets, Some(TimeTag(*tag))))?,
            false => (octets, None),
        };
        let (plain, octets) = match self.without_short_tag() {
            Some(plain) => (plain, octets.split_last_chunk::<{ ShortTag::OCTETS }>()?.0),
            None => (plain, octets),
        };
        let status = |octet| Flags::from_bits_truncate(octet & 0xF0);
        let double = |octet: u8| Double::from_contacts(octet & 1 != 0, octet & 2 != 0);
        let flags = Flags::from_bits_truncate;
        let element = match (plain, octets) {
            (Self::M_SP_NA_1, &[a]) => Element::Single(a & 1 != 0, status(a)),
            (Self::M_DP_NA_1, &[a]) => Element::Double(double(a), status(a)),
            (Self::M_ME_NA_1, &[a, b, q]) => {
                Element::Normalised(i16::from_le_bytes([a, b]), flags(q))
            }
            (Self::M_ME_NB_1, &[a, b, q]) => Element::Scaled(i16::from_le_bytes([a, b]), flags(q)),
            (Self::M_ME_NC_1, &[a, b, c, d, q]) => {
                Element::Float(f32::from_le_bytes([a, b, c, d]), flags(q))
            }
            (Self::M_IT_NA_1, &[a, b, c, d, q]) => Element::Counter {
                count: i32::from_le_bytes([a, b, c, d]),
                sequence: q & 0x1F,
                invalid: q & 0x80 != 0,
            },
            (Self::M_ME_ND_1, &[a, b]) => Element::Normalised(i16::from_le_bytes([a, b]), flags(0)),
            (Self::M_ST_NA_1, &[a, q]) => {
                let position = (a << 1).cast_signed() >> 1;
                Element::Step(StepPosition { position, transient: a & 0x80 != 0 }, flags(q))
            }
            (Self::M_BO_NA_1, &[a, b, c, d, q]) => {
                Element::Bits(u32::from_le_bytes([a, b, c, d]), flags(q))
            }
            (Self::M_PS_NA_1, &[a, b, c, d, q]) => Element::PackedSingles {
                states: u16::from_le_bytes([a, b]),
                changed: u16::from_le_bytes([c, d]),
                flags: flags(q),
            },
            (Self::M_EP_TA_1, &[a, b, c]) => {
                Element::ProtectionEvent(double(a), Protection::from_octets(a, [b, c]))
            }
            (Self::M_EP_TB_1, &[a, q, b, c]) => {
                Element::ProtectionStarts(a & 0x3F, Protection::from_octets(q, [b, c]))
            }
            (Self::M_EP_TC_1, &[a, q, b, c]) => {
                Element::ProtectionTrips(a & 0x0F, Protection::from_octets(q, [b, c]))
            }
            (Self::C_SC_NA_1, &[a]) => Element::SingleCommand(a & 1 != 0, Order::from_octet(a)),
            (Self::C_DC_NA_1, &[a]) => Element::DoubleCommand(double(a), Order::from_octet(a)),
            (Self::C_RC_NA_1, &[a]) => Element::StepCommand(double(a), Order::from_octet(a)),
            (Self::C_SE_NA_1, &[a, b, q]) => Element::NormalisedSetPoint(
                i16::from_le_bytes([a, b]),
                Order::from_set_point_octet(q),
            ),
            (Self::C_SE_NB_1, &[a, b, q]) => {
                Element::ScaledSetPoint(i16::from_le_bytes([a, b]), Order::from_set_point_octet(q))
            }
            (Self::C_SE_NC_1, &[a, b, c, d, q]) => Element::FloatSetPoint(
                f32::from_le_bytes([a, b, c, d]),
                Order::from_set_point_octet(q),
            ),
            (Self::C_BO_NA_1, &[a, b, c, d]) => Element::Bitstring([a, b, c, d]),
            (Self::M_EI_NA_1, &[a]) => Element::EndOfInitialisation(a),
            (Self::C_IC_NA_1, &[a]) => Element::Interrogation(a),
            (Self::C_CI_NA_1, &[a]) => Element::CounterInterrogation(a),
            (Self::C_RD_NA_1, []) => Element::Read,
            (Self::C_CS_NA_1, []) => Element::ClockSync,
            (Self::C_RP_NA_1, &[a]) => Element::Reset(a),
            (Self::C_TS_TA_1, &[a, b]) => Element::Test(u16::from_le_bytes([a, b])),
            _ => return None,
        };
        Some((element, time))
    }
}

impl Element {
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
            Self::Step(StepPosition { position, transient }, flags) => {
                put(&[position.cast_unsigned() & 0x7F | u8::from(transient) << 7], flags.bits());
            }
            Self::Bits(bits, flags) => put(&bits.to_le_bytes(), flags.bits()),
            Self::PackedSingles { states, changed, flags } => {
                put(&(u32::from(changed) << 16 | u32::from(states)).to_le_bytes(), flags.bits());
            }
            Self::ProtectionEvent(state, rest) => out.extend(rest.octets(double(state))),
            Self::ProtectionStarts(bits, rest) | Self::ProtectionTrips(bits, rest) => {
                out.push(bits);
                out.extend(rest.octets(0));
            }
            Self::SingleCommand(on, order) => put(&[], u8::from(on) | order.octet()),
            Self::DoubleCommand(state, order) | Self::StepCommand(state, order) => {
                put(&[], double(state) | order.octet())
            }
            Self::NormalisedSetPoint(value, order) | Self::ScaledSetPoint(value, order) => {
                put(&value.to_le_bytes(), order.set_point_octet());
            }
            Self::FloatSetPoint(value, order) => put(&value.to_le_bytes(), order.set_point_octet()),
            Self::EndOfInitialisation(octet)
            | Self::Interrogation(octet)
            | Self::CounterInterrogation(octet)
            | Self::Reset(octet) => put(&[], octet),
            Self::Bitstring(octets) => out.extend(octets),
            Self::Test(counter) => out.extend(counter.to_le_bytes()),
            Self::Read | Self::ClockSync => {}
        }
        let type_id = self.type_id(time.is_some());
        if type_id.without_short_tag().is_some() {
            out.extend(ShortTag::NO_TIME.0);
        } else if type_id.split().1 {
            // A type that needs a tag and was given none gets one that is no date.
            out.extend(time.map_or([0; TimeTag::OCTETS], |tag| tag.0));
        }
    }
}
