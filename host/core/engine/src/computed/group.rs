//! Delayed groups: the OR of many points, taken in the order of their sources' times.

use std::collections::{BTreeMap, HashMap};
use std::time::{Duration, Instant};

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use vigie_model::{Cause, PointId, Quality, Sample, Stamp, TimeSource, Update, Value};
use vigie_site::{Dependencies, InvalidMembers, Site, Source};

use crate::points::Points;

/// How far a member's clock may be ahead of the unit's and still be believed.
const CLOCK_TOLERANCE: SignedDuration = SignedDuration::from_secs(1);

/// What a group needs to know of a member.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
struct State {
    on: bool,
    /// The bits of the [`Quality`] that it passes on.
    doubt: u16,
}

impl From<Sample> for State {
    fn from(sample: Sample) -> Self {
        Self {
            on: sample.value.position() == Some(true),
            doubt: Quality::derived_from([sample]).bits(),
        }
    }
}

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
        let member = &mut self.members[place];
        let (from, to) = (member.latest, State::from(sample));
        if from == to {
            return;
        }
        member.latest = to;
        // A time that is plainly in the future would hold back the result's times until it came.
        let ahead = sample.stamp.utc.duration_since(utc) > CLOCK_TOLERANCE;
        let stamp = if ahead { Stamp::unsynchronised(utc) } else { sample.stamp };
        // One member's events keep their order, whatever its clock does.
        let own = self.queue.iter().rev().find(|(_, other, _)| *other == place);
        let time = own.map_or(stamp.utc, |(earlier, ..)| earlier.time.max(stamp.utc));
        let age = Duration::try_from(utc.duration_since(time).max(SignedDuration::ZERO))
            .unwrap_or_default();
        if age > self.delay && !self.delay.is_zero() && from.on != to.on {
            self.late = self.late.wrapping_add(1);
        }
        let waiting = Waiting { member: member.name.clone(), time, source: stamp.source, from, to };
        let position = self.queue.partition_point(|(other, ..)| other.time <= time);
        self.queue.insert(position, (waiting, place, now + self.delay.saturating_sub(age)));
    }

    fn release(&mut self, stamp: Stamp, now: Instant, points: &mut Points) {
        let ripe = self.queue.iter().rposition(|(.., due)| *due <= now).map_or(0, |last| last + 1);
        let ripe = Vec::from_iter(self.queue.drain(..ripe));
        for (index, (waiting, place, _)) in ripe.iter().enumerate() {
            self.members[*place].counted = waiting.to;
            // Events of one instant are shown together, unless this member changes again within it.
            let mut rest = ripe[index + 1..]
                .iter()
                .take_while(|(next, ..)| next.time == waiting.time)
                .peekable();
            if rest.peek().is_none() || rest.any(|(_, other, _)| other == place) {
                self.show(Stamp { utc: waiting.time, source: waiting.source }, points);
            }
        }
        self.show(stamp, points);
        for &counter in &self.late_counters {
            points.set(counter, Sample::good(Value::Counter(self.late), stamp), Cause::Spontaneous);
        }
    }

    fn show(&self, stamp: Stamp, points: &mut Points) {
        let before = points.actual(self.result);
        let states = self.members.iter().map(|member| member.counted);
        let (value, quality) = combine(states, self.invalid);
        if (value, quality) != (before.value, before.quality) {
            // The result's time never runs backwards.
            let stamp = Stamp { utc: stamp.utc.max(before.stamp.utc), ..stamp };
            points.set(self.result, Sample { value, quality, stamp }, Cause::Spontaneous);
        }
    }
}

/// What a group of these members comes to once its delay has passed.
pub(crate) fn undelayed(
    members: impl Iterator<Item = Sample> + Clone,
    invalid: InvalidMembers,
) -> (Value, Quality) {
    combine(members.map(State::from), invalid)
}

fn combine(
    states: impl Iterator<Item = State> + Clone,
    invalid: InvalidMembers,
) -> (Value, Quality) {
    let leaves_out =
        invalid == InvalidMembers::Ignore && states.clone().any(|state| state.doubt == 0);
    let counted = || states.clone().filter(|state| !leaves_out || state.doubt == 0);
    let doubts = || counted().map(|state| Quality::from_bits_retain(state.doubt));
    let mut quality = doubts().fold(Quality::GOOD, Quality::union);
    if !doubts().all(|doubt| doubt.contains(Quality::NOT_INITIALISED)) && !quality.is_good() {
        quality = (quality - Quality::NOT_INITIALISED) | Quality::DOUBTFUL;
    }
    (Value::Single(counted().any(|state| state.on)), quality)
}
