//! Untimed events go before the static values, or not at all.

use dnp3::app::FunctionCode::EnableUnsolicited;
use dnp3::app::Variation::{Group1Var2, Group23Var1};
use dnp3::master::Classes;

use crate::master::Master;
use crate::unit::{BREAKER, Unit, until};
use crate::{changes, class, events};

#[tokio::test]
async fn hq14_the_oldest_events_are_dropped_and_counted_when_static_values_are_read() {
    for is_connected in [true, false] {
        let mut unit = Unit::start("").await;
        let early = if is_connected { Some(Master::connect(unit.address).await) } else { None };
        unit.switch(changes(10_000));
        let mut master = match early {
            Some(master) => master,
            None => Master::connect(unit.address).await,
        };
        let objects = master.poll(Classes::all()).await;
        let newest = events(changes(10_000).skip(10_000 - 4096));
        assert!(objects[..4096] == newest);
        assert_eq!(objects[4096..4098], [(Group23Var1, 1, 5904), (Group1Var2, 0, newest[4095].2)]);
        assert!(master.seen().overflows.contains(&true));
        assert_eq!(master.poll(Classes::class123()).await, []);
        assert_eq!(master.seen().overflows.last(), Some(&false));
    }
}

#[tokio::test]
async fn the_news_of_a_loss_outlasts_a_connection_that_did_not_confirm_it() {
    let mut unit = Unit::start("").await;
    unit.switch(changes(4400));
    let _first = Master::connect(unit.address).await;
    assert_eq!(unit.recorder.hub().masters()[0].lost, 304);
    let mut master = Master::connect(unit.address).await;
    assert_eq!(master.poll(class(1)).await.last(), Some(&(Group23Var1, 1, 304)));
    until("the count to clear", || unit.recorder.hub().masters()[0].lost == 0).await;
}

#[tokio::test]
async fn a_burst_that_goes_unsolicited_loses_nothing() {
    let mut unit = Unit::start("").await;
    let mut master = Master::connect(unit.address).await;
    master.order(EnableUnsolicited).await;
    unit.switch(changes(10_000));
    until("the burst", || master.seen().objects.len() >= 10_000).await;
    assert!(master.take() == events(changes(10_000)));
}

#[tokio::test]
async fn a_read_that_is_put_off_during_a_burst_shows_no_value_newer_than_its_events() {
    let mut unit = Unit::start("confirm_timeout_ms = 2000").await;
    let mut master = crate::master_that_missed_an_event(&mut unit).await;
    unit.switch([(BREAKER, true); 5000].into_iter().chain([(BREAKER, false)]));
    master.seen().deaf = false;
    let objects = master.poll(Classes::class0()).await;
    assert_eq!(objects.iter().find(|it| it.0 == Group1Var2), Some(&(Group1Var2, 0, 1)));
}
