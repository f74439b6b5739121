//! What the journal keeps for one master beside its cursor: its freezes, and the statistics that it
//! has confirmed. Points go by name or by index, which outlast a change of site.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use vigie_hub::MasterQueue;
use vigie_model::{Quality, Sample, Stamp, Value};
use vigie_site::{Point, Site};

#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub struct MasterState {
    counters: BTreeMap<String, Frozen>,
    /// The end of the newest interval of which it has confirmed a statistic.
    block_ms: Option<i64>,
    /// The indices of that interval's statistics that it has not confirmed.
    unconfirmed: BTreeSet<u16>,
}

/// A counter's last freeze.
#[derive(Clone, Copy, Deserialize, Serialize)]
struct Frozen {
    count: u32,
    quality: u16,
    time_ms: i64,
    is_time_trusted: bool,
    /// The point's own count when this master last cleared it.
    zero: u32,
}

impl MasterState {
    pub fn load(queue: &MasterQueue) -> Self {
        serde_json::from_value(queue.stored_state()).unwrap_or_default()
    }

    pub fn store(&self, queue: &MasterQueue) {
        let is_empty = self.counters.is_empty() && self.block_ms.is_none();
        if !is_empty && let Ok(state) = serde_json::to_value(self) {
            queue.store_state(state);
        }
    }

    /// A sample as this master sees it: a counter counts from its last clear.
    pub fn view(&self, point: &Point, mut sample: Sample) -> Sample {
        if let Value::Counter(count) = &mut sample.value
            && let Some(frozen) = self.counters.get(&point.name)
            && !sample.quality.contains(Quality::FORCED)
        {
            // Far below where it was cleared, it has wrapped. Just below, its source has been reset.
            match count.wrapping_sub(frozen.zero) {
                since if *count >= frozen.zero || since <= u32::MAX / 2 => *count = since,
                _ => sample.quality |= Quality::DISCONTINUITY,
            }
        }
        sample
    }

    pub fn freeze(&mut self, point: &Point, sample: Sample, clears: bool, now: Stamp) {
        let seen = self.view(point, sample);
        let (Value::Counter(own), Value::Counter(count)) = (sample.value, seen.value) else {
            return;
        };
        // Clearing at a count that never was would falsify every later one.
        let is_real = !sample.quality.intersects(Quality::NOT_INITIALISED | Quality::FORCED);
        let zero = self.counters.get(&point.name).map_or(0, |frozen| frozen.zero);
        let frozen = Frozen {
            count,
            quality: seen.quality.bits(),
            time_ms: now.utc.as_millisecond(),
            is_time_trusted: now.source.is_trusted(),
            zero: if clears && is_real { own } else { zero },
        };
        self.counters.insert(point.name.clone(), frozen);
    }

    /// A counter's frozen count and quality, and the freeze's time and whether that is trusted.
    pub fn frozen(&self, point: &Point) -> Option<(u32, Quality, (i64, bool))> {
        let it = self.counters.get(&point.name)?;
        Some((it.count, Quality::from_bits_retain(it.quality), (it.time_ms, it.is_time_trusted)))
    }

    /// A statistic's stamp is the end of its interval.
    pub fn has_statistic(&self, point: &Point, sample: Sample) -> bool {
        self.block_ms == Some(sample.stamp.utc.as_millisecond())
            && point.dnp3.as_ref().is_some_and(|it| !self.unconfirmed.contains(&it.index))
    }

    /// Says whether that completes its block.
    pub fn confirm_statistic(&mut self, site: &Site, point: &Point, sample: Sample) -> bool {
        let index = |point: &Point| point.dnp3_class().and(point.dnp3.as_ref()).map(|it| it.index);
        let end_ms = sample.stamp.utc.as_millisecond();
        if self.block_ms.replace(end_ms) != Some(end_ms) {
            let statistics = site.points.iter().filter(|point| point.is_statistic());
            self.unconfirmed = statistics.filter_map(index).collect();
        }
        index(point).is_some_and(|it| self.unconfirmed.remove(&it)) && self.unconfirmed.is_empty()
    }
}
