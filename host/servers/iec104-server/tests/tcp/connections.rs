//! Who may connect, and what a connection carries.

use vigie_hub::Answer;
use vigie_model::{CommandId, Refusal, Request};

use crate::harness::{CENTRE, OTHER, STANDBY, STRANGER, Station, skip};

const EXECUTE: &str = "68 0E 0000 0000 2D 01 06 00 0101 010007 01";

#[tokio::test]
async fn an_address_that_no_master_lists_is_closed_and_logged() {
    let station = Station::start("");
    let mut stranger = station.connect(STRANGER).await;
    stranger.expect_closed().await;
    station.log.expect(&format!("refused {}", stranger.address())).await;
    station.started(STANDBY).await.expect_quiet().await;
}

#[tokio::test]
async fn past_max_connections_the_oldest_idle_one_of_that_master_makes_way() {
    let station = Station::start("");
    let mut other = station.connect(OTHER).await;
    let mut active = station.started(CENTRE).await;
    let mut oldest = station.connect(CENTRE).await;
    let mut younger = station.connect(CENTRE).await;
    younger.expect_quiet().await;
    oldest.expect_quiet().await;
    let mut newest = station.connect(STANDBY).await;
    oldest.expect_quiet().await;
    newest.expect_quiet().await;
    oldest.expect_closed().await;
    station.log.expect("`max_connections`").await;
    for peer in [&mut other, &mut active, &mut younger, &mut newest] {
        peer.expect_quiet().await;
    }
}

#[tokio::test]
async fn frames_may_be_split_and_joined_anywhere() {
    let station = Station::start("");
    let mut peer = station.connect(CENTRE).await;
    peer.send("68 04 07000000 68 04 43000000 68").await;
    peer.expect("68 04 0B000000").await;
    peer.expect("68 04 83000000").await;
    peer.send("0D 0000 0000 66 01 05 00 0101 100000 68 04 43").await;
    peer.expect("68 0E 0000 0200 01 01 05 00 0101 100000 80").await;
    peer.send("000000").await;
    peer.expect("68 04 83000000").await;
}

#[tokio::test]
async fn a_command_reaches_the_gate_and_is_confirmed_before_its_consequence() {
    let mut station = Station::start("");
    let mut peer = station.started(STANDBY).await;
    peer.send(EXECUTE).await;
    let (origin, request, reply) = station.next_request().await;
    assert_eq!(origin.to_string(), format!("centre at {}", peer.address()));
    assert_eq!(request, Request::Execute(CommandId(0), true.into()));

    // The connection goes on while it waits for the gate.
    peer.expect_quiet().await;
    station.record([1]);
    peer.expect_events([1]).await;

    reply.send(Answer { outcome: Ok(()), after: station.recorder.head() }).unwrap();
    station.record([2]);
    peer.expect("68 0E 0200 0200 2D 01 07 00 0101 010007 01").await;
    peer.expect("68 0E 0400 0200 2D 01 0A 00 0101 010007 01").await;
    peer.expect_events([2]).await;
}

#[tokio::test]
async fn a_command_that_the_gate_refuses_or_drops_is_confirmed_negatively() {
    for refusal in [Some(Refusal::Local), None] {
        let mut station = Station::start("");
        let mut peer = station.started(CENTRE).await;
        peer.send(EXECUTE).await;
        let (.., reply) = station.next_request().await;
        let after = station.recorder.head();
        match refusal {
            Some(refusal) => reply.send(Answer { outcome: Err(refusal), after }).unwrap(),
            None => drop(reply),
        }
        peer.expect("68 0E 0000 0200 2D 01 47 00 0101 010007 01").await;
        peer.expect_quiet().await;
    }
}

#[tokio::test]
async fn a_stop_and_a_disconnection_each_release_the_selections() {
    let mut station = Station::start("");
    let mut peer = station.started(CENTRE).await;
    let address = peer.address();
    peer.send("68 04 13000000").await;
    station.expect_hang_up(address).await;
    drop(peer);
    station.expect_hang_up(address).await;
}

#[tokio::test]
async fn a_silent_master_is_tested_and_then_closed() {
    let station = Station::start("");
    let mut peer = station.started(CENTRE).await;
    skip(900).await;
    peer.expect("68 04 43000000").await;
    skip(250).await;
    peer.expect_closed().await;
    station.log.expect("TESTFR act was not confirmed within t1").await;
}

#[tokio::test]
async fn the_trace_shows_both_directions_and_the_log_says_why_a_request_was_refused() {
    let station = Station::start("");
    let mut peer = station.started(CENTRE).await;
    peer.send("68 0E 0000 0000 64 01 06 00 0900 000000 14").await;
    let address = peer.address();
    for line in [
        format!("iec104::trace: {address} -> STARTDT act"),
        format!("iec104::trace: {address} <- STARTDT con"),
        format!("refused centre at {address}: unknown common address (46)"),
    ] {
        station.log.expect(&line).await;
    }
}

#[tokio::test]
async fn dropping_the_server_ends_its_connections() {
    let station = Station::start("");
    let mut peer = station.started(CENTRE).await;
    station.server.abort();
    peer.expect_closed().await;
}
