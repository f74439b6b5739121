//! The station's settings, from the site file.

use vigie_iec104_server::station_config;
use vigie_iec60870::Parameters;

use crate::harness::SECOND;

#[test]
fn l1_a_site_that_says_nothing_has_the_required_timers_and_windows() {
    let required = Parameters {
        t0: 30 * SECOND,
        t1: 15 * SECOND,
        t2: 10 * SECOND,
        t3: 30 * SECOND,
        k: 12,
        w: 8,
    };
    let site = vigie_site::parse(
        "version = 1\nname = 'Bare'\n[iec104]\nlisten = '127.0.0.1:0'\ncommon_address = 1\n\
         master = [{ name = 'centre', allow = ['127.0.0.1'] }]",
    );
    let config = station_config(&site.unwrap()).unwrap();
    assert_eq!(config.link, required);
    assert_eq!(Parameters::default(), required);
    assert_eq!(config.asdu_octets, 249);
}
