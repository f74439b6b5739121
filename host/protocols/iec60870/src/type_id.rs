//! Type identifications, by the names of IEC 60870-5-101 and -104.

use crate::{ShortTag, TimeTag};

/// A type identification.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct TypeId(pub u8);

impl TypeId {
    /// Single point.
    pub const M_SP_NA_1: Self = Self(1);
    /// Single point, with a short time tag.
    pub const M_SP_TA_1: Self = Self(2);
    /// Double point.
    pub const M_DP_NA_1: Self = Self(3);
    /// Double point, with a short time tag.
    pub const M_DP_TA_1: Self = Self(4);
    /// Step position.
    pub const M_ST_NA_1: Self = Self(5);
    /// Step position, with a short time tag.
    pub const M_ST_TA_1: Self = Self(6);
    /// Bitstring.
    pub const M_BO_NA_1: Self = Self(7);
    /// Bitstring, with a short time tag.
    pub const M_BO_TA_1: Self = Self(8);
    /// Normalised measurement.
    pub const M_ME_NA_1: Self = Self(9);
    /// Normalised measurement, with a short time tag.
    pub const M_ME_TA_1: Self = Self(10);
    /// Scaled measurement.
    pub const M_ME_NB_1: Self = Self(11);
    /// Scaled measurement, with a short time tag.
    pub const M_ME_TB_1: Self = Self(12);
    /// Floating-point measurement.
    pub const M_ME_NC_1: Self = Self(13);
    /// Floating-point measurement, with a short time tag.
    pub const M_ME_TC_1: Self = Self(14);
    /// Integrated total.
    pub const M_IT_NA_1: Self = Self(15);
    /// Integrated total, with a short time tag.
    pub const M_IT_TA_1: Self = Self(16);
    /// Protection event, with a short time tag.
    pub const M_EP_TA_1: Self = Self(17);
    /// Packed start events, with a short time tag.
    pub const M_EP_TB_1: Self = Self(18);
    /// Packed output circuits, with a short time tag.
    pub const M_EP_TC_1: Self = Self(19);
    /// Packed single points, with change detection.
    pub const M_PS_NA_1: Self = Self(20);
    /// Normalised measurement, without quality.
    pub const M_ME_ND_1: Self = Self(21);
    /// Single point, with a time tag.
    pub const M_SP_TB_1: Self = Self(30);
    /// Double point, with a time tag.
    pub const M_DP_TB_1: Self = Self(31);
    /// Step position, with a time tag.
    pub const M_ST_TB_1: Self = Self(32);
    /// Bitstring, with a time tag.
    pub const M_BO_TB_1: Self = Self(33);
    /// Normalised measurement, with a time tag.
    pub const M_ME_TD_1: Self = Self(34);
    /// Scaled measurement, with a time tag.
    pub const M_ME_TE_1: Self = Self(35);
    /// Floating-point measurement, with a time tag.
    pub const M_ME_TF_1: Self = Self(36);
    /// Integrated total, with a time tag.
    pub const M_IT_TB_1: Self = Self(37);
    /// Protection event, with a time tag.
    pub const M_EP_TD_1: Self = Self(38);
    /// Packed start events, with a time tag.
    pub const M_EP_TE_1: Self = Self(39);
    /// Packed output circuits, with a time tag.
    pub const M_EP_TF_1: Self = Self(40);
    /// Single command.
    pub const C_SC_NA_1: Self = Self(45);
    /// Double command.
    pub const C_DC_NA_1: Self = Self(46);
    /// Regulating step command.
    pub const C_RC_NA_1: Self = Self(47);
    /// Normalised set point.
    pub const C_SE_NA_1: Self = Self(48);
    /// Scaled set point.
    pub const C_SE_NB_1: Self = Self(49);
    /// Floating-point set point.
    pub const C_SE_NC_1: Self = Self(50);
    /// Bitstring command.
    pub const C_BO_NA_1: Self = Self(51);
    /// Single command, with a time tag.
    pub const C_SC_TA_1: Self = Self(58);
    /// Double command, with a time tag.
    pub const C_DC_TA_1: Self = Self(59);
    /// Regulating step command, with a time tag.
    pub const C_RC_TA_1: Self = Self(60);
    /// Normalised set point, with a time tag.
    pub const C_SE_TA_1: Self = Self(61);
    /// Scaled set point, with a time tag.
    pub const C_SE_TB_1: Self = Self(62);
    /// Floating-point set point, with a time tag.
    pub const C_SE_TC_1: Self = Self(63);
    /// End of initialisation.
    pub const M_EI_NA_1: Self = Self(70);
    /// General or group interrogation.
    pub const C_IC_NA_1: Self = Self(100);
    /// Counter interrogation.
    pub const C_CI_NA_1: Self = Self(101);
    /// Read.
    pub const C_RD_NA_1: Self = Self(102);
    /// Clock synchronisation.
    pub const C_CS_NA_1: Self = Self(103);
    /// Reset process.
    pub const C_RP_NA_1: Self = Self(105);
    /// Test, with a time tag.
    pub const C_TS_TA_1: Self = Self(107);

    /// The types that have a twin with a time tag.
    const TAGGED: [(Self, Self); 17] = [
        (Self::M_ST_NA_1, Self::M_ST_TB_1),
        (Self::M_BO_NA_1, Self::M_BO_TB_1),
        (Self::M_EP_TA_1, Self::M_EP_TD_1),
        (Self::M_EP_TB_1, Self::M_EP_TE_1),
        (Self::M_EP_TC_1, Self::M_EP_TF_1),
        (Self::M_SP_NA_1, Self::M_SP_TB_1),
        (Self::M_DP_NA_1, Self::M_DP_TB_1),
        (Self::M_ME_NA_1, Self::M_ME_TD_1),
        (Self::M_ME_NB_1, Self::M_ME_TE_1),
        (Self::M_ME_NC_1, Self::M_ME_TF_1),
        (Self::M_IT_NA_1, Self::M_IT_TB_1),
        (Self::C_SC_NA_1, Self::C_SC_TA_1),
        (Self::C_DC_NA_1, Self::C_DC_TA_1),
        (Self::C_RC_NA_1, Self::C_RC_TA_1),
        (Self::C_SE_NA_1, Self::C_SE_TA_1),
        (Self::C_SE_NB_1, Self::C_SE_TB_1),
        (Self::C_SE_NC_1, Self::C_SE_TC_1),
    ];

    /// If it ends in a short time tag, the type by which its element is known. A protection event
    /// has no form without a tag.
    pub(crate) fn without_short_tag(self) -> Option<Self> {
        match self {
            Self(2..=16) if self.0.is_multiple_of(2) => Some(Self(self.0 - 1)),
            Self::M_EP_TA_1 | Self::M_EP_TB_1 | Self::M_EP_TC_1 => Some(self),
            _ => None,
        }
    }

    /// The same type without a time tag, and whether this one has a tag.
    pub(crate) fn split(self) -> (Self, bool) {
        let twin = Self::TAGGED.iter().find(|(_, tagged)| *tagged == self);
        twin.map_or((self, matches!(self, Self::C_CS_NA_1 | Self::C_TS_TA_1)), |(plain, _)| {
            (*plain, true)
        })
    }

    /// Its twin with a time tag, or itself if it has none.
    pub(crate) fn tagged(self) -> Self {
        Self::TAGGED.iter().find(|(plain, _)| *plain == self).map_or(self, |(_, tagged)| *tagged)
    }

    /// The length of one object without its address, if the type is one that we know.
    pub(crate) fn object_octets(self) -> Option<usize> {
        let (plain, tagged) = self.split();
        let short = self.without_short_tag();
        let element = match short.unwrap_or(plain) {
            Self::C_RD_NA_1 | Self::C_CS_NA_1 => 0,
            Self::M_SP_NA_1
            | Self::M_DP_NA_1
            | Self::C_SC_NA_1
            | Self::C_DC_NA_1
            | Self::C_RC_NA_1
            | Self::M_EI_NA_1
            | Self::C_IC_NA_1
            | Self::C_CI_NA_1
            | Self::C_RP_NA_1 => 1,
            Self::M_ST_NA_1 | Self::M_ME_ND_1 | Self::C_TS_TA_1 => 2,
            Self::M_EP_TA_1 => 3,
            Self::M_ME_NA_1 | Self::M_ME_NB_1 | Self::C_SE_NA_1 | Self::C_SE_NB_1 => 3,
            Self::M_EP_TB_1 | Self::M_EP_TC_1 | Self::C_BO_NA_1 => 4,
            Self::M_BO_NA_1 | Self::M_PS_NA_1 => 5,
            Self::M_ME_NC_1 | Self::M_IT_NA_1 | Self::C_SE_NC_1 => 5,
            _ => return None,
        };
        Some(element + if tagged { TimeTag::OCTETS } else { short.map_or(0, |_| ShortTag::OCTETS) })
    }

    /// Whether it is a command or a set point, with or without a time tag.
    pub fn is_command(self) -> bool {
        (Self::C_SC_NA_1.0..=Self::C_SE_NC_1.0).contains(&self.split().0.0)
    }

    /// Whether this crate can read the type's objects.
    pub fn is_known(self) -> bool {
        self.object_octets().is_some()
    }
}
