//! What a master gets from `serve`, and what its confirmations do to its cursor.
#![cfg(test)]

mod losses;
mod master;
mod unit;

use std::sync::atomic::Ordering;

use dnp3::app::FunctionCode::{DisableUnsolicited, EnableUnsolicited};
use dnp3::app::Variation::{
    Group1Var2, Group2Var1, Group2Var3, Group20Var1, Group22Var1, Group23Var1, Group30Var1,
    Group32Var1,
};
use dnp3::master::{Classes, EventClasses};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::timeout;
use vigie_model::{Entry, PointId, Value};

use crate::master::{Master, Object};
use crate::unit::{BREAKER, DEADLINE, DOOR, ENERGY, POWER, Unit, now, until};

fn class(number: u8) -> Classes {
    Classes::new(false, EventClasses::new(number == 1, number == 2, number == 3))
}

/// Changes in a pattern that a lost, repeated or misplaced one would break.
fn changes(count: u32) -> impl Iterator<Item = (PointId, bool)> {
    (0..count).map(|n| (BREAKER, n.count_ones() % 2 == 1))
}

fn events(changes: impl IntoIterator<Item = (PointId, bool)>) -> Vec<Object> {
    let event = |(point, on): (PointId, bool)| (Group2Var1, point.0 as u16, on.into());
    changes.into_iter().map(event).collect()
}

/// Polls for as long as the class 1 bit says that events wait.
async fn drain(master: &mut Master) -> Vec<Object> {
    let mut objects = master.poll(class(1)).await;
    while master.seen().iin.unwrap().get_class_1_events() {
        objects.extend(master.poll(class(1)).await);
    }
    objects
}

/// A master to which a change of the breaker was sent unsolicited, and lost on the way.
async fn master_that_missed_an_event(unit: &mut Unit) -> Master {
    let mut master = Master::connect(unit.address).await;
    master.order(EnableUnsolicited).await;
    master.seen().deaf = true;
    unit.switch([(BREAKER, true)]);
    until("the response to be lost", || master.seen().lost_octets > 0).await;
    master
}

/// A connection that has had the start of its null response, and sends nothing.
async fn mute_connection(unit: &Unit) -> TcpStream {
    let mut stream = TcpStream::connect(unit.address).await.unwrap();
    assert_eq!(stream.read_u16().await.unwrap(), 0x0564);
    stream
}

async fn assert_released(mut stream: TcpStream) {
    let closed = timeout(DEADLINE, stream.read_to_end(&mut Vec::new())).await;
    assert!(closed.is_ok(), "the connection is still open");
}

#[tokio::test]
async fn hq8_hq14_an_integrity_poll_gives_events_then_the_newest_values() {
    let mut unit = Unit::start("").await;
    let mut master = Master::connect(unit.address).await;
    unit.switch([(BREAKER, true)]);
    unit.measure(POWER, Value::Analog(-1.236), true);
    unit.measure(ENERGY, Value::Counter(u32::MAX), true);
    let expected = [
        (Group2Var1, 0, 1),
        (Group32Var1, 0, -124),
        (Group22Var1, 0, u32::MAX.into()),
        (Group1Var2, 0, 1),
        (Group1Var2, 1, 0),
        (Group20Var1, 0, u32::MAX.into()),
        (Group30Var1, 0, -124),
    ];
    assert_eq!(master.poll(Classes::all()).await, expected);
}

#[tokio::test]
async fn hq9_the_cursor_waits_for_the_class_that_was_not_read() {
    let mut unit = Unit::start("").await;
    unit.switch([(BREAKER, true), (DOOR, true), (BREAKER, false)]);
    let mut master = Master::connect(unit.address).await;
    assert_eq!(master.poll(class(1)).await, events([(BREAKER, true), (BREAKER, false)]));
    // The answer to this shows that the confirmation before it was taken.
    assert_eq!(master.poll(class(1)).await, []);
    assert_eq!(unit.first_unconfirmed(), Some(2));
    assert_eq!(master.poll(class(3)).await, events([(DOOR, true)]));
    until("the cursor", || unit.first_unconfirmed().is_none()).await;
}

#[tokio::test]
async fn a_master_with_timed_events_keeps_its_whole_backlog() {
    for settings in ["timed_events = true", "timed_events = true\nfragment_octets = 249"] {
        let mut unit = Unit::start(settings).await;
        unit.switch(changes(10_000));
        let mut master = Master::connect(unit.address).await;
        let timed = events(changes(10_000)).into_iter().map(|(_, at, on)| (Group2Var3, at, on));
        assert!(drain(&mut master).await.into_iter().eq(timed));
        assert!(!master.seen().overflows.contains(&true));
        until("the cursor", || unit.first_unconfirmed().is_none()).await;
    }
}

#[tokio::test]
async fn a_backlog_leaves_the_static_value_at_the_newest() {
    let mut unit = Unit::start("").await;
    unit.switch([(BREAKER, false); 5000].into_iter().chain([(BREAKER, true)]));
    let mut master = Master::connect(unit.address).await;
    assert_eq!(master.poll(Classes::class0()).await[0], (Group1Var2, 0, 1));
}

#[tokio::test]
async fn events_sent_on_a_dead_link_are_sent_again_on_the_next() {
    let mut unit = Unit::start("").await;
    let _dead = master_that_missed_an_event(&mut unit).await;
    let mut master = Master::connect(unit.address).await;
    assert_eq!(master.poll(class(1)).await, events([(BREAKER, true)]));
}

#[tokio::test]
async fn a_read_during_an_unconfirmed_response_is_answered_after_the_time_out() {
    let mut unit = Unit::start("confirm_timeout_ms = 2000").await;
    let mut master = master_that_missed_an_event(&mut unit).await;
    master.seen().deaf = false;
    assert_eq!(master.poll(class(1)).await, events([(BREAKER, true)]));
}

#[tokio::test]
async fn hq7_disabling_unsolicited_loses_no_unconfirmed_event() {
    let mut unit = Unit::start("confirm_timeout_ms = 60000").await;
    let mut master = master_that_missed_an_event(&mut unit).await;
    master.seen().deaf = false;
    master.order(DisableUnsolicited).await;
    unit.switch([(DOOR, true)]);
    assert_eq!(master.poll(Classes::class123()).await, events([(BREAKER, true), (DOOR, true)]));
    until("the cursor", || unit.first_unconfirmed().is_none()).await;
}

#[tokio::test]
async fn hq16_only_a_reported_measurement_is_an_event() {
    let mut unit = Unit::start("").await;
    let mut master = Master::connect(unit.address).await;
    unit.measure(POWER, Value::Analog(0.1), false);
    assert_eq!(master.poll(class(2)).await, []);
    assert!(master.poll(Classes::class0()).await.contains(&(Group30Var1, 0, 10)));
}

#[tokio::test]
async fn a_flood_of_measurements_is_coalesced_and_ends_on_the_newest() {
    let mut unit = Unit::start("").await;
    let mut master = Master::connect(unit.address).await;
    for value in 1..=100 {
        unit.measure(POWER, Value::Analog(value.into()), true);
        master.poll(class(3)).await;
    }
    unit.switch([(BREAKER, true)]);
    let first = master.poll(Classes::class123()).await;
    assert_eq!(first, [(Group32Var1, 0, 10_000), (Group2Var1, 0, 1)]);
    assert_eq!(master.poll(class(2)).await, []);
}

#[tokio::test]
async fn records_lost_by_the_fabric_are_counted_and_raise_the_overflow_bit() {
    let mut unit = Unit::start("").await;
    let lost = vec![(now(), Entry::Lost { records: 3 })];
    unit.recorder.record(lost, &[], &[]).unwrap();
    unit.switch([(BREAKER, true)]);
    let mut master = Master::connect(unit.address).await;
    assert_eq!(master.poll(class(1)).await, [(Group2Var1, 0, 1), (Group23Var1, 1, 3)]);
    assert_eq!(master.seen().overflows.last(), Some(&true));
    assert_eq!(master.poll(class(1)).await, []);
    assert_eq!(master.seen().overflows.last(), Some(&false));
    until("the cursor", || unit.first_unconfirmed().is_none()).await;
}

#[tokio::test]
async fn a_full_journal_raises_events_lost_and_the_master_ends_on_the_true_states() {
    let mut unit = Unit::with_journal("", "max_events = 1000").await;
    let mut master = Master::connect(unit.address).await;
    unit.switch(changes(5000));
    unit.switch([(DOOR, true)]);
    unit.switch(changes(6000));
    unit.switch(changes(6000));
    drain(&mut master).await;
    assert!(unit.overflowed.load(Ordering::Relaxed));
    assert_eq!(master.poll(class(3)).await, events([(DOOR, true)]));
}

#[tokio::test]
async fn hq5_a_silent_master_is_released() {
    let unit = Unit::start("silence_s = 1").await;
    assert_released(mute_connection(&unit).await).await;
}

#[tokio::test]
async fn a_new_connection_replaces_the_old() {
    let unit = Unit::start("").await;
    let old = mute_connection(&unit).await;
    let mut master = Master::connect(unit.address).await;
    assert_released(old).await;
    assert_eq!(master.poll(Classes::class0()).await.len(), 4);
}

#[tokio::test]
async fn bytes_that_are_not_a_frame_end_the_connection() {
    let unit = Unit::start("").await;
    let mut stream = mute_connection(&unit).await;
    stream.write_all(b"GET / HTTP/1.0\r\n\r\n").await.unwrap();
    assert_released(stream).await;
}

#[tokio::test]
async fn dropping_the_server_ends_its_connections_and_tasks() {
    let unit = Unit::start("").await;
    let stream = mute_connection(&unit).await;
    unit.server.abort();
    assert_released(stream).await;
    let runtime = tokio::runtime::Handle::current().metrics();
    until("the tasks to end", || runtime.num_alive_tasks() == 0).await;
}
