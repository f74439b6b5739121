//! Type identifications, by the names of IEC 60870-5-101 and -104.

use crate::TimeTag;

/// A type identification.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct TypeId(pub u8);

impl TypeId {
    /// Single point.
    pub const M_SP_NA_1: Self = Self(1);
    /// Double point.
    pub const M_DP_NA_1: Self = Self(3);
    /// Normalised measurement.
    pub const M_ME_NA_1: Self = Self(9);
    /// Scaled measurement.
    pub const M_ME_NB_1: Self = Self(11);
    /// Floating-point measurement.
    pub const M_ME_NC_1: Self = Self(13);
    /// Integrated total.
    pub const M_IT_NA_1: Self = Self(15);
    /// Single point, with a time tag.
    pub const M_SP_TB_1: Self = Self(30);
    /// Double point, with a time tag.
    pub const M_DP_TB_1: Self = Self(31);
    /// Normalised measurement, with a time tag.
    pub const M_ME_TD_1: Self = Self(34);
    /// Scaled measurement, with a time tag.
    pub const M_ME_TE_1: Self = Self(35);
    /// Floating-point measurement, with a time tag.
    pub const M_ME_TF_1: Self = Self(36);
    /// Integrated total, with a time tag.
    pub const M_IT_TB_1: Self = Self(37);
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
    const TAGGED: [(Self, Self); 12] = [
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
        let element = match plain {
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
            Self::C_TS_TA_1 => 2,
            Self::M_ME_NA_1 | Self::M_ME_NB_1 | Self::C_SE_NA_1 | Self::C_SE_NB_1 => 3,
            Self::C_BO_NA_1 => 4,
            Self::M_ME_NC_1 | Self::M_IT_NA_1 | Self::C_SE_NC_1 => 5,
            _ => return None,
        };
        Some(element + if tagged { TimeTag::OCTETS } else { 0 })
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
