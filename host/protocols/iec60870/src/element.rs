//! Information elements.

use vigie_model::{Double, StepPosition};

use crate::TypeId;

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

/// What a protection event holds beside its state.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub struct Protection {
    /// The quality of the state.
    pub flags: Flags,
    /// The time that has elapsed, the start's duration or the relay's operating time.
    pub elapsed_ms: u16,
    /// Whether that time is invalid.
    pub elapsed_invalid: bool,
}

/// The value of one information object. A type with a short time tag has its twin's element.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Element {
    /// `M_SP_NA_1` and `M_SP_TB_1`.
    Single(bool, Flags),
    /// `M_DP_NA_1` and `M_DP_TB_1`.
    Double(Double, Flags),
    /// `M_ME_NA_1` and `M_ME_TD_1`, and `M_ME_ND_1`, which has no flags.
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
    /// `M_ST_NA_1` and `M_ST_TB_1`.
    Step(StepPosition, Flags),
    /// `M_BO_NA_1` and `M_BO_TB_1`. The first octet on the wire is the least significant.
    Bits(u32, Flags),
    /// `M_PS_NA_1`.
    PackedSingles {
        /// Sixteen single points.
        states: u16,
        /// Those that have changed since they were last reported.
        changed: u16,
        /// The quality of them all.
        flags: Flags,
    },
    /// `M_EP_TA_1` and `M_EP_TD_1`.
    ProtectionEvent(Double, Protection),
    /// `M_EP_TB_1` and `M_EP_TE_1`: general start, L1, L2, L3, earth and reverse, from bit 0.
    ProtectionStarts(u8, Protection),
    /// `M_EP_TC_1` and `M_EP_TF_1`: general trip, L1, L2 and L3, from bit 0.
    ProtectionTrips(u8, Protection),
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
            Self::Step(..) => TypeId::M_ST_NA_1,
            Self::Bits(..) => TypeId::M_BO_NA_1,
            Self::PackedSingles { .. } => TypeId::M_PS_NA_1,
            Self::ProtectionEvent(..) => TypeId::M_EP_TA_1,
            Self::ProtectionStarts(..) => TypeId::M_EP_TB_1,
            Self::ProtectionTrips(..) => TypeId::M_EP_TC_1,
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
}
