//! Delayed groups: whether any of many points is in alarm, taken in the order of their sources' times.

use std::collections::{BTreeMap, HashMap};
use std::time::{Duration, Instant};

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use vigie_model::{Cause, PointId, Sample, Stamp, TimeSource, Update, Value};
use vigie_site::{Dependencies, InvalidMembers, Site, Source};

use super::member::{AlarmState, State, combine};
use crate::points::Points;

/// How far a member's clock may be ahead of the unit's and still be believed.
const CLOCK_TOLERANCE: SignedDuration = SignedDuration::from_secs(1);

/// A member's event that is waiting out the delay. It is stored with the commit that journals the
/// event, so a restart loses no edge of the result.
#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub(crate) struct Waiting {
    member: String,
    time: Timestamp,
    source: TimeSource,
    from: State,
    to: State,
}

/// The waiting events, by their group's number.
pub(crate) type Queues = BTreeMap<u16, Vec<Waiting>>;

struct Member {
    name: String,
    alarm: AlarmState,
    /// Its state as far as the queue has been worked through, and at the queue's end.
    counted: State,
    latest: State,
}

struct Group {
    number: u16,
    result: PointId,
    delay: Duration,
    invalid: InvalidMembers,
    members: Vec<Member>,
    /// By time, each with its member's place and the moment at which it is old enough.
    queue: Vec<(Waiting, usize, Instant)>,
    /// The latest time at which a member has left its alarm, since the result rose.
    last_return: Option<Stamp>,
    late_counters: Vec<PointId>,
    late: u32,
}

pub(crate) struct Groups {
    groups: Vec<Group>,
    /// Each member's groups, with its place in them.
    places: HashMap<PointId, Vec<(usize, usize)>>,
    /// Whether every group has been shown once. After that, only a queue changes one.
    started: bool,
}

impl Groups {
    pub fn new(
        site: &Site,
        dependencies: &Dependencies,
        stored: &Queues,
        now: Instant,
        points: &Points,
    ) -> Self {
        let mut all = Self { groups: Vec::new(), places: HashMap::new(), started: false };
        let mut late_counters: HashMap<u16, Vec<PointId>> = HashMap::new();
        for (id, point) in site.points() {
            if let Source::LateEvents(number) = point.source {
                late_counters.entry(number).or_default().push(id);
            }
        }
        for (result, point) in site.points() {
            let Source::Group(settings) = point.source else { continue };
            let mut members = Vec::new();
            for &member in dependencies.inputs(result) {
                all.places.entry(member).or_default().push((all.groups.len(), members.len()));
                let state = points.shown(member).into();
                members.push(Member {
                    name: site.points[member.0].name.clone(),
                    alarm: AlarmState::of(site, member),
                    counted: state,
                    latest: state,
                });
            }
            let mut group = Group {
                number: settings.number,
                result,
                delay: Duration::from_millis(settings.delay_ms.into()),
                invalid: settings.invalid,
                members,
                queue: Vec::new(),
                late_counters: late_counters.remove(&settings.number).unwrap_or_default(),
                late: 0,
                last_return: None,
            };
            group.restore(stored.get(&settings.number).map_or(&[], Vec::as_slice), now);
            all.groups.push(group);
        }
        all
    }

    pub fn follow(&mut self, updates: &[Update], stamp: Stamp, now: Instant, points: &mut Points) {
        for update in updates {
            for &(group, member) in self.places.get(&update.point).into_iter().flatten() {
                self.groups[group].enqueue(member, update.sample, stamp.utc, now);
            }
        }
        let started = std::mem::replace(&mut self.started, true);
        let due = self.groups.iter_mut().filter(|group| !(started && group.queue.is_empty()));
        due.for_each(|group| group.release(stamp, now, points));
    }

    /// Whether a point is a group that a member's change has yet to reach.
    pub fn is_waiting(&self, point: PointId) -> bool {
        self.groups.iter().any(|group| group.result == point && !group.queue.is_empty())
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.groups.iter().flat_map(|group| &group.queue).map(|(.., due)| *due).min()
    }

    pub fn queues(&self) -> Queues {
        let busy = self.groups.iter().filter(|group| !group.queue.is_empty());
        busy.map(|group| {
            (group.number, group.queue.iter().map(|(waiting, ..)| waiting.clone()).collect())
        })
        .collect()
    }
}

impl Group {
    fn restore(&mut self, stored: &[Waiting], now: Instant) {
        for waiting in stored.iter().rev() {
            if let Some(place) =
                self.members.iter().position(|member| member.name == waiting.member)
            {
                self.members[place].counted = waiting.from;
                self.queue.insert(0, (waiting.clone(), place, now));
            }
        }
    }

    fn enqueue(&mut self, place: usize, sample: Sample, utc: Timestamp, now: Instant) {
        let to = State::from(sample);
        // A time that is plainly in the future would hold back the result's times until it came.
        let ahead = sample.stamp.utc.duration_since(utc) > CLOCK_TOLERANCE;
        let mut stamp = if ahead { Stamp::unsynchronised(utc) } else { sample.stamp };
        if to.is_valid() && stamp.source.is_trusted() {
            self.drop_outdated(place, to, stamp.utc);
        }
        let from = std::mem::replace(&mut self.members[place].latest, to);
        if from == to {
            return;
        }
        // One member's events keep their order, whatever its clock does.
        if let Some(earlier) = self.last_of(place).map(|index| self.queue[index].0.time)
            && earlier > stamp.utc
        {
            stamp = Stamp::unsynchronised(earlier);
        }
        let Stamp { utc: time, source } = stamp;
        let age = Duration::try_from(utc.duration_since(time)).unwrap_or_default();
        if age > self.delay && !self.delay.is_zero() && !from.has_position_of(to) {
            self.late = self.late.wrapping_add(1);
        }
        let waiting = Waiting { member: self.members[place].name.clone(), time, source, from, to };
        let position = self.queue.partition_point(|(other, ..)| other.time <= time);
        self.queue.insert(position, (waiting, place, now + self.delay.saturating_sub(age)));
    }

    fn last_of(&self, place: usize) -> Option<usize> {
        self.queue.iter().rposition(|(_, other, _)| *other == place)
    }

    /// A member's change may come after the loss of its link, and after the interrogation that
    /// finds it. Those have later times, and give way to it if they are still waiting.
    fn drop_outdated(&mut self, place: usize, to: State, time: Timestamp) {
        while let Some(index) = self.last_of(place) {
            let last = &self.queue[index].0;
            let is_outdated = match last.from.has_position_of(last.to) {
                true => !last.to.has_position_of(to),
                false => !last.source.is_trusted() && last.to == to,
            };
            if !is_outdated || last.time <= time {
                return;
            }
            self.members[place].latest = self.queue.remove(index).0.from;
        }
    }

    fn release(&mut self, stamp: Stamp, now: Instant, points: &mut Points) {
        let ripe = self.queue.iter().rposition(|(.., due)| *due <= now).map_or(0, |last| last + 1);
        let ripe = Vec::from_iter(self.queue.drain(..ripe));
        for (index, (waiting, place, _)) in ripe.iter().enumerate() {
            let (member, own) =
                (&mut self.members[*place], Stamp { utc: waiting.time, source: waiting.source });
            if member.alarm.holds(member.counted) && !member.alarm.holds(waiting.to) {
                self.last_return = Some(self.after_last_return(own));
            }
            self.members[*place].counted = waiting.to;
            // Events of one instant are shown together, unless this member changes again within it.
            let mut rest = ripe[index + 1..]
                .iter()
                .take_while(|(next, ..)| next.time == waiting.time)
                .peekable();
            if rest.peek().is_none() || rest.any(|(_, other, _)| other == place) {
                self.show(own, points);
            }
        }
        self.show(stamp, points);
        for &counter in &self.late_counters {
            points.set(counter, Sample::good(Value::Counter(self.late), stamp), Cause::Spontaneous);
        }
    }

    fn after_last_return(&self, stamp: Stamp) -> Stamp {
        self.last_return.filter(|last| last.utc > stamp.utc).unwrap_or(stamp)
    }

    /// The result rises with its member's own time, however late that comes, and falls with that
    /// of the last member to return, in whatever order they were heard of.
    fn show(&mut self, stamp: Stamp, points: &mut Points) {
        let before = points.actual(self.result);
        let members = self.members.iter().map(|member| (member.alarm, member.counted));
        let (value, quality) = combine(members, self.invalid);
        let stamp = match value {
            _ if (value, quality) == (before.value, before.quality) => return,
            _ if value == before.value => Stamp { utc: stamp.utc.max(before.stamp.utc), ..stamp },
            Value::Single(true) => stamp,
            _ => self.after_last_return(stamp),
        };
        if value != before.value {
            self.last_return = None;
        }
        points.set(self.result, Sample { value, quality, stamp }, Cause::Spontaneous);
    }
}
