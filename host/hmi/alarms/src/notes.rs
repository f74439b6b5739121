//! Events that are no change of a signal, and their places in the tree.

use vigie_model::{PointId, Stamp};
use vigie_site::{Priority, StandardSignal};

use crate::{Machine, Message, Origin, Validity, Word};

/// The row of annex 8 for an error of one of the system's modules.
const MODULE_ERROR: u16 = 353;

impl Machine {
    /// Adds an event about a point, or else one of someone's doing.
    pub fn note(&mut self, point: Option<PointId>, signal: String, state: String, stamp: Stamp) {
        let mut message = self.message("OPERATOR", signal, state, stamp);
        if let Some(point) = point {
            message.point = Some(self.name(point).to_owned());
            message.equipment = self.signal(point).equipment;
        }
        self.output.messages.push(message);
    }

    /// Adds an event of the unit's own.
    pub fn note_system(&mut self, signal: String, state: String, stamp: Stamp) {
        self.output.messages.push(self.message("SCCPA", signal, state, stamp));
    }

    /// Adds an event that says which events are missing.
    pub fn note_loss(&mut self, what: String, stamp: Stamp) {
        let lost = Word::EventsLost.say(self.site.alarms.language, &[]);
        if !self.site.alarms.follow_standard {
            return self.note_system(lost, what, stamp);
        }
        let error = format!("{lost}: {what}");
        let values =
            [("nume_sistem", &*self.site.name), ("aplicatie", "jurnal"), ("cod_eroare", &error)];
        self.note_system(StandardSignal::text(MODULE_ERROR, &values), "eroare".into(), stamp);
    }

    /// `node` is where table 8.1 of NTI-TEL-S-019 puts it. Other sites have it at their root.
    pub(crate) fn message(
        &self,
        node: &str,
        signal: String,
        state: String,
        stamp: Stamp,
    ) -> Message {
        let root = &self.site.name;
        Message {
            time: stamp.utc,
            time_valid: stamp.source.is_trusted(),
            point: None,
            equipment: match self.site.alarms.follow_standard {
                true => format!(r"{root}\{node}"),
                false => root.clone(),
            },
            signal,
            state,
            priority: Priority::Event,
            cause: Origin::Spontaneous,
            validity: Validity::Valid,
        }
    }
}
