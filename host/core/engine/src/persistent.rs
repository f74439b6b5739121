//! What the engine remembers across a restart.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use vigie_model::Ioa;
use vigie_sdk::Sequence;

use crate::commands::Unanswered;
use crate::computed::Queues;

/// The engine's lasting state. It is stored in the same commit as the events that go with it, and
/// is part of the journal's format.
#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[serde(default)]
pub struct PersistentState {
    /// The mark that was left in the fabric, or 0.
    pub(crate) epoch: u64,
    /// The first record of the ring that is not in the journal.
    pub(crate) next_record: u32,
    /// The fabric's count of lost records, as last reported.
    pub(crate) lost_records: u32,
    /// The inputs and the relays just before `next_record`, a bit for each.
    pub(crate) levels: u32,
    pub(crate) chattering: u32,
    pub(crate) relays: u16,
    /// The loads to block again after a power cut. Names outlast a change of wiring.
    pub(crate) blocked: BTreeSet<String>,
    pub(crate) reduced: bool,
    pub(crate) out_of_service: bool,
    pub(crate) acquisition_stopped: bool,
    /// The address at which each row of the matrix was armed.
    pub(crate) arm_addresses: BTreeMap<u8, Ioa>,
    /// Rows whose disarming is journaled, and may not have reached the fabric.
    pub(crate) clearing: BTreeSet<u8>,
    /// Cells whose end is journaled, and that may not have been freed, by row and place.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub(crate) ended: BTreeSet<(u8, usize)>,
    /// Members' events that are journaled, and have yet to reach their delayed groups.
    pub(crate) groups: Queues,
    /// The commands that devices have yet to answer, by name.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) unanswered: BTreeMap<String, Unanswered>,
    /// In test mode, the points that masters hold as forced, and are to be put right after a crash.
    pub(crate) forced: Option<BTreeSet<String>>,
}

impl PersistentState {
    /// Whether a master has taken the unit out of service.
    pub fn is_out_of_service(&self) -> bool {
        self.out_of_service
    }

    /// Whether a master has stopped the acquisition.
    pub fn is_acquisition_stopped(&self) -> bool {
        self.acquisition_stopped
    }

    /// Where the ring of the fabric marked `epoch` goes on, if that is the fabric remembered.
    pub fn resume_at(&self, epoch: u64) -> Option<Sequence> {
        (epoch != 0 && epoch == self.epoch).then_some(Sequence(self.next_record))
    }
}
