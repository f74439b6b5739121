//! The journal's entries, as lines of the log.

use tracing::{debug, info, warn};
use vigie_model::{Entry, InitCause};
use vigie_site::{Site, Source};

/// Changes in the plant are left to the journal, unless the log's level is `debug`.
pub fn log_entry(site: &Site, entry: &Entry) {
    match entry {
        Entry::Change { point, value, quality, .. } => {
            let point = &site.points[point.0];
            match point.source {
                Source::Diagnostic(_) => info!("{} is {value}", point.name),
                _ if quality.is_good() => debug!("{} is {value}", point.name),
                _ => debug!("{} is {value}, with {quality:?}", point.name),
            }
        }
        Entry::Disarmed { arm_ioa, trigger, reason } => {
            let target = site.targets().find(|target| target.arm_ioa == *arm_ioa);
            let name = target.map_or_else(|| arm_ioa.to_string(), |target| target.name.to_owned());
            info!("{name} is disarmed for {trigger}: {reason}");
        }
        Entry::Initialised(InitCause::PowerOn) => {
            info!("the fabric is fresh from reset, with nothing armed")
        }
        Entry::Initialised(InitCause::RemoteReset) => {
            info!("the unit is reset, with nothing armed")
        }
        Entry::Lost { records } => warn!("the fabric's ring has lost {records} records"),
        Entry::Sent { origin, request, doubt: None } => {
            info!("{origin}: {request}: the device has confirmed it");
        }
        Entry::Sent { origin, request, doubt: Some(doubt) } => {
            warn!("{origin}: {request}: the outcome is unknown: {doubt}");
        }
        Entry::Ended { origin, request, ending } => debug!("{origin}: {request}: {ending:?}"),
        // The servers and the drivers log their own connections.
        Entry::Link { .. } => {}
        Entry::Request { origin, request, refusal: None } => info!("{origin}: {request}"),
        Entry::Request { origin, request, refusal: Some(refusal) } => {
            warn!("{origin}: {request}: refused, because {refusal}");
        }
    }
}
