//! A signal's present state as a row, and the list of states.

use vigie_model::{PointId, Quality, Sample, Value};
use vigie_site::{Point, Priority};

use crate::{Machine, Message, Origin, Row, Validity, Word, evaluate};

impl Machine {
    pub(crate) fn state_of(&self, point: PointId) -> Message {
        let (signal, record) = (&self.signal(point), &self.records[point.0]);
        let of_status =
            if record.value.kind().has_position() { signal.priority } else { Priority::Event };
        // A stored state is not valid until its source has been read in this run.
        let unread = self.samples[point.0].quality.contains(Quality::NOT_INITIALISED);
        let language = self.site.alarms.language;
        let state = match self.samples[point.0].value {
            _ if !self.site.points[point.0].is_journaled_measurement() => {
                evaluate::state(signal, record, language)
            }
            value if !unread && !self.is_blocked(point) => {
                evaluate::quantity(signal, record, value, language)
            }
            _ => evaluate::quantity(signal, record, record.value, language),
        };
        Message {
            time: record.time,
            time_valid: record.time_valid,
            point: Some(self.name(point).to_owned()),
            equipment: signal.equipment.clone(),
            signal: evaluate::text(signal, record, language),
            state,
            priority: evaluate::alarm(signal, record).unwrap_or(of_status),
            cause: record.cause,
            validity: match record.valid && !unread {
                _ if self.is_blocked(point) => Validity::Blocked,
                true => Validity::Valid,
                false => Validity::Invalid,
            },
        }
    }

    /// The state of each point, in no order.
    pub fn states(&self) -> Vec<Row> {
        let row = |(id, point): (PointId, &Point)| {
            let is_status = point.kind().has_position();
            let message = if is_status { self.state_of(id) } else { self.measurement(id) };
            Row { id: id.0 as u64, message, phase: None }
        };
        self.site.points().map(row).collect()
    }

    /// A measurement's newest value, with its sign and its unit: NTI-TEL-S-019, 6.1.3.
    fn measurement(&self, point: PointId) -> Message {
        let (message, language) = (self.state_of(point), self.site.alarms.language);
        let Sample { value, quality, stamp } = self.samples[point.0];
        if self.is_blocked(point) {
            return Message { state: Word::Blocked.say(language, &[]), ..message };
        }
        if quality.contains(Quality::NOT_INITIALISED) {
            return Message { state: Word::Unknown.say(language, &[]), ..message };
        }
        let quantity =
            evaluate::quantity(&self.signal(point), &self.records[point.0], value, language);
        let is_unsigned = matches!(value, Value::Analog(_)) && !quantity.starts_with('-');
        let sign = if is_unsigned { "+" } else { "" };
        let (time, time_valid) = (stamp.utc, stamp.source.is_trusted());
        // The record follows only the limits, so a newer value than its own has come by itself.
        let cause = if time == message.time { message.cause } else { Origin::Spontaneous };
        Message { time, time_valid, cause, state: format!("{sign}{quantity}"), ..message }
    }
}
