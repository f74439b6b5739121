//! What a unit has told its masters.

use jiff::Timestamp;
use vigie_model::*;

use super::Unit;

impl Unit {
    /// A point's updates, oldest first.
    pub fn updates_of(&self, name: &str) -> Vec<Update> {
        let id = self.site.point_id(name).unwrap();
        self.updates.iter().filter(|update| update.point == id).copied().collect()
    }

    /// What an interrogation would give.
    pub fn shown(&self, name: &str) -> (Value, Quality) {
        let published = self.updates_of(name).last().map(|update| update.sample);
        let sample =
            published.unwrap_or_else(|| self.disk.latest[&self.site.point_id(name).unwrap()]);
        (sample.value, sample.quality)
    }

    /// A point's journaled changes.
    pub fn events(&self, name: &str) -> Vec<(Sample, Cause)> {
        let id = self.site.point_id(name).unwrap();
        let change = |&(stamp, ref entry): &(Stamp, Entry)| match *entry {
            Entry::Change { point, value, quality, cause } if point == id => {
                Some((Sample { value, quality, stamp }, cause))
            }
            _ => None,
        };
        self.disk.entries.iter().filter_map(change).collect()
    }

    pub fn changes(&self, name: &str) -> Vec<(Value, Quality)> {
        self.events(name).iter().map(|(sample, _)| (sample.value, sample.quality)).collect()
    }

    pub fn causes(&self, name: &str) -> Vec<Cause> {
        self.events(name).iter().map(|(_, cause)| *cause).collect()
    }

    pub fn times(&self, name: &str) -> Vec<Timestamp> {
        self.events(name).iter().map(|(sample, _)| sample.stamp.utc).collect()
    }

    /// The journaled disarmings: the arming's address, the signal's, and the reason.
    pub fn disarmed(&self) -> Vec<(u32, u32, DisarmReason)> {
        let disarmed = |(_, entry): &(Stamp, Entry)| match *entry {
            Entry::Disarmed { arm_ioa, trigger, reason } => {
                Some((arm_ioa.into(), trigger.ioa.into(), reason))
            }
            _ => None,
        };
        self.disk.entries.iter().filter_map(disarmed).collect()
    }

    /// How many times this entry is in the journal.
    pub fn count(&self, wanted: &Entry) -> usize {
        self.disk.entries.iter().filter(|(_, entry)| entry == wanted).count()
    }
}
