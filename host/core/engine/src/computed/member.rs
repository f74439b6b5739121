//! What a group knows of its members, and what their states come to.

use serde::{Deserialize, Serialize};
use vigie_model::{PointId, Quality, Sample, Value};
use vigie_site::{InvalidMembers, Priority, Site};

/// What a group needs to know of a member. It is stored, so it does not depend on the site file.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub(super) struct State {
    on: bool,
    /// The bits of the [`Quality`] that it passes on.
    doubt: u16,
    /// Whether it is a double point in neither position.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    unplaced: bool,
}

impl From<Sample> for State {
    fn from(sample: Sample) -> Self {
        let position = sample.value.position();
        let doubt = Quality::derived_from([sample]).bits();
        Self { on: position == Some(true), doubt, unplaced: position.is_none() }
    }
}

impl State {
    pub fn is_valid(self) -> bool {
        self.doubt == 0
    }

    /// Whether the two differ in their quality at most.
    pub fn has_position_of(self, other: Self) -> bool {
        (self.on, self.unplaced) == (other.on, other.unplaced)
    }
}

/// Which of a member's states are its alarm, as the lists judge it.
#[derive(Clone, Copy)]
pub(super) struct AlarmState {
    when: bool,
    when_unplaced: bool,
}

impl AlarmState {
    pub fn of(site: &Site, member: PointId) -> Self {
        let signal = site.signal(member);
        Self { when: signal.alarm_when, when_unplaced: signal.priority != Priority::Event }
    }

    pub fn holds(self, state: State) -> bool {
        let is_read = !Quality::from_bits_retain(state.doubt).contains(Quality::NOT_INITIALISED);
        is_read && if state.unplaced { self.when_unplaced } else { state.on == self.when }
    }
}

/// What a group of these members comes to once its delay has passed.
pub(crate) fn undelayed(
    site: &Site,
    members: impl Iterator<Item = (PointId, Sample)>,
    invalid: InvalidMembers,
) -> (Value, Quality) {
    let members = members.map(|(point, sample)| (AlarmState::of(site, point), sample.into()));
    combine(Vec::from_iter(members).iter().copied(), invalid)
}

pub(super) fn combine(
    members: impl Iterator<Item = (AlarmState, State)> + Clone,
    invalid: InvalidMembers,
) -> (Value, Quality) {
    let leaves_out =
        invalid == InvalidMembers::Ignore && members.clone().any(|(_, state)| state.is_valid());
    let counted = || members.clone().filter(|(_, state)| !leaves_out || state.is_valid());
    let doubts = || counted().map(|(_, state)| Quality::from_bits_retain(state.doubt));
    let mut quality = doubts().fold(Quality::GOOD, Quality::union);
    if !doubts().all(|doubt| doubt.contains(Quality::NOT_INITIALISED)) && !quality.is_good() {
        quality = (quality - Quality::NOT_INITIALISED) | Quality::DOUBTFUL;
    }
    (Value::Single(counted().any(|(alarm, state)| alarm.holds(state))), quality)
}
