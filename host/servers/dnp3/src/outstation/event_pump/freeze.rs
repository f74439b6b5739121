//! Freezing and clearing counters, for this master alone.

use std::sync::Arc;

use dnp3::outstation::{FreezeIndices, FreezeType, RequestError};
use vigie_model::{Dnp3Type, PointId};

use super::super::frozen;
use super::EventPump;

impl EventPump {
    pub fn freeze(&mut self, indices: FreezeIndices, how: FreezeType) -> Result<(), RequestError> {
        let clears = match how {
            FreezeType::ImmediateFreeze => false,
            FreezeType::FreezeAndClear => true,
            _ => return Err(RequestError::NotSupported),
        };
        let range = match indices {
            FreezeIndices::All => 0..=u16::MAX,
            FreezeIndices::Range(first, last) => first..=last,
        };
        let (site, now) = (Arc::clone(&self.site), self.hub.now());
        let counters = Vec::from_iter(site.points().filter(|(_, point)| {
            point.dnp3_type() == Dnp3Type::Counter
                && point.dnp3.as_ref().is_some_and(|it| range.contains(&it.index))
        }));
        if counters.is_empty() && indices != FreezeIndices::All {
            return Err(RequestError::ParameterError);
        }
        for (id, point) in counters {
            let before = self.present(id).value;
            self.state.freeze(point, self.hub.sample(id), clears, now);
            self.show_frozen(id);
            let after = self.present(id);
            self.buffer.set_static(id, after);
            if after.value != before {
                self.report(id);
            }
        }
        self.state.store(&self.queue);
        self.fill(None);
        Ok(())
    }

    pub(super) fn show_frozen(&self, point: PointId) {
        let point = &self.site.points[point.0];
        if point.dnp3_type() == Dnp3Type::Counter {
            self.buffer.database().transaction(|it| frozen::write(it, point, &self.state));
        }
    }
}
