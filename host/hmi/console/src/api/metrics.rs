//! The unit's state in Prometheus's text format.

use std::fmt::Display;

use axum::response::IntoResponse;
use vigie_hub::{FabricStatus, UnitStatus};
use vigie_model::Value;
use vigie_sdk::Relay;

use super::extract::Viewer;
use super::overview::{problems, protocol};
use crate::app::App;
use crate::failure::Outcome;

pub async fn metrics(Viewer(app, _): Viewer) -> Outcome<impl IntoResponse> {
    let status = app.status().await?;
    let text = app.work(move |app| {
        let mut page = Page::default();
        health(&mut page, app, &status);
        peers(&mut page, app, &status);
        if let Some(status) = &status.fabric {
            fabric(&mut page, app, status);
        }
        alarms(&mut page, app);
        points(&mut page, app);
        Ok(page.text)
    });
    Ok(([("content-type", "text/plain; version=0.0.4; charset=utf-8")], text.await?))
}

#[derive(Default)]
struct Page {
    text: String,
    family: &'static str,
}

impl Page {
    /// Begins a family. By Prometheus's convention, a counter's name ends in `_total`.
    fn family(&mut self, name: &'static str, help: &str) -> &mut Self {
        let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
        self.text += &format!("# HELP vigie_{name} {help}\n# TYPE vigie_{name} {kind}\n");
        self.family = name;
        self
    }

    fn sample(&mut self, labels: &[(&str, &str)], value: impl Display) {
        let escape = |it: &str| it.replace('\\', r"\\").replace('"', "\\\"").replace('\n', r"\n");
        let pairs: Vec<_> =
            labels.iter().map(|(name, value)| format!("{name}=\"{}\"", escape(value))).collect();
        let labels =
            if pairs.is_empty() { String::new() } else { format!("{{{}}}", pairs.join(",")) };
        self.text += &format!("vigie_{}{labels} {value}\n", self.family);
    }

    fn flag(&mut self, labels: &[(&str, &str)], is_so: bool) {
        self.sample(labels, u8::from(is_so));
    }
}

fn health(page: &mut Page, app: &App, status: &UnitStatus) {
    page.family("healthy", "Whether the overview shows no problem.")
        .flag(&[], problems(app, status).is_empty());
    page.family("fabric_up", "Whether the fabric answers.").flag(&[], status.fabric.is_some());
    page.family("out_of_service", "Whether a master has taken the unit out of service.")
        .flag(&[], status.out_of_service);
    page.family("time_trusted", "Whether a source vouches for the time.")
        .flag(&[], status.time.source.is_trusted());
    if let Some(irig) = &status.time.irig {
        page.family("irig_frames_total", "IRIG-B frames since the host started.");
        page.sample(&[("outcome", "accepted")], irig.accepted);
        page.sample(&[("outcome", "refused")], irig.refused.values().sum::<u64>());
    }
}

fn peers(page: &mut Page, app: &App, status: &UnitStatus) {
    let site = app.hub.site();
    let labels =
        site.masters().map(|it| [("master", it.name), ("protocol", protocol(it.protocol))]);
    let masters: Vec<_> = labels.zip(app.hub.masters()).collect();
    page.family("master_connected", "Whether the master has a session that takes events.");
    masters.iter().for_each(|(labels, state)| page.flag(labels, state.connected));
    page.family("master_behind", "Entries of the journal beyond the master's cursor.");
    masters.iter().for_each(|(labels, state)| page.sample(labels, state.behind));
    page.family("master_lost", "Dropped events of which the master has yet to be told.");
    masters.iter().for_each(|(labels, state)| page.sample(labels, state.lost));
    page.family("device_failed", "Whether the device has failed or fallen silent.");
    for (device, failed) in site.devices.iter().zip(&status.devices_failed) {
        page.flag(&[("device", &device.name)], *failed);
    }
}

fn fabric(page: &mut Page, app: &App, status: &FabricStatus) {
    page.family("frames_total", "Frames that the trip path has judged since the fabric's reset.");
    for (outcome, count) in &status.frames {
        page.sample(&[("outcome", outcome)], count);
    }
    page.family("armings", "Signals for which the target is armed.");
    for target in app.hub.site().targets() {
        let armings = status.armings.iter().filter(|(id, ..)| *id == target.id);
        page.sample(&[("target", target.name)], armings.count());
    }
    page.family("relay_closed", "Whether the relay is closed.");
    for relay in 0..Relay::COUNT {
        page.sample(&[("relay", &relay.to_string())], (status.relays >> relay) & 1);
    }
}

fn alarms(page: &mut Page, app: &App) {
    let summaries = app.lists.summaries();
    page.family("alarms", "Rows in the stack's list of alarms.");
    for (stack, summary) in &summaries {
        for priority in ["warning", "alarm", "major"] {
            for phase in ["new", "acknowledged", "cleared"] {
                let count = summary.counts.get(&format!("{priority}.{phase}")).unwrap_or(&0);
                page.sample(&[("stack", stack), ("priority", priority), ("phase", phase)], count);
            }
        }
    }
}

fn points(page: &mut Page, app: &App) {
    let points = app.hub.site().points();
    let samples: Vec<_> = points.map(|(id, point)| (&point.name, app.hub.sample(id))).collect();
    page.family("point_good", "Whether the point's quality is good.");
    for (name, sample) in &samples {
        page.flag(&[("point", name)], sample.quality.is_good());
    }
    page.family("point_value", "The point's value while it is good: 1 for ON and 0 for OFF.");
    for (name, sample) in samples.iter().filter(|(_, sample)| sample.quality.is_good()) {
        if let Some(value) = number(sample.value) {
            page.sample(&[("point", name)], value);
        }
    }
}

fn number(value: Value) -> Option<f64> {
    value.number().or(value.position().map(f64::from))
}
