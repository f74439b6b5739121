//! Whether the unit is healthy, and the state of its parts.

use axum::Json;
use serde::Serialize;
use serde_json::{Value, json};
use vigie_hub::{FabricStatus, UnitStatus};
use vigie_sdk::{Input, Relay};
use vigie_site::{Action, Diagnostic, Protocol, Site, Source};
use vigie_time::{IrigStatus, LineState};

use super::extract::{Answer, Viewer};
use crate::app::App;

#[derive(Serialize)]
pub struct Problem {
    kind: &'static str,
    name: Option<String>,
}

pub fn problems(app: &App, status: &UnitStatus) -> Vec<Problem> {
    let (site, masters) = (app.hub.site(), app.hub.masters());
    let mut problems = Vec::new();
    let mut check = |is_so: bool, kind, name: Option<&str>| {
        problems.extend(is_so.then(|| Problem { kind, name: name.map(str::to_owned) }));
    };
    check(status.fabric.is_none(), "fabric_lost", None);
    check(app.hub.test_mode().is_some(), "test_mode", None);
    check(status.out_of_service, "out_of_service", None);
    check(status.acquisition_stopped, "acquisition_stopped", None);
    check(!masters.is_empty() && masters.iter().all(|it| !it.connected), "no_master", None);
    for (master, state) in site.masters().zip(&masters) {
        check(state.lost > 0, "events_lost", Some(master.name));
    }
    for (device, failed) in site.devices.iter().zip(&status.devices_failed) {
        check(*failed, "device_failed", Some(&device.name));
    }
    let irig_failed = status.time.irig.as_ref().is_some_and(|irig| irig.failed);
    check(irig_failed, "time_source_failed", None);
    for (id, point) in site.points() {
        let is_news = match point.source {
            Source::Diagnostic(Diagnostic::TimeSourceFailure) => !irig_failed,
            Source::Diagnostic(
                Diagnostic::Synchronised
                | Diagnostic::OutOfService
                | Diagnostic::LocalKey
                | Diagnostic::Anomaly,
            ) => false,
            Source::Diagnostic(_) => true,
            _ => false,
        };
        let is_on = is_news && app.hub.sample(id).value.position() == Some(true);
        check(is_on, "diagnostic", Some(&point.name));
    }
    let failure = app.lists.failure();
    check(failure.is_some(), "lists_failed", failure.as_deref());
    problems
}

pub fn protocol(protocol: Protocol) -> &'static str {
    match protocol {
        Protocol::Dnp3 => "dnp3",
        Protocol::Iec104 => "iec104",
    }
}

pub async fn overview(Viewer(app, _): Viewer) -> Answer {
    let status = app.status().await?;
    app.work(move |app| Ok(Json(describe(app, &status)))).await
}

fn describe(app: &App, status: &UnitStatus) -> Value {
    let (site, problems) = (app.hub.site(), problems(app, status));
    let masters = site.masters().zip(app.hub.masters()).map(|(master, state)| {
        json!({
            "name": master.name,
            "protocol": protocol(master.protocol),
            "connected": state.connected,
            "behind": state.behind,
            "lost": state.lost,
        })
    });
    let devices = site.devices.iter().zip(&status.devices_failed);
    let devices = devices.map(|(device, failed)| json!({ "name": device.name, "failed": failed }));
    json!({
        "healthy": problems.is_empty(),
        "problems": problems,
        "now": app.hub.now().utc,
        "out_of_service": status.out_of_service,
        "acquisition_stopped": status.acquisition_stopped,
        "masters": Value::from_iter(masters),
        "devices": Value::from_iter(devices),
        "time": { "source": status.time.source, "irig": status.time.irig.as_ref().map(irig) },
        "fabric": status.fabric.as_ref().map(|status| fabric(site, status)),
    })
}

fn irig(status: &IrigStatus) -> Value {
    let line = match status.line {
        LineState::Unknown => "unknown",
        LineState::Sound => "sound",
        LineState::StuckLow => "stuck_low",
        LineState::StuckHigh => "stuck_high",
        LineState::Inverted => "inverted",
        LineState::Noisy => "noisy",
    };
    json!({
        "line": line,
        "failed": status.failed,
        "accepted": status.accepted,
        "refused": status.refused.values().sum::<u64>(),
        "oscillator_ppm": status.oscillator_ppm,
    })
}

fn fabric(site: &Site, status: &FabricStatus) -> Value {
    let inputs = (0..Input::COUNT as u8).map(|number| {
        let mut points = site.points.iter();
        let point = points.find(|it| it.source.contacts().iter().any(|it| it.pin == number));
        let high = (status.inputs >> number) & 1 == 1;
        json!({ "number": number, "high": high, "point": point.map(|point| &point.name) })
    });
    let relays = (0..Relay::COUNT as u8).map(|number| {
        let closed = (status.relays >> number) & 1 == 1;
        json!({ "number": number, "closed": closed, "purpose": purpose(site, number) })
    });
    let targets = site.targets().map(|target| {
        let armings = status.armings.iter().filter(|(id, ..)| *id == target.id);
        let armings = armings.map(|(_, trigger, remaining)| {
            json!({
                "listener": trigger.listener,
                "common_address": trigger.common_address,
                "ioa": trigger.ioa,
                "remaining_s": remaining.as_secs(),
            })
        });
        json!({ "name": target.name, "armings": Value::from_iter(armings) })
    });
    json!({
        "inputs": Value::from_iter(inputs),
        "relays": Value::from_iter(relays),
        "frames": Value::from_iter(status.frames.iter().cloned()),
        "targets": Value::from_iter(targets),
    })
}

/// The name of the load or the command that a relay serves.
fn purpose(site: &Site, relay: u8) -> Option<&str> {
    let reduces = site.shedding.as_ref().is_some_and(|it| it.reduce_relay == Some(relay));
    let command = site.commands.iter().find(|command| match &command.action {
        Action::Pulse(pulse) => pulse.relay == relay || pulse.off_relay == Some(relay),
        Action::Latch(latch) => latch.relay == relay,
        action => reduces && matches!(action, Action::Reduce),
    });
    let target = site.targets().find(|target| target.relay == relay);
    target.map(|target| target.name).or(command.map(|command| command.name.as_str()))
}
