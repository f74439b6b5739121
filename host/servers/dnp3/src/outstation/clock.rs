//! Time from the master. The crate runs both procedures, and hands over the resulting time.

use std::time::{Duration, Instant};

use dnp3::app::Timestamp;
use dnp3::outstation::RequestError;
use vigie_model::Request;

use super::gate::Gate;

pub struct Clock {
    gate: Gate,
    may_set: bool,
    set_at: Option<Instant>,
}

impl Clock {
    pub fn new(gate: Gate, may_set: bool) -> Self {
        Self { gate, may_set, set_at: None }
    }

    /// It asks again halfway through the time for which a master's setting is trusted.
    pub fn needs_time(&self) -> bool {
        let hub = &self.gate.hub;
        let renewal = Duration::from_secs(hub.site().time.master_valid_s.into()) / 2;
        self.may_set
            && !hub.now().source.outranks_master()
            && self.set_at.is_none_or(|at| at.elapsed() >= renewal)
    }

    pub fn set(&mut self, time: Timestamp) -> Result<(), RequestError> {
        if !self.may_set {
            return Err(RequestError::NotSupported);
        }
        let time = i64::try_from(time.raw_value())
            .ok()
            .and_then(|ms| jiff::Timestamp::from_millisecond(ms).ok())
            .ok_or(RequestError::ParameterError)?;
        let by = time.duration_since(self.gate.hub.now().utc);
        self.gate.ask(Request::AdjustClock(by)).map_err(|_| RequestError::ParameterError)?;
        self.set_at = Some(Instant::now());
        Ok(())
    }
}
