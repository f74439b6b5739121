//! The host's copy of the arming matrix. The fabric holds the real one, and does the timing.

use std::collections::{BTreeMap, BTreeSet};

use vigie_model::{CommonAddress, Ioa, Refusal, TargetId, Trigger};
use vigie_sdk::cells::Key;
use vigie_sdk::{Cell, Target};

use crate::Operation;

pub(crate) fn row(cell: Cell) -> u8 {
    cell.target().index() as u8
}

/// A cell as the engine's state names it.
pub(crate) fn place(cell: Cell) -> (u8, usize) {
    (row(cell), cell.index())
}

/// The signal that a cell's key stands for.
pub fn trigger(key: Key) -> Trigger {
    let [low, middle, high, _] = key.ioa.get().to_le_bytes();
    Trigger {
        listener: key.listener,
        common_address: CommonAddress(key.common_address),
        ioa: Ioa::from_octets([low, middle, high]),
    }
}

#[derive(Default)]
pub(crate) struct Matrix {
    pub armed: BTreeMap<Cell, Key>,
    /// Ended cells that are to be freed once their end is in the journal.
    pub freeing: BTreeSet<Cell>,
}

impl Matrix {
    fn find(&self, target: TargetId, wanted: Trigger) -> Option<Cell> {
        let holds =
            |(cell, key): &(&Cell, &Key)| row(**cell) == target.0 && trigger(**key) == wanted;
        self.armed.iter().find(holds).map(|(cell, _)| *cell)
    }

    pub fn plan_arm(&self, target: TargetId, trigger: Trigger) -> Result<Operation, Refusal> {
        let listener = trigger.listener;
        if listener.is_unspecified() || listener.is_multicast() || listener.is_broadcast() {
            return Err(Refusal::ImpossibleListener);
        }
        if let Some(cell) = self.find(target, trigger) {
            return Ok(Operation::Refresh(cell));
        }
        let mut cells = Target::new(target.0.into()).ok_or(Refusal::Unknown)?.cells();
        let cell = cells.find(|cell| !self.armed.contains_key(cell)).ok_or(Refusal::MatrixFull)?;
        let ioa = vigie_sdk::Ioa::new(trigger.ioa.into()).ok_or(Refusal::Unknown)?;
        Ok(Operation::Arm(cell, Key { listener, common_address: trigger.common_address.0, ioa }))
    }

    /// What is not armed needs nothing: the master has what it asked for.
    pub fn plan_disarm(&self, target: TargetId, trigger: Trigger) -> Option<Operation> {
        self.find(target, trigger).map(Operation::Disarm)
    }

    pub fn in_row(&self, wanted: u8) -> impl Iterator<Item = (Cell, Key)> {
        self.armed
            .iter()
            .map(|(cell, key)| (*cell, *key))
            .filter(move |(cell, _)| row(*cell) == wanted)
    }
}
