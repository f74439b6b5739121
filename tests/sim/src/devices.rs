//! The plant's Modbus devices: what each one holds, and what a user has forced on it.

use std::net::Ipv4Addr;
use std::sync::{Arc, Mutex, MutexGuard};

use anyhow::{Context, Result, ensure};
use serde_json::{Map, Value, json};

/// How a reading is served. Bits take one discrete input each and numbers two input registers,
/// high word first, in the order in which they were added.
#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    Bit,
    U32,
    F32,
}

struct Reading {
    name: String,
    encoding: Encoding,
    modelled: f64,
    forced: Option<f64>,
}

impl Reading {
    fn value(&self) -> f64 {
        self.forced.unwrap_or(self.modelled)
    }
}

pub struct Device {
    pub name: String,
    pub host: Ipv4Addr,
    /// It takes connections and requests, and answers none.
    pub silent: bool,
    readings: Vec<Reading>,
}

impl Device {
    /// A device at 127.0.`network`.`number`, which keeps it on loopback.
    pub fn new(name: impl Into<String>, network: u8, number: u8) -> Self {
        let host = Ipv4Addr::new(127, 0, network, number);
        Self { name: name.into(), host, silent: false, readings: Vec::new() }
    }

    /// Adds readings that all start at `value`.
    pub fn with(mut self, encoding: Encoding, names: &[&str], value: f64) -> Self {
        let reading =
            |name: &&str| Reading { name: (*name).into(), encoding, modelled: value, forced: None };
        self.readings.extend(names.iter().map(reading));
        self
    }

    /// Takes the model's value, and returns the one that is served.
    pub fn show(&mut self, name: &str, value: f64) -> f64 {
        let reading = self.reading(name).expect("a plant names only the readings that it made");
        reading.modelled = value;
        reading.value()
    }

    /// `None` gives the reading back to the model.
    pub fn force(&mut self, name: &str, value: Option<f64>) -> Result<()> {
        let reading = self.reading(name)?;
        match (reading.encoding, value) {
            (Encoding::Bit, Some(value)) => {
                ensure!(value == 0.0 || value == 1.0, "{name} is 0 or 1");
            }
            (Encoding::U32, Some(value)) => ensure!(
                f64::from(value as u32) == value,
                "{name} is a whole number from 0 to {}",
                u32::MAX
            ),
            _ => {}
        }
        reading.forced = value;
        Ok(())
    }

    pub fn discrete_inputs(&self) -> Vec<bool> {
        let bits = self.readings.iter().filter(|reading| reading.encoding == Encoding::Bit);
        bits.map(|reading| reading.value() == 1.0).collect()
    }

    pub fn input_registers(&self) -> Vec<u16> {
        let numbers = self.readings.iter().filter_map(|reading| match reading.encoding {
            Encoding::Bit => None,
            Encoding::U32 => Some(reading.value() as u32),
            Encoding::F32 => Some((reading.value() as f32).to_bits()),
        });
        numbers.flat_map(|bits| [(bits >> 16) as u16, bits as u16]).collect()
    }

    pub fn describe(&self) -> Value {
        let readings = self.readings.iter().map(|reading| {
            let value = match reading.encoding {
                Encoding::F32 => json!((reading.value() * 1e3).round() / 1e3),
                _ => json!(reading.value() as u32),
            };
            (reading.name.clone(), value)
        });
        json!({ "host": self.host, "silent": self.silent, "readings": Map::from_iter(readings) })
    }

    fn reading(&mut self, name: &str) -> Result<&mut Reading> {
        let place = self.readings.iter().position(|reading| reading.name == name);
        let place = place.with_context(|| {
            let names = Vec::from_iter(self.readings.iter().map(|reading| reading.name.as_str()));
            format!("{} has no reading {name}. It has {}", self.name, names.join(", "))
        })?;
        Ok(&mut self.readings[place])
    }
}

/// The plant and the Modbus server share these, so that a poll never waits for the fabric.
#[derive(Clone, Default)]
pub struct Devices(Arc<Mutex<Vec<Device>>>);

impl Devices {
    pub fn new(devices: Vec<Device>) -> Self {
        Self(Arc::new(Mutex::new(devices)))
    }

    pub fn lock(&self) -> MutexGuard<'_, Vec<Device>> {
        self.0.lock().expect("no thread has panicked with the devices")
    }

    pub fn with<T>(&self, name: &str, act: impl FnOnce(&mut Device) -> Result<T>) -> Result<T> {
        let mut devices = self.lock();
        let device = devices.iter_mut().find(|device| device.name == name);
        act(device.with_context(|| {
            format!("there is no device {name}. `vigie-sim status` lists this plant's")
        })?)
    }

    pub fn names(&self) -> Vec<String> {
        self.lock().iter().map(|device| device.name.clone()).collect()
    }
}
