//! A lasting fault on line 1: a trip, a reclosing that fails, and an overload of line 2.

use std::net::SocketAddr;

use anyhow::Result;
use vigie_iec60870::{Element, Flags};
use vigie_model::{Double, Ioa};

use super::stage::Stage;
use crate::control::Command;

const SPRING_INPUT: usize = 24;
const BREAKER: Ioa = ioa(100);
const TRIP: Ioa = ioa(110);
const RECLOSE: Ioa = ioa(111);
const RECLOSE_FAILED: Ioa = ioa(112);
const START_GROUP: Ioa = ioa(1001);
const DEFECT_GROUP: Ioa = ioa(1011);

const fn ioa(address: u16) -> Ioa {
    let [low, high] = address.to_le_bytes();
    Ioa::from_octets([low, high, 0])
}

fn single(on: bool) -> Element {
    Element::Single(on, Flags::empty())
}

pub async fn script(stage: &mut Stage, appliance: SocketAddr) -> Result<()> {
    stage.await_state(START_GROUP, single(false)).await?;
    stage.say("centre", format!("connects to {appliance}, and finds line 1 at rest")).await;

    stage.say("plant", "a tree falls on phases R and S of line 1, LEA Nord").await;
    set(stage, &["start_r", "start_s"], true)?;
    let start = stage.await_change(START_GROUP, single(true)).await?;
    stage.say("centre", format!("receives the group of the phases' starts: {start}")).await;
    operate(stage, "trip", TRIP, Double::Off).await?;
    stage.say("centre", "sees the distance protection trip, and the breaker open").await;
    operate(stage, "reclose", RECLOSE, Double::On).await?;
    stage.say("centre", "sees the recloser close the breaker, onto the fault").await;
    operate(stage, "trip", TRIP, Double::Off).await?;
    set(stage, &["start_r", "start_s"], false)?;
    set(stage, &["reclose_failed"], true)?;
    stage.await_change(RECLOSE_FAILED, single(true)).await?;
    stage.say("centre", "sees a second trip: the reclosing has failed").await;

    stage.drive(SPRING_INPUT, true)?;
    stage.say("plant", "the breaker's spring is left slack, and line 2 carries all the load").await;
    let defect = stage.await_change(DEFECT_GROUP, single(true)).await?;
    stage.say("centre", format!("receives the group of the breaker's defects: {defect}")).await;
    Ok(())
}

/// Holds an order of the protection until the centre has seen it come and go, and the breaker move.
async fn operate(stage: &mut Stage, order: &str, point: Ioa, position: Double) -> Result<()> {
    set(stage, &[order], true)?;
    stage.await_state(point, single(true)).await?;
    stage.await_state(BREAKER, Element::Double(position, Flags::empty())).await?;
    set(stage, &[order], false)?;
    stage.await_state(point, single(false)).await
}

fn set(stage: &Stage, readings: &[&str], on: bool) -> Result<()> {
    readings.iter().try_for_each(|&reading| {
        let (device, value) = ("line1".to_owned(), on.then_some(1.0));
        stage.plant.send(&Command::Set { device, reading: reading.to_owned(), value })
    })
}
