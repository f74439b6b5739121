//! What the crate asks and tells, but for controls.

use dnp3::app::{FunctionCode, MaybeAsync, RequestHeader, Sequence, Timestamp};
use dnp3::outstation::database::DatabaseHandle;
use dnp3::outstation::{
    ApplicationIin, BufferState, FreezeIndices, FreezeType, OutstationApplication,
    OutstationInformation, RequestError, RestartDelay,
};
use tokio::sync::watch;
use vigie_model::Indications;

use super::confirm::EventId;
use super::served::{Current, Served};

/// How long a master is asked to wait after a restart.
const RESTART_MS: u16 = 500;

pub struct Application {
    pub current: Current,
    pub must_restart: watch::Sender<bool>,
    /// The crate holds its database while it names them.
    pub cleared: Vec<EventId>,
}

impl OutstationApplication for Application {
    fn write_absolute_time(&mut self, time: Timestamp) -> Result<(), RequestError> {
        let outcome = self.current.with(|served| served.clock.set(time));
        outcome.unwrap_or(Err(RequestError::ParameterError))
    }

    /// The crate asks for each response that it is about to send.
    fn get_application_iin(&self) -> ApplicationIin {
        let indications = |served: &mut Served| {
            served.selection.note_response();
            let (forced, unit) =
                (served.gate.hub.forced_indications(), served.gate.hub.conditions());
            ApplicationIin {
                need_time: served.clock.needs_time() || forced.contains(Indications::NEED_TIME),
                local_control: unit.as_ref().is_some_and(|unit| unit.local_control)
                    || forced.contains(Indications::LOCAL_CONTROL),
                device_trouble: unit.is_none_or(|unit| unit.trouble)
                    || forced.contains(Indications::DEVICE_TROUBLE),
                config_corrupt: forced.contains(Indications::CONFIG_CORRUPT),
            }
        };
        self.current.with(indications).unwrap_or_default()
    }

    /// Only this master's outstation restarts. It takes no more commands meanwhile.
    fn cold_restart(&mut self) -> Option<RestartDelay> {
        self.current.set(None);
        self.must_restart.send_replace(true);
        Some(RestartDelay::Milliseconds(RESTART_MS))
    }

    fn warm_restart(&mut self) -> Option<RestartDelay> {
        self.cold_restart()
    }

    fn freeze_counter(
        &mut self,
        indices: FreezeIndices,
        how: FreezeType,
        _: &mut DatabaseHandle,
    ) -> Result<(), RequestError> {
        let outcome = self.current.with(|served| served.pump.freeze(indices, how));
        outcome.unwrap_or(Err(RequestError::ParameterError))
    }

    fn event_cleared(&mut self, id: u64) {
        self.cleared.push(EventId(id));
    }

    fn end_confirm(&mut self, _: BufferState) -> MaybeAsync<()> {
        let events = std::mem::take(&mut self.cleared);
        self.current.with(|served| served.pump.confirm(&events));
        MaybeAsync::asynchronous(self.current.clone().fill_from_disk())
    }
}

/// Follows the crate's state. While it awaits the confirmation of an unsolicited response it tells
/// of no request, and puts off a read until the wait ends.
pub struct Information(pub Current);

impl OutstationInformation for Information {
    fn process_request_from_idle(&mut self, header: RequestHeader) {
        self.0.with(|served| {
            served.selection.note_request(header.function);
            served.pump.buffer.is_being_read = false;
            match header.function {
                FunctionCode::Read => {
                    // The crate would keep these out of the read, and clear them with its events.
                    if std::mem::take(&mut served.is_unconfirmed) {
                        served.pump.buffer.requeue();
                    }
                    served.pump.prepare_for_read();
                    served.outputs.refresh();
                }
                FunctionCode::EnableUnsolicited => served.pump.reorder(),
                _ => {}
            }
        });
    }

    fn enter_solicited_confirm_wait(&mut self, _: Sequence) {
        self.0.with(|served| served.pump.buffer.is_being_read = true);
    }

    fn enter_unsolicited_confirm_wait(&mut self, _: Sequence) {
        self.0.with(|served| {
            served.selection.note_confirm_wait();
            served.is_unconfirmed = true;
            served.pump.buffer.is_being_read = false;
            served.pump.buffer.hold_class_bits();
        });
    }

    fn unsolicited_confirmed(&mut self, _: Sequence) {
        self.0.with(|served| {
            // The crate takes a confirmation for a request between a SELECT and its OPERATE.
            served.selection.cancel();
            served.is_unconfirmed = false;
            served.pump.reorder();
            served.outputs.refresh();
        });
    }

    fn unsolicited_confirm_timeout(&mut self, _: Sequence, retry: bool) {
        if !retry {
            self.0.with(|served| {
                served.pump.reorder();
                served.pump.follow_outdated();
                served.outputs.refresh();
            });
        }
    }
}
