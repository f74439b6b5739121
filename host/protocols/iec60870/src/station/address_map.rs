//! The station's addresses, arranged once for every session.

use std::collections::HashMap;

use vigie_model::{CommandId, Ioa, PointId, TargetId};

use crate::{Flags, TypeId};

/// How a point is encoded.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum Format {
    /// `M_SP_NA_1` and `M_SP_TB_1`.
    Single,
    /// `M_DP_NA_1` and `M_DP_TB_1`.
    Double,
    /// `M_ME_NA_1` and `M_ME_TD_1`.
    Normalised,
    /// `M_ME_NB_1` and `M_ME_TE_1`.
    Scaled,
    /// `M_ME_NC_1` and `M_ME_TF_1`.
    Float,
    /// `M_IT_NA_1` and `M_IT_TB_1`.
    Counter,
    /// `M_ST_NA_1` and `M_ST_TB_1`.
    Step,
    /// `M_BO_NA_1` and `M_BO_TB_1`.
    Bitstring,
}

/// How one point is sent.
#[derive(Clone, Copy, Debug)]
pub struct Mapping {
    /// Which one.
    pub point: PointId,
    /// Its address.
    pub ioa: Ioa,
    /// Its encoding.
    pub format: Format,
    /// What the value is multiplied by.
    pub factor: f64,
    /// Whether it has a time tag when it is spontaneous.
    pub time_tag: bool,
    /// The quality flags that it may carry.
    pub flags: Flags,
    /// Whether it is sent every cycle, instead of when it changes.
    pub cyclic: bool,
    /// Its interrogation group.
    pub group: Option<u8>,
}

impl Mapping {
    pub(super) fn is_status(&self) -> bool {
        matches!(self.format, Format::Single | Format::Double | Format::Step | Format::Bitstring)
    }

    pub(super) fn is_counter(&self) -> bool {
        self.format == Format::Counter
    }
}

/// What a master may send a request to.
#[derive(Clone, Copy, Debug)]
pub enum Addressee {
    /// A point that may be read. The standard has no cause 5 for counters.
    Point,
    /// A command.
    Command {
        /// Which one.
        command: CommandId,
        /// The type in which it comes, without a time tag.
        type_id: TypeId,
        /// What a normalised or scaled set point has been multiplied by.
        factor: f64,
    },
    /// What an arming names.
    Target(TargetId),
}

/// The station's information object addresses.
#[derive(Debug)]
pub struct AddressMap {
    /// By format and then by address, which is the order that packs best.
    pub(super) mappings: Vec<Mapping>,
    /// Each point's index in `mappings`.
    indices: Vec<Option<usize>>,
    /// The addresses that may be read, in order.
    readable: Vec<Ioa>,
    controls: HashMap<Ioa, Addressee>,
}

impl AddressMap {
    /// Arranges the points that are sent, and the addresses of the commands and the targets.
    pub fn new(mut mappings: Vec<Mapping>, controls: HashMap<Ioa, Addressee>) -> Self {
        mappings.sort_by_key(|mapping| (mapping.format, mapping.ioa));
        let count = mappings.iter().map(|mapping| mapping.point.0 + 1).max().unwrap_or(0);
        let mut indices = vec![None; count];
        for (index, mapping) in mappings.iter().enumerate() {
            indices[mapping.point.0] = Some(index);
        }
        let points = mappings.iter().filter(|mapping| !mapping.is_counter());
        let mut readable = Vec::from_iter(points.map(|mapping| mapping.ioa));
        readable.sort_unstable();
        Self { mappings, indices, readable, controls }
    }

    /// How a point is sent, if it is.
    pub fn mapping(&self, point: PointId) -> Option<&Mapping> {
        self.indices.get(point.0)?.map(|index| &self.mappings[index])
    }

    pub(super) fn addressee(&self, ioa: Ioa) -> Option<Addressee> {
        let point = || self.readable.binary_search(&ioa).is_ok().then_some(Addressee::Point);
        self.controls.get(&ioa).copied().or_else(point)
    }
}
