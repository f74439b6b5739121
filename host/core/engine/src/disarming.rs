//! The armings that the unit ends by itself, each of which the centre is told of.

use std::sync::Arc;

use vigie_model::{DisarmReason, Entry, Stamp};
use vigie_sdk::cells::{EndReason, Key};
use vigie_sdk::{Cell, Target};

use crate::relays::relay;
use crate::{Attachment, Engine, Now, Observation, Operation, matrix};

impl Engine {
    /// Reports and frees the cells that the fabric has ended.
    pub(crate) fn absorb_ended(&mut self, observation: &Observation) {
        let seen = self.time.stamp(observation.clock.ticks);
        let told = std::mem::take(&mut self.state.ended);
        for &(cell, key, reason) in &observation.ended {
            // Each look sees the cell until it is freed. An arming may have claimed it meanwhile.
            let is_new = self.matrix.freeing.insert(cell);
            if is_new || told.contains(&matrix::place(cell)) {
                self.state.ended.insert(matrix::place(cell));
            }
            if !is_new {
                continue;
            }
            let (reason, stamp) = match reason {
                EndReason::Tripped { at } => (DisarmReason::Tripped, self.time.stamp(at)),
                EndReason::TimedOut => (DisarmReason::TimedOut, seen),
                EndReason::ListenerSilent => (DisarmReason::ListenerSilent, seen),
            };
            // A host may have died between its commit and freeing the cell.
            if !told.contains(&matrix::place(cell)) {
                self.report_disarmed(cell, key, reason, stamp);
            }
            self.matrix.armed.remove(&cell);
            self.operations.push(Operation::Free(cell));
        }
    }

    /// Ends the armings that would now trip another relay or answer to another address, and those
    /// that an earlier host had begun to end.
    pub(crate) fn disarm_leftovers(&mut self, attachment: &Attachment, now: Now) {
        let site = Arc::clone(&self.site);
        for (row, wired) in (0..).zip(attachment.wiring) {
            let target = site.targets().find(|target| target.id.0 == row);
            let address = self.state.arm_addresses.get(&row).copied();
            let same = target.is_some_and(|target| {
                wired == relay(target.relay)
                    && address.is_none_or(|address| address == target.arm_ioa)
            });
            if !same {
                self.clear_row(row, DisarmReason::Rewired, now);
            } else if self.state.clearing.contains(&row) || self.state.out_of_service {
                self.clear_row(row, DisarmReason::Ordered, now);
            }
        }
        self.state.arm_addresses =
            site.targets().map(|target| (target.id.0, target.arm_ioa)).collect();
    }

    pub(crate) fn clear_row(&mut self, row: u8, reason: DisarmReason, now: Now) {
        self.state.clearing.insert(row);
        if !self.attached {
            return;
        }
        for (cell, key) in Vec::from_iter(self.matrix.in_row(row)) {
            self.report_disarmed(cell, key, reason, self.time.now(now));
            self.operations.push(Operation::Disarm(cell));
        }
    }

    pub(crate) fn clear_matrix(&mut self, now: Now) {
        (0..Target::COUNT as u8).for_each(|row| self.clear_row(row, DisarmReason::Ordered, now));
    }

    fn report_disarmed(&mut self, cell: Cell, key: Key, reason: DisarmReason, stamp: Stamp) {
        let row = matrix::row(cell);
        let present =
            || self.site.targets().find(|target| target.id.0 == row).map(|target| target.arm_ioa);
        if let Some(arm_ioa) = self.state.arm_addresses.get(&row).copied().or_else(present) {
            let trigger = matrix::trigger(key);
            self.points.entries.push((stamp, Entry::Disarmed { arm_ioa, trigger, reason }));
        }
    }
}
