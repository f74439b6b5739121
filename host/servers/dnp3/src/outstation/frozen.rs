//! Frozen counters, g21, and the one frozen counter event, g23, which raises IIN2.3.

use dnp3::app::measurement::{Flags, FrozenCounter, Time};
use dnp3::outstation::database::{
    Add, Database, EventClass, EventFrozenCounterVariation, EventMode, FrozenCounterConfig, Remove,
    StaticFrozenCounterVariation, Update, UpdateInfo, UpdateOptions,
};
use vigie_model::{Dnp3Input, Value};
use vigie_site::Point;

use super::master_state::MasterState;

/// How many frozen counter events the crate's buffer holds.
pub const EVENT_ROOM: u16 = 1;

pub const LOSS_CLASS: u8 = 1;

const VARIATIONS: FrozenCounterConfig = FrozenCounterConfig {
    s_var: StaticFrozenCounterVariation::Group21Var1,
    e_var: EventFrozenCounterVariation::Group23Var1,
    deadband: 0,
};

/// Shows a counter's last freeze. Before its first there is no frozen counter.
pub fn write(database: &mut Database, point: &Point, state: &MasterState) {
    let (Some(settings), Some((value, quality, (time_ms, is_trusted)))) =
        (&point.dnp3, state.frozen(point))
    else {
        return;
    };
    let flags = Flags::new(Dnp3Input::new(Value::Counter(value), quality, 1.0).flags);
    let time_ms = u64::try_from(time_ms).unwrap_or(0);
    let time = if is_trusted { Time::synchronized(time_ms) } else { Time::unsynchronized(time_ms) };
    database.add(settings.index, None, VARIATIONS);
    let frozen = FrozenCounter { value, flags, time: Some(time) };
    database.update(settings.index, &frozen, UpdateOptions::no_event());
}

/// Overflows the crate's buffer with the count of lost events, and gives the id of that event.
///
/// The crate sets IIN2.3 only when one type of event overflows, and clears it once that type has
/// room. With room for one, that takes no invented change of the plant.
pub fn overflow(database: &mut Database, index: u16, lost: u32) -> Option<u64> {
    let count = FrozenCounter { value: lost, flags: Flags::ONLINE, time: None };
    let event_only = UpdateOptions::new(false, EventMode::Force);
    database.add(index, Some(EventClass::Class1), VARIATIONS);
    database.update2(index, &count, event_only);
    let overflowed = database.update2(index, &count, event_only);
    Remove::<FrozenCounter>::remove(database, index);
    match overflowed {
        UpdateInfo::Overflow { created, .. } => Some(created),
        _ => None,
    }
}
