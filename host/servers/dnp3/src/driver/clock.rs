//! Sets an outstation's clock.
//!
//! The crate's own automatic task is not used, because while that fails no poll is made.

use std::convert::Infallible;
use std::time::Duration;

use dnp3::app::Timestamp;
use dnp3::master::{AssociationHandle, AssociationHandler, TimeSyncProcedure};
use tokio::sync::Notify;
use tokio::sync::mpsc::UnboundedSender;
use tokio::time::{Instant, sleep, timeout};
use vigie_driver::Hub;
use vigie_site::SetClock;

use super::notices::Notice;

/// The least time between two attempts, and between two looks at the unit's own clock.
const PAUSE: Duration = Duration::from_secs(1);
const AFTER_REFUSAL: Duration = Duration::from_secs(30);

#[derive(Clone)]
pub struct Clock {
    pub hub: Hub,
    pub when: SetClock,
    pub period: Duration,
}

impl AssociationHandler for Clock {
    fn get_current_time(&self) -> Option<Timestamp> {
        let now = Some(self.hub.now()).filter(|now| self.when.allows(*now))?;
        now.utc.as_millisecond().try_into().ok().map(Timestamp::new)
    }
}

impl Clock {
    /// Sets the clock each period, and whenever `wanted` is told: on connecting, and at IIN1.4.
    pub async fn keep(
        self,
        mut outstation: AssociationHandle,
        wanted: &Notify,
        notices: UnboundedSender<Notice>,
    ) -> Infallible {
        if self.when == SetClock::Off {
            return std::future::pending().await;
        }
        let warn = |what: String| _ = notices.send(Notice::Warning(what));
        wanted.notified().await;
        loop {
            let (began, now) = (Instant::now(), self.hub.now());
            if !self.when.allows(now) {
                warn("does not have its clock set while nothing vouches for the unit's".into());
                sleep(PAUSE).await;
                continue;
            }
            // Many outstations behind a converter know only the procedure of a serial line.
            if outstation.synchronize_time(TimeSyncProcedure::Lan).await.is_err()
                && let Err(cause) = outstation.synchronize_time(TimeSyncProcedure::NonLan).await
            {
                warn(format!("refuses to have its clock set: {cause}"));
                sleep(AFTER_REFUSAL.min(self.period)).await;
                continue;
            }
            // A request from before the clock was set has been met.
            let _ = timeout(Duration::ZERO, wanted.notified()).await;
            sleep(PAUSE).await;
            let has_improved = || !now.source.is_trusted() && self.hub.now().source.is_trusted();
            while began.elapsed() < self.period
                && !has_improved()
                && timeout(PAUSE, wanted.notified()).await.is_err()
            {}
        }
    }
}
