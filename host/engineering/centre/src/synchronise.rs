//! The centre's side of clock synchronisation.

use jiff::{SignedDuration, Timestamp};
use vigie_iec60870::{Element, Object, TimeError, TimeTag};
use vigie_model::{Ioa, Stamp, TimeSource};

use crate::{Error, Station};

/// What one type 103 exchange shows, to about a millisecond.
#[derive(Clone, Copy, Debug)]
pub struct Exchange {
    /// Half of the round trip.
    pub delay: SignedDuration,
    /// How far the time in the answer was behind the centre's, once the delay is allowed for.
    pub behind: SignedDuration,
}

impl Station {
    /// Sends this machine's time. GRTN DRRPX02039 takes two calls, of which the first only measures.
    pub async fn synchronise(&mut self) -> Result<Exchange, Error> {
        let zone = self.settings.zone.clone();
        let sent = Timestamp::now();
        let time = Some(TimeTag::new(Stamp { utc: sent, source: TimeSource::Master }, &zone));
        let answer =
            self.activate(Object { ioa: Ioa::STATION, element: Element::ClockSync, time }).await?;
        let received = Timestamp::now();
        let tag = answer.objects().find_map(|object| object.time).ok_or(TimeError::NoDate)?;
        let delay = received.duration_since(sent) / 2;
        Ok(Exchange { delay, behind: received.duration_since(tag.instant(&zone)?) - delay })
    }
}
