//! The master's end, against the server and against a scripted station.

use std::time::Duration;

use tokio::net::TcpListener;
use vigie_iec104_tcp::{Client, Error};
use vigie_iec60870::{Asdu, LinkError, Parameters, TypeId};

use crate::harness::{CENTRE, Log, OTHER, Peer, STRANGER, Station, octets, skip, soon};

const READ: &str = "66 01 05 00 0101 100000";
const POINT: &str = "01 01 05 00 0101 100000 80";

fn asdu(text: &str) -> Asdu {
    Asdu::decode(&octets(text)).expect("a well-formed ASDU")
}

fn parameters() -> Parameters {
    let [t0, t1, t2, t3] = [250, 250, 200, 900].map(Duration::from_secs);
    Parameters { t0, t1, t2, t3, k: 12, w: 8 }
}

async fn scripted() -> (Client, Peer, Log) {
    let log = Log::capture();
    let listener = TcpListener::bind((CENTRE, 0)).await.expect("a listener");
    let address = listener.local_addr().expect("a port");
    let station = async {
        let mut peer = Peer(listener.accept().await.expect("a connection").0);
        peer.expect("68 04 07000000").await;
        peer.send("68 04 0B000000").await;
        peer
    };
    let (client, peer) = tokio::join!(Client::connect(address, None, parameters()), soon(station));
    (client.expect("a started client"), peer, log)
}

#[tokio::test]
async fn requests_beyond_the_window_wait_their_turn() {
    let station = Station::start("");
    let mut client = Client::connect(station.address, Some(OTHER), parameters()).await.unwrap();
    station.log.expect("other at 127.0.0.9").await;
    for _ in 0..100 {
        client.send(asdu(READ)).await.unwrap();
    }
    for _ in 0..100 {
        assert_eq!(soon(client.receive()).await.unwrap(), asdu(POINT));
    }
}

#[tokio::test]
async fn a_client_that_the_station_does_not_permit_fails_to_connect() {
    let station = Station::start("");
    let refused = soon(Client::connect(station.address, Some(STRANGER), parameters())).await;
    assert!(matches!(refused, Err(Error::Closed | Error::Io(_))));
}

#[tokio::test]
async fn what_a_client_received_last_stays_unacknowledged_until_it_says_so() {
    let mut station = Station::start("");
    station.record([1]);
    let eager = Parameters { w: 1, ..parameters() };
    for acknowledges in [false, true] {
        let mut client = Client::connect(station.address, None, eager).await.unwrap();
        assert_eq!(soon(client.receive()).await.unwrap().type_id(), TypeId::M_SP_TB_1);
        if acknowledges {
            client.acknowledge().await.unwrap();
            station.log.expect("-> S(1)").await;
        }
    }
    station.started(CENTRE).await.expect_quiet().await;
}

#[tokio::test]
async fn a_receive_cancelled_within_a_frame_loses_nothing() {
    let (mut client, mut peer, _log) = scripted().await;
    peer.send("68 04 43000000 68 0E 0000").await;
    tokio::select! {
        early = client.receive() => panic!("{early:?}"),
        () = peer.expect("68 04 83000000") => {}
    }
    peer.send(&format!("0000 {POINT}")).await;
    assert_eq!(soon(client.receive()).await.unwrap(), asdu(POINT));
}

#[tokio::test]
async fn a_client_acknowledges_at_t2_and_gives_up_at_t1() {
    let (mut client, mut peer, _log) = scripted().await;
    client.send(asdu(READ)).await.unwrap();
    peer.expect(&format!("68 0D 0000 0000 {READ}")).await;
    peer.send(&format!("68 0E 0000 0000 {POINT}")).await;
    soon(client.receive()).await.unwrap();
    skip(200).await;
    let station = async {
        peer.expect("68 04 0100 0200").await;
        skip(50).await;
    };
    let (ended, ()) = tokio::join!(soon(client.receive()), station);
    assert!(matches!(ended, Err(Error::Link(LinkError::Unacknowledged))), "{ended:?}");
}
