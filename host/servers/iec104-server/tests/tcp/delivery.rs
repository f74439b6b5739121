//! No event is lost, however a connection ends.

use crate::harness::{CENTRE, OTHER, Station, skip, soon};

#[tokio::test]
async fn frames_unacknowledged_on_a_dead_link_come_again_in_order() {
    let mut station = Station::start("");
    let mut first = station.started(CENTRE).await;
    for number in 1..=3 {
        station.record([number]);
        first.expect_events([number]).await;
    }
    first.send("68 04 0100 0200").await;
    drop(first);
    station.log.expect("disconnected").await;
    station.record([4]);
    let mut second = station.started(CENTRE).await;
    second.expect_events(2..=4).await;
    second.expect_quiet().await;
}

#[tokio::test]
async fn a_master_that_never_acknowledges_gets_k_frames_and_is_closed_at_t1() {
    let mut station = Station::start("");
    let mut deaf = station.started(CENTRE).await;
    station.record(0..300);
    deaf.expect_events(0..12 * 22).await;
    deaf.expect_quiet().await;
    skip(250).await;
    deaf.expect_closed().await;
    station.log.expect("a frame was not acknowledged within t1").await;

    let mut next = station.started(CENTRE).await;
    next.expect_events(0..12 * 22).await;
    next.send("68 04 0100 1800").await;
    next.expect_events(12 * 22..300).await;
}

#[tokio::test]
async fn a_master_that_never_reads_holds_up_nobody_and_is_closed_at_t1() {
    let mut station = Station::start("k = 1000");
    let stuck = station.started(CENTRE).await;
    station.record(0..10_000);
    soon(stuck.0.peek(&mut [0])).await.unwrap();
    station.started(OTHER).await.expect_events(0..10_000).await;
    skip(250).await;
    station.log.expect(&format!("{}: the peer did not read", stuck.address())).await;
    station.started(CENTRE).await.expect_events(0..10_000).await;
}

#[tokio::test]
async fn a_master_that_reads_a_trickle_is_closed_at_t1_too() {
    let mut station = Station::start("k = 1000");
    let mut slow = station.started(CENTRE).await;
    // Few enough to be in memory, so that all are queued for the socket at once.
    station.record(0..4_000);
    slow.expect_events(0..22).await;
    skip(200).await;
    slow.expect_events(22..70 * 22).await;
    skip(50).await;
    station.log.expect("the peer did not read").await;
}

#[tokio::test]
async fn a_bad_frame_closes_that_connection_only_with_its_reason_and_loses_no_event() {
    for (bad, reason) in [
        ("47 45 54 20", "starts with 0x47"),
        ("68 FF", "has the length 255"),
        ("68 04 FF000000", "has no meaning"),
        ("68 0D 0000 0200 2D 01 06 00 0101 010007", "has 3 octets for 1 objects"),
        ("68 0D 0A00 0200 66 01 05 00 0101 100000", "frame 5 came where 0 was due"),
        ("68 04 0100 0400", "acknowledged up to frame 2"),
    ] {
        let mut station = Station::start("");
        let mut other = station.started(OTHER).await;
        let mut standby = station.connect(CENTRE).await;
        let mut faulty = station.started(CENTRE).await;
        station.record([1]);
        faulty.expect_events([1]).await;
        faulty.send(bad).await;
        faulty.expect_closed().await;
        station.log.expect(reason).await;

        station.record([2]);
        other.expect_events([1, 2]).await;
        standby.start().await;
        standby.expect_events([1, 2]).await;
    }
}
