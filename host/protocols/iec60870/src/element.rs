//! Information elements, and their octets.

use vigie_model::Double;

use crate::{TimeTag, TypeId};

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
    /// 0 leaves the output to the station; 1 to 3 ask for a short, a long or a lasting one. For a
    /// set point the standard defines only 0.
    pub qualifier: u8,
}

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

/// The value of one information object.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Element {
    /// `M_SP_NA_1` and `M_SP_TB_1`.
    Single(bool, Flags),
    /// `M_DP_NA_1` and `M_DP_TB_1`.
    Double(Double, Flags),
    /// `M_ME_NA_1` and `M_ME_TD_1`.
    Normalised(i16, Flags),
    /// `M_ME_NB_1` and `M_ME_TE_1`.
    Scaled(i16, Flags),
    /// `M_ME_NC_1` and `M_ME_TF_1`.
    Float(f32, Flags),
    /// `M_IT_NA_1` and `M_IT_TB_1`.
    Counter {
        /// The reading.
        count: i32,
        /// Which reading it is, modulo 32.
        sequence: u8,
        /// Whether it is invalid.
        invalid: bool,
    },
    /// `C_SC_NA_1` and `C_SC_TA_1`.
    SingleCommand(bool, Order),
    /// `C_DC_NA_1` and `C_DC_TA_1`.
    DoubleCommand(Double, Order),
    /// `C_RC_NA_1` and `C_RC_TA_1`, where ON is a step higher.
    StepCommand(Double, Order),
    /// `C_SE_NA_1` and `C_SE_TA_1`.
    NormalisedSetPoint(i16, Order),
    /// `C_SE_NB_1` and `C_SE_TB_1`.
    ScaledSetPoint(i16, Order),
    /// `C_SE_NC_1` and `C_SE_TC_1`.
    FloatSetPoint(f32, Order),
    /// `C_BO_NA_1`, in the order of the wire.
    Bitstring([u8; 4]),
    /// `M_EI_NA_1`, with the cause of the initialisation.
    EndOfInitialisation(u8),
    /// `C_IC_NA_1`, with its qualifier: 20 for the station, 21 to 36 for a group.
    Interrogation(u8),
    /// `C_CI_NA_1`, with its qualifier.
    CounterInterrogation(u8),
    /// `C_RD_NA_1`.
    Read,
    /// `C_CS_NA_1`. The time is the object's tag.
    ClockSync,
    /// `C_RP_NA_1`, with its qualifier.
    Reset(u8),
    /// `C_TS_TA_1`, with its counter.
    Test(u16),
}

impl TypeId {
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
    /// The type that carries it, with a time tag if asked for and if there is such a type.
    pub fn type_id(self, tagged: bool) -> TypeId {
        let plain = match self {
            Self::Single(..) => TypeId::M_SP_NA_1,
            Self::Double(..) => TypeId::M_DP_NA_1,
            Self::Normalised(..) => TypeId::M_ME_NA_1,
            Self::Scaled(..) => TypeId::M_ME_NB_1,
            Self::Float(..) => TypeId::M_ME_NC_1,
            Self::Counter { .. } => TypeId::M_IT_NA_1,
            Self::SingleCommand(..) => TypeId::C_SC_NA_1,
            Self::DoubleCommand(..) => TypeId::C_DC_NA_1,
            Self::StepCommand(..) => TypeId::C_RC_NA_1,
            Self::NormalisedSetPoint(..) => TypeId::C_SE_NA_1,
            Self::ScaledSetPoint(..) => TypeId::C_SE_NB_1,
            Self::FloatSetPoint(..) => TypeId::C_SE_NC_1,
            Self::Bitstring(_) => TypeId::C_BO_NA_1,
            Self::EndOfInitialisation(_) => TypeId::M_EI_NA_1,
            Self::Interrogation(_) => TypeId::C_IC_NA_1,
            Self::CounterInterrogation(_) => TypeId::C_CI_NA_1,
            Self::Read => TypeId::C_RD_NA_1,
            Self::ClockSync => TypeId::C_CS_NA_1,
            Self::Reset(_) => TypeId::C_RP_NA_1,
            Self::Test(_) => TypeId::C_TS_TA_1,
        };
        if tagged { plain.tagged() } else { plain }
    }

    /// Whether it selects or executes, if it is a command or a set point.
    pub fn order(self) -> Option<Order> {
        match self {
            Self::SingleCommand(_, order)
            | Self::DoubleCommand(_, order)
            | Self::StepCommand(_, order)
            | Self::NormalisedSetPoint(_, order)
            | Self::ScaledSetPoint(_, order)
            | Self::FloatSetPoint(_, order) => Some(order),
            _ => None,
        }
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
        if self.type_id(time.is_some()).split().1 {
            // A type that needs a tag and was given none gets one that is no date.
            out.extend(time.map_or([0; TimeTag::OCTETS], |tag| tag.0));
        }
    }
}
