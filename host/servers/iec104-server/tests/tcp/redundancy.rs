//! One master's connections share its events; different masters do not.

use crate::harness::{CENTRE, OTHER, STANDBY, Station};

#[tokio::test]
async fn the_later_start_takes_over_and_the_log_names_both() {
    let mut station = Station::start("");
    let mut later = station.connect(STANDBY).await;
    let mut earlier = station.started(CENTRE).await;
    station.record([1]);
    earlier.expect_events([1]).await;
    later.expect_quiet().await;

    later.start().await;
    earlier.expect_closed().await;
    station.record([2]);
    later.expect_events([1, 2]).await;
    let line = format!("centre at {} takes over from {}", later.address(), earlier.address());
    station.log.expect(&line).await;
}

#[tokio::test]
async fn an_orderly_switch_repeats_nothing_and_keeps_both_connections() {
    let mut station = Station::start("");
    let mut first = station.started(CENTRE).await;
    station.record([1]);
    first.expect_events([1]).await;
    first.send("68 04 13000000").await;
    first.expect_quiet().await;
    station.record([2]);
    first.send("68 04 0100 0200").await;
    first.expect("68 04 23000000").await;

    station.started(STANDBY).await.expect_events([2]).await;
    first.expect_quiet().await;
}

#[tokio::test]
async fn what_one_master_acknowledges_still_waits_for_another() {
    let mut station = Station::start("");
    let mut centre = station.started(CENTRE).await;
    station.record([1]);
    centre.expect_events([1]).await;
    centre.send("68 04 0100 0200").await;
    centre.expect_quiet().await;
    station.started(OTHER).await.expect_events([1]).await;
    centre.expect_quiet().await;
}
