//! Who may set the clock, and what the diagnostics say of it.
//!
//! Where the double exchange of GRTN DRRPX02039 is used, live IRIG-B is the one primary source and
//! the centre is the secondary (section 12). Holdover and NTP serve until it finds them wrong.

use jiff::SignedDuration;
use vigie_model::{Origin, Refusal, TimeSource};
use vigie_site::{ClockSync, Iec104};

use crate::{Engine, Now};

impl Engine {
    fn double_exchange(&self) -> Option<&Iec104> {
        self.site.iec104.as_ref().filter(|iec104| iec104.clock_sync == ClockSync::Double)
    }

    pub(crate) fn adjust_clock(
        &mut self,
        origin: &Origin,
        by: SignedDuration,
        now: Now,
    ) -> Result<(), Refusal> {
        let centres = self.double_exchange().map_or(&[][..], |iec104| &iec104.masters);
        if centres.iter().any(|centre| centre.name == origin.master) {
            self.time.correct(by, now)
        } else {
            self.time.adjust(by, now)
        }
    }

    pub(crate) fn is_synchronised(&self, now: Now) -> bool {
        match self.double_exchange() {
            Some(_) => self.time.now(now).source == TimeSource::Irig,
            None => self.time.is_synchronised(now),
        }
    }

    pub(crate) fn time_source_has_failed(&self, now: Now) -> bool {
        self.time.source_has_failed(now)
            || self.double_exchange().is_some() && self.time.station_clock_is_unlocked()
    }
}
