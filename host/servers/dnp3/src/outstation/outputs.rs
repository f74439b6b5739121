//! Where the outputs stand: binary output status, g10, and analog output status, g40.

use std::collections::HashMap;

use dnp3::app::measurement::{AnalogOutputStatus, BinaryOutputStatus, Flags};
use dnp3::outstation::database::{
    Add, AnalogOutputStatusConfig, BinaryOutputStatusConfig, Database, DatabaseHandle,
    StaticAnalogOutputStatusVariation, StaticBinaryOutputStatusVariation, Update, UpdateOptions,
};
use vigie_hub::Hub;
use vigie_model::{CommandId, Dnp3Input, Dnp3Object, PointId, Quality, Value};
use vigie_site::Command;

pub struct Outputs {
    hub: Hub,
    database: DatabaseHandle,
    /// The commands that masters see, each with its feedback.
    commands: Vec<(CommandId, Option<PointId>)>,
}

impl Outputs {
    pub fn new(hub: Hub, database: DatabaseHandle) -> Self {
        let site = hub.site();
        let points: HashMap<_, _> = site.points().map(|(id, point)| (&point.name, id)).collect();
        let mut commands = Vec::new();
        for (id, command) in site.commands().filter(|(_, command)| command.dnp3.is_some()) {
            database.transaction(|database| define(database, command));
            let feedback = command.feedback.as_ref().and_then(|name| points.get(name));
            commands.push((id, feedback.copied()));
        }
        Self { hub, database, commands }
    }

    /// They make no events, so they need only be right when they are read.
    pub fn refresh(&self) {
        let conditions = self.hub.conditions();
        for &(id, feedback) in &self.commands {
            let command = &self.hub.site().commands[id.0];
            let shown = feedback.map(|point| self.hub.sample(point));
            let (value, quality) = (shown.map(|sample| (sample.value, sample.quality)))
                .or_else(|| conditions.as_ref()?.outputs.get(&command.name).copied())
                .unwrap_or((Value::Single(false), Quality::STALE));
            self.database.transaction(|database| write(database, command, value, quality));
        }
    }
}

fn define(database: &mut Database, command: &Command) {
    let Some(settings) = &command.dnp3 else { return };
    let s_var = match command.dnp3_status_object() {
        Some(Dnp3Object(40, 1)) => StaticAnalogOutputStatusVariation::Group40Var1,
        _ => StaticAnalogOutputStatusVariation::Group40Var2,
    };
    if command.is_set_point() {
        let variations = AnalogOutputStatusConfig { s_var, ..Default::default() };
        database.add(settings.index, None, variations);
    } else {
        let s_var = StaticBinaryOutputStatusVariation::Group10Var2;
        database.add(
            settings.index,
            None,
            BinaryOutputStatusConfig { s_var, ..Default::default() },
        );
    }
}

fn write(database: &mut Database, command: &Command, value: Value, quality: Quality) {
    /// The flag of a chattering input, whose bit is reserved in g10.
    const CHATTER_FILTER: u8 = 0x20;

    let Some(settings) = &command.dnp3 else { return };
    let (sent, how) = (Dnp3Input::new(value, quality, settings.scale), UpdateOptions::no_event());
    if command.is_set_point() {
        // The floating variations keep the fraction. The integer ones cut it off, which must not
        // make 28 of 0.29 × 100, even where a device has held that in single precision.
        let scaled = value.number().map(|number| number * settings.scale).map(|scaled| {
            let is_whole =
                (scaled - scaled.round()).abs() <= scaled.abs() * f64::from(f32::EPSILON);
            if is_whole { scaled.round() } else { scaled }
        });
        let value = scaled.filter(|scaled| scaled.is_finite()).unwrap_or(sent.value as f64);
        let status = AnalogOutputStatus { value, flags: Flags::new(sent.flags), time: None };
        database.update(settings.index, &status, how);
    } else {
        let flags = Flags::new(if sent.flags & CHATTER_FILTER == 0 { sent.flags } else { 0 });
        let status = BinaryOutputStatus { value: sent.value == 1, flags, time: None };
        database.update(settings.index, &status, how);
    }
}
