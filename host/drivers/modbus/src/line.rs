//! Connections and serial lines, on which units take turns.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;

use tokio::sync::{Mutex, MutexGuard};
use vigie_site::{Device, DeviceLink, EthernetPort, ModbusTcp, Site};

use crate::channel::{Channel, Route};

/// Each device's line, by the device's name.
pub struct Lines(HashMap<String, Arc<Line>>);

#[derive(Eq, Hash, PartialEq)]
enum LineKey<'a> {
    Own(&'a str),
    Tcp(SocketAddr),
    Serial(&'a PathBuf),
}

impl Lines {
    pub fn new(site: &Site) -> Self {
        let mut shared: HashMap<_, (Route, Vec<&String>)> = HashMap::new();
        for Device { name, link, .. } in &site.devices {
            let (key, route) = match link {
                DeviceLink::ModbusTcp(link @ ModbusTcp { address, .. }) => (
                    if link.share_connection { LineKey::Tcp(*address) } else { LineKey::Own(name) },
                    Route::Tcp(
                        link.clone(),
                        site.interface(EthernetPort::Plant, address.ip()).cloned(),
                    ),
                ),
                DeviceLink::ModbusRtu(link) => {
                    (LineKey::Serial(&link.serial.port), Route::Serial(link.clone()))
                }
                _ => continue,
            };
            let (route, names) = shared.entry(key).or_insert((route, Vec::new()));
            names.push(name);
            if let (Route::Tcp(line, _), DeviceLink::ModbusTcp(own)) = (route, link) {
                line.connect_delay_ms = line.connect_delay_ms.max(own.connect_delay_ms);
            }
        }
        let lines = shared.into_values().flat_map(|(route, names)| {
            let line = Arc::new(Line {
                units: names.len(),
                channel: Mutex::new(Channel::new(route)),
                polls: Mutex::default(),
                suspects: Mutex::default(),
            });
            names.into_iter().map(move |name| (name.clone(), Arc::clone(&line)))
        });
        Self(lines.collect())
    }

    pub fn of(&self, device: &Device) -> Option<Arc<Line>> {
        self.0.get(&device.name).cloned()
    }
}

pub struct Line {
    /// How many share it.
    pub units: usize,
    /// Held for one request. Polls queue elsewhere, so a command waits for no more than that.
    pub channel: Mutex<Channel>,
    polls: Mutex<()>,
    /// Units that do not answer queue here first, so that only one stands before a healthy one.
    suspects: Mutex<()>,
}

/// The use of a line for one poll.
pub struct Turn<'a> {
    _poll: MutexGuard<'a, ()>,
    _suspect: Option<MutexGuard<'a, ()>>,
}

impl Line {
    pub async fn turn(&self, is_suspect: bool) -> Turn<'_> {
        let _suspect = if is_suspect { Some(self.suspects.lock().await) } else { None };
        Turn { _poll: self.polls.lock().await, _suspect }
    }
}
