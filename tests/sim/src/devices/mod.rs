//! The plant's Modbus devices: what each one holds, what a user has forced on it, and what a master
//! has written to it.

mod reading;

use std::net::Ipv4Addr;
use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex, MutexGuard};

use anyhow::{Context, Result, ensure};
use serde_json::{Map, Value, json};
use tokio_modbus::ExceptionCode;

pub use self::reading::Encoding;
use self::reading::Reading;

/// Each write to a coil is an order, even one that repeats the last.
#[derive(Default)]
struct Coil {
    name: &'static str,
    state: bool,
    is_pending: bool,
}

pub struct Device {
    pub name: String,
    pub host: Ipv4Addr,
    /// It takes connections and requests, and answers none.
    pub silent: bool,
    readings: Vec<Reading>,
    coils: Vec<Coil>,
    /// How many writes it has accepted.
    writes: u64,
}

impl Device {
    /// A device at 127.0.`network`.`number`, which keeps it on loopback.
    pub fn new(name: impl Into<String>, network: u8, number: u8) -> Self {
        let host = Ipv4Addr::new(127, 0, network, number);
        Self {
            name: name.into(),
            host,
            silent: false,
            readings: Vec::new(),
            coils: Vec::new(),
            writes: 0,
        }
    }

    /// Adds readings that all start at `value`.
    pub fn with(mut self, encoding: Encoding, names: &[&str], value: f64) -> Self {
        let reading = |name: &&str| Reading {
            name: (*name).into(),
            encoding,
            modelled: value,
            forced: None,
            range: None,
        };
        self.readings.extend(names.iter().map(reading));
        self
    }

    /// Adds a number that a master may write.
    pub fn with_set_point(
        mut self,
        encoding: Encoding,
        name: &str,
        value: f64,
        range: RangeInclusive<f64>,
    ) -> Self {
        let (name, range) = (name.into(), Some(range));
        self.readings.push(Reading { name, encoding, modelled: value, forced: None, range });
        self
    }

    pub fn with_coil(mut self, name: &'static str) -> Self {
        self.coils.push(Coil { name, ..Coil::default() });
        self
    }

    /// The value that is served.
    pub fn value(&mut self, name: &str) -> f64 {
        self.reading(name).expect("a plant names only the readings that it made").value()
    }

    /// What has been written to a coil since this was last asked.
    pub fn take_order(&mut self, name: &str) -> Option<bool> {
        let coil = self.coils.iter_mut().find(|coil| coil.name == name)?;
        std::mem::take(&mut coil.is_pending).then_some(coil.state)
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
            (Encoding::U16, Some(value)) => ensure!(
                f64::from(value as u16) == value,
                "{name} is a whole number from 0 to {}",
                u16::MAX
            ),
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

    /// The input registers, which the holding registers repeat.
    pub fn registers(&self) -> Vec<u16> {
        self.readings.iter().flat_map(Reading::registers).collect()
    }

    pub fn coils(&self) -> Vec<bool> {
        self.coils.iter().map(|coil| coil.state).collect()
    }

    pub fn write_coils(&mut self, first: u16, states: &[bool]) -> Result<(), ExceptionCode> {
        let coils = self.coils.get_mut(first.into()..usize::from(first) + states.len());
        for (coil, state) in coils.ok_or(ExceptionCode::IllegalDataAddress)?.iter_mut().zip(states)
        {
            (coil.state, coil.is_pending) = (*state, true);
        }
        self.writes += 1;
        Ok(())
    }

    /// Takes whole set points that are all within their ranges, or else nothing.
    pub fn write_registers(&mut self, first: u16, mut words: &[u16]) -> Result<(), ExceptionCode> {
        let (mut address, mut next, mut taken) = (0, usize::from(first), Vec::new());
        for reading in &mut self.readings {
            let width = reading.registers().len();
            if address == next
                && width > 0
                && let Some((own, rest)) = words.split_at_checked(width)
            {
                taken.push((reading.decode(own)?, reading));
                (words, next) = (rest, next + width);
            }
            address += width;
        }
        if !words.is_empty() {
            return Err(ExceptionCode::IllegalDataAddress);
        }
        taken.into_iter().for_each(|(value, reading)| reading.modelled = value);
        self.writes += 1;
        Ok(())
    }

    pub fn describe(&self) -> Value {
        let readings = self.readings.iter().map(|reading| {
            let value = match reading.encoding {
                Encoding::F32 => json!((reading.value() * 1e3).round() / 1e3),
                _ => json!(reading.value() as u32),
            };
            (reading.name.clone(), value)
        });
        json!({
            "host": self.host,
            "silent": self.silent,
            "readings": Map::from_iter(readings),
            "writes": self.writes,
        })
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
