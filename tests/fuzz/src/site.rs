//! The site file, with its templates.

use std::sync::Arc;
use std::time::Instant;

use vigie_engine::{Engine, Now, PersistentState};
use vigie_iec104_server::station_config;
use vigie_site::Review;

/// Beyond this many points, the documents would take the time of a thousand other inputs.
const MOST_POINTS: usize = 300;

/// Each fault has its place and its remedy. A site that is accepted gives an engine, a station and
/// its documents, and its own point list changes nothing in it.
pub fn text(input: &[u8]) {
    let Ok(text) = str::from_utf8(input) else { return };
    let (site, remarks) = match vigie_site::review(text) {
        Ok(Review { site, warnings }) => (Some(Arc::new(site)), warnings),
        Err(rejection) => {
            assert!(rejection.to_string().starts_with("line "));
            (None, rejection.faults)
        }
    };
    for remark in remarks {
        assert!(text.get(remark.span.clone()).is_some(), "{remark:?} is outside the text");
        assert!(!remark.problem.is_empty() && !remark.remedy.is_empty(), "{remark:?}");
    }
    let Some(site) = site.filter(|site| site.points.len() <= MOST_POINTS) else { return };

    let now =
        Now { monotonic: Instant::now(), system: jiff::Timestamp::constant(1_800_000_000, 0) };
    Engine::new(Arc::clone(&site), PersistentState::default(), &[], now)
        .loop_currents(&[12.0; 8], now);
    assert_eq!(station_config(&site).is_some(), site.iec104.is_some());
    for document in vigie_documents::documents(&site) {
        document.write(&site).expect(document.file);
    }
    let list = vigie_pointlist::csv(&site, Default::default()).expect("a point list");
    if !site.points.is_empty() {
        let import = vigie_pointlist::import(&list, text).expect("its own list is taken");
        assert!(import.changes.is_empty(), "{:?}", import.changes);
    }
}
